import { TURN_RAD, wrapped } from "./complex.js";
import { fitLine } from "./line-fit.js";
import { eachPart, powers, type Series } from "./series.js";
import { atLeast, combined, dot, indexOfLargest, type Mask, meanWhere, multiplied, picked, zeros } from "./vectors.js";

/** A second's carrier phase, period by period. Times count from the start of that second. */
export interface PhaseRecord {
  times: Float64Array;
  phasesRad: Float64Array;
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

function unwrappedRad({ re, im }: Series): Float64Array {
  const phasesRad = zeros(re.length);
  let rad = 0;
  for (let n = 0; n < re.length; n++) {
    rad += wrapped(Math.atan2(im[n], re[n]) - rad, TURN_RAD);
    phasesRad[n] = rad;
  }
  return phasesRad;
}

export interface SmoothedSignal {
  times: Float64Array;
  used: Mask;
  sums: Series;
  smoothing: number;
  /** The phase that was turned off the signal before it was smoothed. */
  takenRad: Float64Array;
}

/** The carrier through a second. */
export function followCarrier(signal: SmoothedSignal): { carrier: Carrier; phases: PhaseRecord } {
  const { used, sums, smoothing } = signal;
  const sumPowers = powers(sums);
  const strong = multiplied(atLeast(sumPowers, FAINT_POWER * meanWhere(sumPowers, used)), used);
  const times = picked(signal.times, strong);
  const restRad = unwrappedRad(eachPart(sums, (part) => picked(part, strong)));
  const phasesRad = combined(restRad, 1, picked(signal.takenRad, strong), 1);
  const { mean, centre, slope } = fitLine({ times, values: phasesRad, weights: picked(strong, strong) });
  const last = times.length - 1;
  const carrier = {
    offsetHz: slope / TURN_RAD,
    meanRad: mean + slope * (meanWhere(signal.times, used) - centre),
    fromRad: phasesRad[0] + slope * (signal.times[used.indexOf(1)] - times[0]),
    toRad: phasesRad[last] + slope * (signal.times[used.lastIndexOf(1)] - times[last]),
  };
  return { carrier, phases: { times, phasesRad, smoothing } };
}

/** The size of each change of phase over the record's smoothing, beyond the steady rate; zero across a gap. */
function changesRad({ times, phasesRad, smoothing }: PhaseRecord, periodS: number, offsetHz: number): Float64Array {
  const changes = zeros(Math.max(0, times.length - smoothing));
  for (let n = 0; n < changes.length; n++) {
    const elapsedS = times[n + smoothing] - times[n];
    const rad = wrapped(phasesRad[n + smoothing] - phasesRad[n] - TURN_RAD * offsetHz * elapsedS, TURN_RAD);
    changes[n] = elapsedS > (smoothing + DROPPED_PERIODS) * periodS ? 0 : Math.abs(rad);
  }
  return changes;
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = zeros(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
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
  const { smoothing } = now;
  const record = before && {
    times: joined(
      before.times.slice(-smoothing).map((time) => time - 1),
      now.times,
    ),
    phasesRad: joined(before.phasesRad.subarray(-smoothing), now.phasesRad),
    smoothing,
  };
  const changes = changesRad(record ?? now, periodS, offsetHz);
  const peak = indexOfLargest(changes);
  const usual = joined(changes.subarray(0, Math.max(0, peak - smoothing)), changes.subarray(peak + smoothing + 1));
  return changes[peak] > Math.max(LEAST_STEP_RAD, STEP_SIGMAS * Math.sqrt(dot(usual, usual) / usual.length));
}
