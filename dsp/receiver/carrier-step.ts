import { TURN_RAD, wrapped } from "./complex.js";
import { indexOfLargest } from "./fourier.js";

/** A second's carrier phase, period by period. Times count from the start of that second. */
export interface PhaseRecord {
  times: number[];
  phasesRad: number[];
  /** The phases were smoothed over this many periods. */
  smoothing: number;
}

const STEP_SIGMAS = 7;
const LEAST_STEP_RAD = 0.5;
/** A step of half a turn makes a few periods look empty, and they are left out. */
const DROPPED_PERIODS = 12;

/**
 * Whether the carrier's phase steps, against its own usual wander, within a second or as it begins. `before` is the
 * second just before. A lost sample turns the carrier by a large angle, which shows long before the delay's step does.
 */
export function carrierSteps(
  before: PhaseRecord | undefined,
  now: PhaseRecord,
  periodS: number,
  offsetHz: number,
): boolean {
  const lag = now.smoothing;
  const times = [...(before?.times.slice(-lag) ?? []).map((time) => time - 1), ...now.times];
  const phasesRad = [...(before?.phasesRad.slice(-lag) ?? []), ...now.phasesRad];
  const changesRad = times.slice(lag).map((time, n) => {
    const elapsedS = time - times[n];
    const changeRad = wrapped(phasesRad[n + lag] - phasesRad[n] - TURN_RAD * offsetHz * elapsedS, TURN_RAD);
    return elapsedS > (lag + DROPPED_PERIODS) * periodS ? 0 : Math.abs(changeRad);
  });
  const peak = indexOfLargest(changesRad);
  const usual = changesRad.filter((_, n) => Math.abs(n - peak) > lag);
  const usualRad = Math.sqrt(usual.reduce((sum, rad) => sum + rad * rad, 0) / usual.length);
  return changesRad[peak] > Math.max(LEAST_STEP_RAD, STEP_SIGMAS * usualRad);
}
