// The modified Allan variance of a record with gaps. docs/statistics.md derives the estimator.
import { averagedDifferences, secondDifferences } from "./differences.js";
import type { Tally, Track } from "./types.js";

/** The noise gain of the incomplete terms is the mean over at most this many of them. */
const MAX_SAMPLED_TERMS = 256;
const MIN_SAMPLED_TERMS = 4;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** A term's mean square under white PM, white FM and random-walk FM, each driven by noise of variance 1. */
type Responses = [number, number, number];

/**
 * Each track's squared second differences of window means, scaled to what complete windows would give.
 * `allanMeanSquare` is the mean squared second difference of single points at the same m.
 */
export function modifiedTallies(tracks: Track[], m: number, allanMeanSquare: number): Tally[] {
  const incomplete: { mask: Uint8Array; starts: Int32Array }[] = [];
  const tallies = tracks.map((track) => {
    if (m === 1) return secondDifferences(track, m);
    const { levelledS, mask, present } = track;
    if (present === mask.length || 3 * m > mask.length) return averagedDifferences(levelledS, m);
    const { starts, ...tally } = gappedDifferences(track, m);
    if (starts.length > 0) incomplete.push({ mask, starts });
    return tally;
  });
  if (incomplete.length === 0) return tallies;

  const terms = tallies.reduce((total, tally) => total + tally.terms, 0);
  const meanSquare = tallies.reduce((total, tally) => total + tally.sum, 0) / terms;
  const complete = completeResponses(m);
  const actual = complete.map((response) => response * terms) as Responses;
  const incompleteTerms = incomplete.reduce((total, { starts }) => total + starts.length, 0);
  // Terms that start less than a window apart have much the same gain.
  const wanted = Math.min(MAX_SAMPLED_TERMS, Math.max(MIN_SAMPLED_TERMS, incompleteTerms / m));
  for (const { mask, starts } of incomplete) {
    const count = Math.min(starts.length, Math.ceil((wanted * starts.length) / incompleteTerms));
    for (let i = 0; i < count; i++) {
      // One from each stretch, at a place that cannot fall into step with gaps that recur.
      const start = starts[Math.floor(((i + ((i * GOLDEN_RATIO + 0.5) % 1)) * starts.length) / count)];
      responsesOf(mask.subarray(start), m).forEach((response, k) => {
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
function gappedDifferences({ levelledS: x, mask }: Track, m: number): Tally & { starts: Int32Array } {
  const starts = new Int32Array(x.length - 3 * m + 1);
  // Of the last 2m + 1 windows at least, in a ring that stays in the cache.
  const ring = 2 ** Math.ceil(Math.log2(2 * m + 1)) - 1;
  const means = new Float64Array(ring + 1);
  const centres = new Float64Array(ring + 1);
  const counts = new Int32Array(ring + 1);
  let valueSum = 0;
  let indexSum = 0;
  let count = 0;
  let sum = 0;
  let terms = 0;
  let incomplete = 0;
  for (let i = 0; i < x.length; i++) {
    valueSum += x[i];
    indexSum += mask[i] * i;
    count += mask[i];
    const start = i - m + 1;
    if (start < 0) continue;
    const third = start & ring;
    const share = 1 / count;
    means[third] = valueSum * share;
    centres[third] = indexSum * share;
    counts[third] = count;
    valueSum -= x[start];
    indexSum -= mask[start] * start;
    count -= mask[start];

    const second = (start - m) & ring;
    const first = (start - 2 * m) & ring;
    if (start < 2 * m || 2 * Math.min(counts[first], counts[second], counts[third]) <= m) continue;
    // A divided difference at the windows' true centres, so that a frequency offset cancels as it does without gaps.
    const early = centres[second] - centres[first];
    const late = centres[third] - centres[second];
    const bend = (means[third] - means[second]) * early - (means[second] - means[first]) * late;
    const term = (bend * 2 * m * m) / (early * late * (early + late));
    sum += term * term;
    terms++;
    if (counts[first] + counts[second] + counts[third] < 3 * m) starts[incomplete++] = start - 2 * m;
  }
  return { sum, terms, starts: starts.subarray(0, incomplete) };
}

/** The responses of the term that starts where `mask` does. */
function responsesOf(mask: Uint8Array, m: number): Responses {
  const windows = [0, 1, 2].map((k) => {
    let count = 0;
    let indexSum = 0;
    for (let i = k * m; i < (k + 1) * m; i++) {
      count += mask[i];
      indexSum += mask[i] * i;
    }
    return { count, centre: indexSum / count };
  });
  const early = windows[1].centre - windows[0].centre;
  const late = windows[2].centre - windows[1].centre;
  const scale = (2 * m * m) / (early * late * (early + late));
  const weights = [late, -early - late, early].map((coefficient, k) => (scale * coefficient) / windows[k].count);
  // A term is a weighted sum of the phase, so each integration of the noise sums the weights once more.
  let once = 0;
  let twice = 0;
  let whiteFm = 0;
  let randomWalkFm = 0;
  for (let k = 0; k < 3; k++) {
    const weight = weights[k];
    for (let i = k * m; i < (k + 1) * m; i++) {
      once += mask[i] * weight;
      twice += once;
      whiteFm += once * once;
      randomWalkFm += twice * twice;
    }
  }
  return [weights.reduce((sum, weight, k) => sum + weight * weight * windows[k].count, 0), whiteFm, randomWalkFm];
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
