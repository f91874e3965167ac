import { fitQuadratic, type Quadratic, valueAt } from "./quadratic.js";

/** The standard deviation of normal noise over its median absolute value. */
const SIGMA_PER_MEDIAN = 1.4826;
const MAX_REFITS = 8;
/** Trial curves go through every three of this many points, spread evenly over the track. */
const TRIAL_POINTS = 8;

interface RobustFit {
  curve: Quadratic;
  /** The points that were kept. */
  timesS: number[];
  values: number[];
}

interface OutlierRule {
  /** Points further from the curve than this many robust standard deviations are dropped. */
  sigmas: number;
  /** The scatter is not taken as less than this: a few points can lie close to a curve by chance. */
  leastSigma: number;
}

/** The rank of the median among the distances that a quadratic cannot make zero (Rousseeuw's h, from 0). */
function medianRank(count: number): number {
  return Math.min(count - 1, (count >> 1) + 1);
}

/** Hoare's selection, which reorders `values`. A noisy link's year needs a million medians, too many for sorting. */
function select(values: number[], rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

function medianDistance(curve: Quadratic, timesS: number[], values: number[]): number {
  const distances = values.slice();
  for (let i = 0; i < distances.length; i++) distances[i] = Math.abs(values[i] - valueAt(curve, timesS[i]));
  return select(distances, medianRank(distances.length));
}

function countNearer(curve: Quadratic, timesS: number[], values: number[], distance: number): number {
  let count = 0;
  for (let i = 0; i < timesS.length; i++) count += Number(Math.abs(values[i] - valueAt(curve, timesS[i])) < distance);
  return count;
}

/** Least median of squares. A least-squares start would bend towards a burst of outliers and hide it. */
function resistantCurve(start: Quadratic, timesS: number[], values: number[]): Quadratic {
  const count = Math.min(TRIAL_POINTS, timesS.length);
  const picks = Array.from({ length: count }, (_, i) => Math.round((i * (timesS.length - 1)) / (count - 1)));
  let best = start;
  let least = medianDistance(start, timesS, values);
  for (let a = 0; a < count; a++) {
    for (let b = a + 1; b < count; b++) {
      for (let c = b + 1; c < count; c++) {
        const [i, j, k] = [picks[a], picks[b], picks[c]];
        const curve = fitQuadratic([timesS[i], timesS[j], timesS[k]], [values[i], values[j], values[k]]);
        // Counting spares most trials a median.
        if (countNearer(curve, timesS, values, least) <= medianRank(timesS.length)) continue;
        [best, least] = [curve, medianDistance(curve, timesS, values)];
      }
    }
  }
  return best;
}

/** A least-squares quadratic through the points that are no outliers. Needs three points, in order of time. */
export function fitWithoutOutliers(timesS: number[], values: number[], rule: OutlierRule): RobustFit {
  const whole = fitQuadratic(timesS, values);
  let fit: RobustFit = { curve: whole, timesS, values };
  if (countNearer(whole, timesS, values, rule.sigmas * rule.leastSigma) === timesS.length) return fit;

  let curve = resistantCurve(whole, timesS, values);
  // Residuals understate the noise when three parameters are fitted to few points (Rousseeuw and Leroy's factor).
  const smallSample = 1 + 5 / Math.max(1, timesS.length - 3);
  for (let refit = 0; refit < MAX_REFITS; refit++) {
    const sigma = SIGMA_PER_MEDIAN * smallSample * medianDistance(curve, timesS, values);
    const limit = rule.sigmas * Math.max(sigma, rule.leastSigma);
    if (countNearer(curve, timesS, values, limit) === timesS.length) return { curve: whole, timesS, values };
    const keep = timesS.map((timeS, i) => Math.abs(values[i] - valueAt(curve, timeS)) <= limit);
    const keptTimesS = timesS.filter((_, i) => keep[i]);
    const settled = keptTimesS.length === fit.timesS.length && keptTimesS.every((timeS, i) => timeS === fit.timesS[i]);
    if (keptTimesS.length < 3 || settled) break;
    const keptValues = values.filter((_, i) => keep[i]);
    curve = fitQuadratic(keptTimesS, keptValues);
    fit = { curve, timesS: keptTimesS, values: keptValues };
  }
  return fit;
}
