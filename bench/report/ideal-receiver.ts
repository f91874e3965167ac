// Results without samples, for campaigns too long to simulate: the simulator's light time plus thermal noise.
import { linkOf } from "../../drivers/simulator/link.js";
import { gaussianAt, randomKey } from "../../drivers/simulator/random.js";
import type { Measurement, Point, Track } from "../../dsp/receiver/types.js";
import { dualPnSigmaS, ratioOfDb } from "../../dsp/theory.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Session } from "../../schemas/campaign/types.js";

/** One second's coarse delay scatters by this many times the fine delay, with the paper's signal. */
const COARSE_RATIO = 200;
const SPECTRUM_BINS = 256;

/** τ against reception time from the track's start: a cubic through four light-time solutions. */
function delayCurve(
  campaign: Campaign,
  session: Session,
  receiving: string,
  sending: string,
): (timeS: number) => number {
  const link = linkOf(campaign, stationOf(campaign, sending), stationOf(campaign, receiving));
  const stepS = session.trackS / 3;
  const [y0, y1, y2, y3] = [0, 1, 2, 3].map((node) => {
    const { groupDelaysS } = link(session.trackStartUnixS - campaign.schedule.startUnixS, node * stepS);
    return (groupDelaysS[0] + groupDelaysS[1]) / 2;
  });
  const [d1, d2, d3] = [y1 - y0, y2 - y1, y3 - y2];
  return (timeS) => {
    const u = timeS / stepS;
    return y0 + u * (d1 + ((u - 1) / 2) * (d2 - d1 + ((u - 2) / 3) * (d3 - 2 * d2 + d1)));
  };
}

function idealTrack(campaign: Campaign, session: Session, receiving: string, sending: string): Track {
  const { signal, simulation } = campaign;
  const separationHz = signal.carriersHz[1] - signal.carriersHz[0];
  const sigmaS = dualPnSigmaS({ separationHz, cn0Hz: ratioOfDb(simulation.cn0Dbhz), integrationS: 1 });
  const phaseSigmaRad = (2 * Math.PI * separationHz * COARSE_RATIO * sigmaS) / Math.sqrt(session.trackS);
  const delayAt = delayCurve(campaign, session, receiving, sending);
  const key = randomKey(simulation.seed, session.trackStartUnixS, receiving, sending);
  const levelsDbhz = [-1, -2].map((draw) => simulation.cn0Dbhz + 0.05 * gaussianAt(key, draw));
  const points = Array.from({ length: session.trackS }, (_, second): Point => {
    const delayS = delayAt(second + 0.5);
    return {
      t_s: second + 0.5,
      delay_s: delayS + sigmaS * gaussianAt(key, second),
      sigma_s: sigmaS,
      coarse_delay_s: delayS,
      carrier_offset_hz: 0,
      carrier_phase_rad: 0,
      cn0_dbhz: levelsDbhz,
      flags: [],
      arc: 0,
    };
  });
  const band_phase_rad = phaseSigmaRad * gaussianAt(key, -3);
  const arcs = [{ from_s: 0, to_s: session.trackS, band_phase_rad, band_phase_sigma_rad: phaseSigmaRad }];
  return { name: sending, points, arcs, declared_band_phase_rad: 0 };
}

/** What a perfect dual-PN receiver at `station` would measure, echo included. */
export function idealMeasurement(campaign: Campaign, session: Session, station: string): Measurement {
  const partner = session.stations[session.stations[0] === station ? 1 : 0];
  const key = randomKey(campaign.simulation.seed, session.id, station);
  const power_db = Array.from({ length: SPECTRUM_BINS }, (_, bin) => 0.2 * gaussianAt(key, bin));
  return {
    wanted: idealTrack(campaign, session, station, partner),
    others: [idealTrack(campaign, session, station, station)],
    spectrum: { from_hz: 0, step_hz: 4e6 / SPECTRUM_BINS, power_db },
    warnings: [],
  };
}
