import { TURN_RAD, wrapped } from "./complex.js";
import { LEAST_JUMP_S, MAX_GAP_S, type Resolution, type Trend } from "./estimate.js";
import { fitLine, fitSteps } from "./line-fit.js";
import { MAX_DELAY_RATE, type Reading } from "./tracker.js";

const SLIP_SIGMAS = 6;
/** Readings on each side of a boundary. Few find a large step at once; many find a small one in a weak signal. */
const REACHES = [2, 8, 48];
/** Allowed for the satellite's acceleration (s/s²), and for the clocks' wander across a gap (s/s). */
const ACCELERATION = 1e-12;
const WANDER = 1e-11;
/** Boundaries within this much chi-squared of the best one may be where the step really is. */
const PLACE_DOUBT = 25;

export function timeOf(reading: Reading): number {
  return reading.second + reading.timeS;
}

/** Whether the signal ran on from one reading to the next without a long gap. */
export function follows(before: Reading, after: Reading): boolean {
  return after.second + after.fromS - (before.second + before.toS) <= MAX_GAP_S;
}

/** How far the bands' phase difference lies from where the two readings' rates carry it. */
export function phaseSurpriseRad(before: Trend, after: Trend, elapsedS: number): number {
  return wrapped(after.value - before.value - ((before.rate + after.rate) / 2) * elapsedS, TURN_RAD);
}

function fineSteps(readings: Reading[], { separationHz }: Resolution): Reading[] {
  const dual = readings.flatMap((reading) => (reading.difference ? [{ reading, trend: reading.difference }] : []));
  return dual.slice(1).flatMap(({ reading, trend }, n) => {
    const before = dual[n].trend;
    const elapsedS = timeOf(reading) - timeOf(dual[n].reading);
    const sigmaRad = Math.hypot(
      before.sigma,
      trend.sigma,
      (elapsedS * Math.hypot(before.rateSigma, trend.rateSigma)) / 2,
    );
    const leastRad = TURN_RAD * separationHz * (LEAST_JUMP_S + WANDER * elapsedS);
    return Math.abs(phaseSurpriseRad(before, trend, elapsedS)) > Math.max(SLIP_SIGMAS * sigmaRad, leastRad)
      ? [reading]
      : [];
  });
}

/** The chi-squared by which a step before `readings[at]` betters a straight line; zero for a step too small to count. */
function stepEvidence(readings: Reading[], at: number, reach: number, leastS: number): number {
  const first = Math.max(0, at - reach);
  const near = readings.slice(first, at + reach);
  const samples = {
    times: near.map(timeOf),
    values: near.map(({ coarse }) => wrapped(coarse.value - near[0].coarse.value, 1)),
    weights: near.map(({ coarse }) => coarse.sigma ** -2),
  };
  const { size, variance, misfit } = fitSteps(samples, fitLine(samples, MAX_DELAY_RATE ** -2))[at - first];
  const spanS = samples.times[near.length - 1] - samples.times[0];
  if (Math.abs(size) < leastS + (ACCELERATION * spanS ** 2) / 4) return 0;
  return size ** 2 / (variance * Math.max(1, misfit / Math.max(1, near.length - 3)));
}

/** Steps that the fine delay cannot show: with one band, across a long gap, or of a whole number of cycles. */
function coarseSteps(readings: Reading[], leastS: number): Reading[] {
  for (const reach of REACHES) {
    const evidence = readings.map((_, at) => (at === 0 ? 0 : stepEvidence(readings, at, reach, leastS)));
    const most = evidence.reduce((largest, value) => Math.max(largest, value || 0), 0);
    if (most <= SLIP_SIGMAS ** 2) continue;
    const earliest = evidence.findIndex((value) => value >= most - PLACE_DOUBT);
    return [...coarseSteps(readings.slice(0, earliest), leastS), readings[earliest], readings[evidence.indexOf(most)]];
  }
  return [];
}

export interface Slips {
  /** The readings before which the delay steps. */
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
  const fine = fineSteps(steady, resolution);
  const beforeFine = fine.length > 0 ? steady.slice(0, steady.indexOf(fine[0])) : steady;
  const cycleS = beforeFine.every((reading) => reading.difference) ? 1 / resolution.separationHz : 0;
  const leastS = Math.max(resolution.sampleS / 2, cycleS / 2, LEAST_JUMP_S);
  const steps = new Set([...coarseSteps(beforeFine, leastS), ...fine]);

  // Nothing earlier can show that a jump in the first reading did not last.
  if (readings[0]?.jumps) return { steps, from: 0 };
  let from = readings.findIndex((reading) => steps.has(reading));
  if (from < 0) return { steps, from: readings.length };
  // The step may lie near the end of the reading before.
  if (follows(readings[from - 1], readings[from])) from--;
  while (readings[from - 1]?.jumps) from--;
  return { steps, from };
}
