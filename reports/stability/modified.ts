// The modified Allan variance of a record with gaps. docs/statistics.md derives the estimator.
import { averagedDifferences } from "./differences.js";
import type { Tally, Track } from "./types.js";

/** The noise gain of the incomplete terms is the mean over at most this many of them. */
const MAX_SAMPLED_TERMS = 512;
const MIN_SAMPLED_TERMS = 8;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** A term's mean square under white PM, white FM and random-walk FM, each driven by noise of variance 1. */
type Responses = [number, number, number];

/**
 * Each track's squared second differences of window means, scaled to what complete windows would give.
 * `allanMeanSquare` is the mean squared second difference of single points at the same m.
 */
export function modifiedTallies(tracks: Track[], m: number, allanMeanSquare: number): Tally[] {
  const incomplete: { x: Float64Array; starts: Int32Array }[] = [];
  const tallies = tracks.map(({ levelledS: x, present }) => {
    if (present === x.length || 3 * m > x.length) return averagedDifferences(x, m);
    const { starts, ...tally } = gappedDifferences(x, m);
    if (starts.length > 0) incomplete.push({ x, starts });
    return tally;
  });
  if (incomplete.length === 0) return tallies;

  const terms = tallies.reduce((total, tally) => total + tally.terms, 0);
  const meanSquare = tallies.reduce((total, tally) => total + tally.sum, 0) / terms;
  const complete = completeResponses(m);
  const actual = complete.map((response) => response * terms) as Responses;
  const incompleteTerms = incomplete.reduce((total, { starts }) => total + starts.length, 0);
  // Terms that overlap by more than three quarters of a window have nearly the same gain.
  const wanted = Math.min(MAX_SAMPLED_TERMS, Math.max(MIN_SAMPLED_TERMS, (4 * incompleteTerms) / m));
  for (const { x, starts } of incomplete) {
    const count = Math.min(starts.length, Math.ceil((wanted * starts.length) / incompleteTerms));
    for (let i = 0; i < count; i++) {
      // One from each stretch, at a place that cannot fall into step with gaps that recur.
      const start = starts[Math.floor(((i + ((i * GOLDEN_RATIO + 0.5) % 1)) * starts.length) / count)];
      responsesOf(x, start, m).forEach((response, k) => {
        actual[k] += ((response - complete[k]) * starts.length) / count;
      });
    }
  }
  const scale = scaleFor(
    meanSquare / allanMeanSquare,
    actual.map((sum) => sum / terms),
    complete,
    m,
  );
  return tallies.map(({ sum, terms }) => ({ sum: sum * scale, terms }));
}

/** Terms from three adjacent windows that are each more than half full, and the starts of those with a gap. */
function gappedDifferences(x: Float64Array, m: number): Tally & { starts: Int32Array } {
  const windows = x.length - m + 1;
  const means = new Float64Array(windows);
  const centres = new Float64Array(windows);
  const full = new Uint8Array(windows);
  const starts = new Int32Array(windows);
  let [valueSum, indexSum, count] = [0, 0, 0];
  let [sum, terms, incomplete] = [0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    if (!Number.isNaN(x[i])) {
      valueSum += x[i];
      indexSum += i;
      count++;
    }
    const third = i - m + 1;
    if (third < 0) continue;
    means[third] = 2 * count > m ? valueSum / count : Number.NaN;
    centres[third] = indexSum / count;
    full[third] = count === m ? 1 : 0;
    if (!Number.isNaN(x[third])) {
      valueSum -= x[third];
      indexSum -= third;
      count--;
    }
    const second = third - m;
    const first = second - m;
    if (first < 0) continue;
    // A divided difference at the windows' true centres, so that a frequency offset cancels as it does without gaps.
    const early = centres[second] - centres[first];
    const late = centres[third] - centres[second];
    const bend = (means[third] - means[second]) * early - (means[second] - means[first]) * late;
    if (Number.isNaN(bend)) continue;
    const term = (bend * 2 * m * m) / (early * late * (early + late));
    sum += term * term;
    terms++;
    if (full[first] + full[second] + full[third] < 3) starts[incomplete++] = first;
  }
  return { sum, terms, starts: starts.subarray(0, incomplete) };
}

/** A term is a weighted sum of the phase, so each integration of the noise sums the weights once more. */
function responsesOf(x: Float64Array, start: number, m: number): Responses {
  const windows = [0, 1, 2].map((k) => {
    let [count, indexSum] = [0, 0];
    for (let i = k * m; i < (k + 1) * m; i++) {
      if (Number.isNaN(x[start + i])) continue;
      count++;
      indexSum += i;
    }
    return { count, centre: indexSum / count };
  });
  const early = windows[1].centre - windows[0].centre;
  const late = windows[2].centre - windows[1].centre;
  const scale = (2 * m * m) / (early * late * (early + late));
  let [once, twice, whitePm, whiteFm, randomWalkFm] = [0, 0, 0, 0, 0];
  for (const [k, coefficient] of [late, -early - late, early].entries()) {
    const weight = (scale * coefficient) / windows[k].count;
    whitePm += weight * weight * windows[k].count;
    for (let i = start + k * m; i < start + (k + 1) * m; i++) {
      if (!Number.isNaN(x[i])) once += weight;
      twice += once;
      whiteFm += once * once;
      randomWalkFm += twice * twice;
    }
  }
  return [whitePm, whiteFm, randomWalkFm];
}

/** The sums of `responsesOf` in closed form, for full windows. */
function completeResponses(m: number): Responses {
  return [6 / m, m + 1 / m, (11 * m ** 3 + 5 * m + 4 / m) / 20];
}

/**
 * The ratio of the modified to the plain mean square rises from white PM through white FM to random-walk FM. Between
 * two of them it tells the share of each, and so what the ratio would have been without gaps.
 */
function scaleFor(ratio: number, actual: number[], complete: Responses, m: number): number {
  const allan = [6, 2 * m, (2 * m ** 3 + m) / 3];
  const [seen, wanted] = [actual, complete].map((responses) => responses.map((response, k) => response / allan[k]));
  if (Number.isNaN(ratio)) return wanted[1] / seen[1];
  if (ratio <= seen[0]) return wanted[0] / seen[0];
  if (ratio >= seen[2]) return wanted[2] / seen[2];
  const k = ratio < seen[1] ? 0 : 1;
  const share = (ratio - seen[k]) / (seen[k + 1] - seen[k]);
  return (wanted[k] + share * (wanted[k + 1] - wanted[k])) / ratio;
}
