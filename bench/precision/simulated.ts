import { EARTH_RAD_PER_S } from "../../drivers/simulator/light-time.js";
import { linkOf } from "../../drivers/simulator/link.js";
import { LISTENER, listen, SENDER } from "../support/simulated.js";
import { type Conditions, campaignOf, type Known, type Source, USUAL } from "./trial.js";

/** The round trip's greatest rate, over the orbit's eccentricity: 2 a Ω / c. */
const RATE_PER_ECCENTRICITY = 2.051e-5;
const USUAL_DELAY = { addedS: 0, rate: 3e-9 };

/** When the satellite recedes fastest, or approaches. */
function fastestAtS(rate: number): number {
  return Math.round(((rate < 0 ? 1.5 : 0.5) * Math.PI) / EARTH_RAD_PER_S);
}

function simulationOf(conditions: Conditions, atS: number, offsetHz: number): object {
  const { seconds, cn0Dbhz = USUAL.cn0Dbhz, delay = USUAL_DELAY, damage = {}, fadeS } = conditions;
  const { tone, slip, weakened } = damage;
  const fades = [
    ...(fadeS ? [{ at: atS + fadeS[0], duration: fadeS[1] - fadeS[0], depth: conditions.fadeDepthDb }] : []),
    ...(damage.missingBand ? [{ at: atS, duration: seconds, band: 2 }] : []),
  ];
  return {
    seed: weakened?.seed ?? conditions.seed,
    cn0: weakened?.cn0Dbhz ?? cn0Dbhz,
    echo: conditions.otherCn0Dbhz !== undefined,
    echo_cn0: conditions.otherCn0Dbhz,
    orbit: { eccentricity: Math.abs(delay.rate) / RATE_PER_ECCENTRICITY },
    transponder: { offset: offsetHz, drift: conditions.driftHzPerS, phase_walk: conditions.phaseWalk },
    stations: {
      [SENDER]: { transmit_delay: delay.addedS, transmit_band_phase: conditions.bandPhaseDeg },
      [LISTENER]: {
        fades,
        tones: tone && { frequency: tone.frequencyHz, cn0: tone.cn0Dbhz },
        slips: slip && { at: atS + slip.atS, samples: slip.samples },
        dc_offset: damage.dcOffset,
        sampler_gain: damage.gainDb,
      },
    },
  };
}

async function open(conditions: Conditions): Promise<Known> {
  const { offsetHz = USUAL.offsetHz, delay = USUAL_DELAY } = conditions;
  // The transponder drifts fastest at the schedule's start.
  const atS = conditions.driftHzPerS ? 0 : fastestAtS(delay.rate);
  const linksAt = (transponderHz: number) => {
    const campaign = campaignOf(conditions, simulationOf(conditions, atS, transponderHz));
    const [listener, sender] = campaign.stations;
    return { campaign, link: linkOf(campaign, sender, listener), echo: linkOf(campaign, listener, listener) };
  };
  // The offset asked for is the one heard, Doppler shift included.
  const unshifted = linksAt(0).link;
  const dopplerHz = unshifted(atS, 1).commonCycles - unshifted(atS, 0).commonCycles;
  const { campaign, link, echo } = linksAt(offsetHz - dopplerHz);
  return {
    stream: listen(campaign, atS, conditions.seconds),
    delayS: (timeS) => link(atS, timeS).delayS,
    otherDelayS: (timeS) => echo(atS, timeS).delayS,
  };
}

export function simulatedSource(quick: boolean): Source {
  return { name: "simulator", longS: quick ? 100 : 600, rateHz: USUAL.rateHz, open };
}
