import { TURN_RAD, wrapped } from "./complex.js";
import { LEAST_JUMP_S, MAX_GAP_S, type Resolution, type Trend } from "./estimate.js";
import { fitLine, fitSteps, type Samples } from "./line-fit.js";
import { MAX_DELAY_RATE, type Reading } from "./tracker.js";
import { indexOfLargest } from "./vectors.js";

const SLIP_SIGMAS = 6;
/** A step of the carrier is a slip unless the coarse delay rules that out by this many sigma. */
const CLEARING_SIGMAS = 4;
/** Readings on each side of a boundary. Few find a large step at once; many find a small one in a weak signal. */
const REACHES = [2, 8, 48];
/** Readings on each side of a gap from which the delay's rate is taken. */
const RATE_REACH = 8;
/** Allowed for the satellite's acceleration (s/s²), and for the clocks' wander across a gap (s/s). */
const ACCELERATION = 1e-12;
const WANDER = 1e-11;
/** Boundaries within this much chi-squared of the best one may be where the step really is. */
const PLACE_DOUBT = 25;

export interface DualReading extends Reading {
  difference: Trend;
}

export function isDual(reading: Reading): reading is DualReading {
  return reading.difference !== undefined;
}

export function timeOf(reading: Reading): number {
  return reading.second + reading.timeS;
}

/** From the last period of one reading to the first of a later one. */
export function gapS(before: Reading, after: Reading): number {
  return after.second + after.fromS - (before.second + before.toS);
}

export function follows(before: Reading, after: Reading): boolean {
  return gapS(before, after) <= MAX_GAP_S;
}

/** By how much the bands' phase difference turns from one reading to another, given about how fast it turns. */
export function turnedRad(
  from: DualReading,
  to: DualReading,
  rate = (from.difference.rate + to.difference.rate) / 2,
): number {
  const expectedRad = rate * (timeOf(to) - timeOf(from));
  return expectedRad + wrapped(to.difference.value - from.difference.value - expectedRad, TURN_RAD);
}

/** The rate of the phase difference over the unbroken readings from `at` on, forwards (+1) or backwards (-1). */
function rateBeside(readings: DualReading[], at: number, way: number): Pick<Trend, "rate" | "rateSigma"> {
  let [end, rad] = [at, 0];
  while (Math.abs(end - at) < RATE_REACH && readings[end + way]?.second === readings[end].second + way) {
    rad += turnedRad(readings[end], readings[end + way]);
    end += way;
  }
  if (end === at) return readings[at].difference;
  const elapsedS = timeOf(readings[end]) - timeOf(readings[at]);
  const sigmaRad = Math.hypot(readings[at].difference.sigma, readings[end].difference.sigma);
  return { rate: rad / elapsedS, rateSigma: sigmaRad / Math.abs(elapsedS) };
}

/** Readings whose fine delay is not where the rates on both sides carry the one before. */
function fineSteps(readings: DualReading[], { separationHz }: Resolution): Reading[] {
  return readings.filter((to, n) => {
    const from = readings[n - 1];
    if (!from) return false;
    const elapsedS = timeOf(to) - timeOf(from);
    const [early, late] = follows(from, to)
      ? [from.difference, to.difference]
      : [rateBeside(readings, n - 1, -1), rateBeside(readings, n, 1)];
    const rate = (early.rate + late.rate) / 2;
    const carriedRad = (elapsedS * Math.hypot(early.rateSigma, late.rateSigma)) / 2;
    const sigmaRad = Math.hypot(from.difference.sigma, to.difference.sigma, carriedRad);
    const leastRad = TURN_RAD * separationHz * (LEAST_JUMP_S + WANDER * elapsedS);
    return Math.abs(turnedRad(from, to, rate) - rate * elapsedS) > Math.max(SLIP_SIGMAS * sigmaRad, leastRad);
  });
}

function coarseSamples(readings: Reading[]): Samples {
  return {
    times: Float64Array.from(readings, timeOf),
    values: Float64Array.from(readings, ({ coarse }) => wrapped(coarse.value - readings[0].coarse.value, 1)),
    weights: Float64Array.from(readings, ({ coarse }) => coarse.sigma ** -2),
  };
}

/** The step of the coarse delay before sample `at`, and what the satellite's acceleration may add to it. */
function coarseStep(all: Samples, at: number, reach: number): { sizeS: number; doubtS: number; sigmaS: number } {
  const from = Math.max(0, at - reach);
  const near = (values: Float64Array): Float64Array => values.subarray(from, at + reach);
  const times = near(all.times);
  const line = fitLine({ times, values: near(all.values), weights: near(all.weights) }, MAX_DELAY_RATE ** -2);
  const { sizes, informations } = fitSteps(line);
  const misfit = line.misfit - sizes[at - from] ** 2 * informations[at - from];
  return {
    sizeS: Math.abs(sizes[at - from]),
    doubtS: (ACCELERATION * (times[times.length - 1] - times[0]) ** 2) / 4,
    sigmaS: Math.sqrt(Math.max(1, misfit / Math.max(1, times.length - 3)) / informations[at - from]),
  };
}

/** Steps that the fine delay cannot show: with one band, across a long gap, or of a whole number of cycles. */
function coarseSteps(readings: Reading[], smallestS: number): Reading[] {
  const samples = coarseSamples(readings);
  for (const reach of REACHES) {
    const evidence = samples.times.map((_, at) => {
      const { sizeS, doubtS, sigmaS } = coarseStep(samples, at, reach);
      return sizeS > smallestS / 2 + doubtS ? (sizeS / sigmaS) ** 2 : 0;
    });
    const best = indexOfLargest(evidence);
    if (!(evidence[best] > SLIP_SIGMAS ** 2)) continue;
    const earliest = evidence.findIndex((value) => value >= evidence[best] - PLACE_DOUBT);
    return [...coarseSteps(readings.slice(0, earliest), smallestS), readings[earliest], readings[best]];
  }
  return [];
}

/** Whether the coarse delay around a reading is steady enough to rule out a slip there. */
function isCleared(readings: Reading[], at: number, smallestS: number): boolean {
  if (at === 0 || at === readings.length - 1) return false;
  return REACHES.some((reach) => {
    const before = readings.slice(Math.max(0, at - reach), at);
    const samples = coarseSamples([...before, ...readings.slice(at + 1, at + 1 + reach)]);
    const { sizeS, doubtS, sigmaS } = coarseStep(samples, before.length, reach);
    return sizeS + doubtS + CLEARING_SIGMAS * sigmaS < smallestS;
  });
}

export interface Slips {
  /** The readings before or in which the delay steps. */
  steps: Set<Reading>;
  /** The index of the first reading that a step may have touched; the count of readings if there is none. */
  from: number;
}

/**
 * Finds lasting steps in a track's delay. A lost or repeated sample makes one, and leaves every later delay wrong,
 * since time is counted in samples.
 */
export function findSlips(readings: Reading[], resolution: Resolution): Slips {
  const steady = readings.filter((reading) => !reading.jumps);
  const fine = fineSteps(steady.filter(isDual), resolution);
  // The smallest slip that the fine delay can have missed.
  const cycleS = readings.every(isDual) ? 1 / resolution.separationHz : 0;
  const smallestS = Math.max(resolution.sampleS, cycleS, LEAST_JUMP_S);
  const steps = new Set([
    ...fine,
    ...coarseSteps(fine.length > 0 ? steady.slice(0, steady.indexOf(fine[0])) : steady, smallestS),
    ...readings.filter((reading, at) => reading.carrierSteps && !isCleared(readings, at, smallestS)),
  ]);

  // Nothing earlier can show that a jump in the first reading did not last.
  let from = readings[0]?.jumps ? 0 : readings.findIndex((reading) => steps.has(reading));
  if (from < 0) return { steps, from: readings.length };
  // Unless it was seen within a second, the step may lie near the end of the reading before.
  if (from > 0 && !readings[from].jumps && follows(readings[from - 1], readings[from])) from--;
  while (readings[from - 1]?.jumps) from--;
  return { steps, from };
}
