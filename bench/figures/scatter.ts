import { linkOf } from "../../drivers/simulator/link.js";
import { measure } from "../../dsp/receiver/measure.js";
import { mean, rms } from "../../reports/averages.js";
import { receiverSettings } from "../../runner/receiver-settings.js";
import { LISTENER, type LinkChanges, linkCampaign, listen, SENDER } from "../support/simulated.js";

/** Rms errors of the 1-s points that have no flag. */
export interface Scatter {
  delayS: number;
  coarseDelayS: number;
  /** About its mean, since the phase has an arbitrary start. */
  phaseRad: number;
  count: number;
}

const OFFSET_HZ = 1234.5;

/** One station's signal through a fixed satellite with a steady oscillator, so that only the noise is left. */
export async function scatterOf(link: LinkChanges, cn0Dbhz: number, seconds: number, seed: number): Promise<Scatter> {
  const simulation = { seed, cn0: cn0Dbhz, echo: false, transponder: { offset: OFFSET_HZ, phase_walk: 0 } };
  const campaign = linkCampaign({ ...link, simulation });
  const { delayS } = linkOf(campaign, campaign.stations[1], campaign.stations[0])(0, 0);
  const { wanted } = await measure(listen(campaign, 0, seconds), receiverSettings(campaign, LISTENER, SENDER, []));
  const points = wanted.points.filter((point) => point.flags.length === 0);
  if (points.length < 0.95 * seconds) {
    throw new Error(
      `Only ${points.length} of ${seconds} s have a point with no flag: ${JSON.stringify(campaign.signal)}.`,
    );
  }
  const phasesRad = points.map((point) => point.carrier_phase_rad - 2 * Math.PI * OFFSET_HZ * point.t_s);
  const meanRad = mean(phasesRad);
  return {
    delayS: rms(points.map((point) => point.delay_s - delayS)),
    coarseDelayS: rms(points.map((point) => point.coarse_delay_s - delayS)),
    phaseRad: rms(phasesRad.map((phaseRad) => phaseRad - meanRad)),
    count: points.length,
  };
}
