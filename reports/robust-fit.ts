import { fitQuadratic, type Quadratic, valueAt } from "./quadratic.js";

/** The standard deviation of normal noise over its median absolute value. */
const SIGMA_PER_MEDIAN = 1.4826;
const MAX_REFITS = 8;
/** Where the three points of each trial curve lie, as shares of the track: all over it, and in either half. */
const TRIALS = [0, 0.04, 0.09, 0.13, 0.17].flatMap((shift) => [
  [shift, 0.41 + shift, 0.82 + shift],
  [shift, 0.19 + shift, 0.38 + shift],
  [0.45 + shift, 0.63 + shift, 0.82 + shift],
]);

export interface RobustFit {
  curve: Quadratic;
  /** The points that were kept. */
  timesS: number[];
  values: number[];
}

export interface OutlierRule {
  /** Points further from the curve than this many robust standard deviations are dropped. */
  sigmas: number;
  /** The scatter is not taken as less than this: a few points can lie close to a curve by chance. */
  leastSigma: number;
}

function sortedDistances(curve: Quadratic, timesS: number[], values: number[]): Float64Array {
  const distances = new Float64Array(timesS.length);
  for (let i = 0; i < distances.length; i++) distances[i] = Math.abs(values[i] - valueAt(curve, timesS[i]));
  return distances.sort();
}

/** The median of the distances that a quadratic cannot make zero (Rousseeuw's h for three parameters). */
function medianDistance(curve: Quadratic, timesS: number[], values: number[]): number {
  return sortedDistances(curve, timesS, values)[Math.min(timesS.length - 1, (timesS.length >> 1) + 1)];
}

/** Least median of squares. A least-squares start would bend towards a burst of outliers and hide it. */
function resistantCurve(start: Quadratic, timesS: number[], values: number[]): Quadratic {
  let best = start;
  let least = medianDistance(start, timesS, values);
  for (const shares of TRIALS) {
    const picks = shares.map((share) => Math.floor(share * timesS.length));
    if (new Set(picks).size < 3) continue;
    const curve = fitQuadratic(
      picks.map((i) => timesS[i]),
      picks.map((i) => values[i]),
    );
    const distance = medianDistance(curve, timesS, values);
    if (distance < least) [best, least] = [curve, distance];
  }
  return best;
}

/** A least-squares quadratic through the points that are no outliers. Needs three points, in order of time. */
export function fitWithoutOutliers(timesS: number[], values: number[], rule: OutlierRule): RobustFit {
  const whole = fitQuadratic(timesS, values);
  let fit: RobustFit = { curve: whole, timesS, values };
  const nearS = rule.sigmas * rule.leastSigma;
  if (timesS.every((timeS, i) => Math.abs(values[i] - valueAt(whole, timeS)) <= nearS)) return fit;

  let curve = resistantCurve(whole, timesS, values);
  // Residuals understate the noise when three parameters are fitted to few points (Rousseeuw and Leroy's factor).
  const smallSample = 1 + 5 / Math.max(1, timesS.length - 3);
  for (let refit = 0; refit < MAX_REFITS; refit++) {
    const sigma = SIGMA_PER_MEDIAN * smallSample * medianDistance(curve, timesS, values);
    const limit = rule.sigmas * Math.max(sigma, rule.leastSigma);
    const keep = timesS.map((timeS, i) => Math.abs(values[i] - valueAt(curve, timeS)) <= limit);
    const keptTimesS = timesS.filter((_, i) => keep[i]);
    const settled = keptTimesS.length === fit.timesS.length && keptTimesS.every((timeS, i) => timeS === fit.timesS[i]);
    if (keptTimesS.length < 3 || (settled && refit > 0)) break;
    const keptValues = values.filter((_, i) => keep[i]);
    curve = fitQuadratic(keptTimesS, keptValues);
    fit = { curve, timesS: keptTimesS, values: keptValues };
  }
  return fit;
}
