import { angleRad, type Complex, power, TURN_RAD, wrapped } from "./complex.js";
import { indexOfLargest } from "./fourier.js";
import { fitLine } from "./line-fit.js";

/** A second's carrier phase, period by period. Times count from the start of that second. */
export interface PhaseRecord {
  times: number[];
  phasesRad: number[];
  /** The phases were smoothed over this many periods. */
  smoothing: number;
}

export interface Carrier {
  offsetHz: number;
  /** On one branch: at the centre of the periods used, and at the first and the last of them. */
  meanRad: number;
  fromRad: number;
  toRad: number;
}

/** Where the smoothed signal has less than this share of its mean power, as in a brief fade, its phase means little. */
const FAINT_POWER = 0.2;
const STEP_SIGMAS = 7;
const LEAST_STEP_RAD = 0.5;
/** A step of half a turn makes a few periods look empty, and they are left out. */
const DROPPED_PERIODS = 12;

/** The carrier through a second, from the smoothed signal at `times`, off which `takenTurns` had been turned. */
export function followCarrier(
  smoothed: { times: number[]; sums: Complex[]; smoothing: number },
  takenTurns: (timeS: number) => number,
): { carrier: Carrier; phases: PhaseRecord } {
  const powers = smoothed.sums.map(power);
  const faint = (FAINT_POWER * powers.reduce((sum, value) => sum + value, 0)) / powers.length;
  const isStrong = (_: unknown, n: number): boolean => powers[n] >= faint;
  const times = smoothed.times.filter(isStrong);
  let previousRad = 0;
  const phasesRad = smoothed.sums.filter(isStrong).map((sum, n) => {
    previousRad += wrapped(angleRad(sum) - previousRad, TURN_RAD);
    return previousRad + TURN_RAD * takenTurns(times[n]);
  });
  const { mean, centre, slope } = fitLine({ times, values: phasesRad });
  const centreS = smoothed.times.reduce((sum, time) => sum + time, 0) / powers.length;
  const last = times.length - 1;
  const carrier = {
    offsetHz: slope / TURN_RAD,
    meanRad: mean + slope * (centreS - centre),
    fromRad: phasesRad[0] + slope * (smoothed.times[0] - times[0]),
    toRad: phasesRad[last] + slope * (smoothed.times[powers.length - 1] - times[last]),
  };
  return { carrier, phases: { times, phasesRad, smoothing: smoothed.smoothing } };
}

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
