// The modified Allan variance of a record with gaps. docs/statistics.md derives the estimator.
import { type Blocks, blocksFor } from "./blocks.js";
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
  const incomplete: { blocks: Blocks; starts: Int32Array }[] = [];
  const tallies = tracks.map((track) => {
    if (m === 1) return secondDifferences(track, m);
    const { levelledS, mask, present } = track;
    if (present === mask.length || 3 * m > mask.length) return averagedDifferences(levelledS, m);
    const blocks = blocksFor(track, m);
    const { starts, ...tally } = gappedDifferences(blocks, m);
    if (starts.length > 0) incomplete.push({ blocks, starts });
    return tally;
  });
  if (incomplete.length === 0) return tallies;

  const terms = tallies.reduce((total, tally) => total + tally.terms, 0);
  const meanSquare = tallies.reduce((total, tally) => total + tally.sum, 0) / terms;
  const complete = completeResponses(m);
  const actual = complete.map((response) => response * terms) as Responses;
  const incompleteTerms = incomplete.reduce((total, { blocks, starts }) => total + starts.length * blocks.size, 0);
  // Terms that start less than a window apart have much the same gain.
  const wanted = Math.min(MAX_SAMPLED_TERMS, Math.max(MIN_SAMPLED_TERMS, incompleteTerms / m));
  for (const { blocks, starts } of incomplete) {
    const own = starts.length * blocks.size;
    const count = Math.min(starts.length, Math.ceil((wanted * own) / incompleteTerms));
    for (let i = 0; i < count; i++) {
      // One from each stretch, at a place that cannot fall into step with gaps that recur.
      const start = starts[Math.floor(((i + ((i * GOLDEN_RATIO + 0.5) % 1)) * starts.length) / count)];
      responsesOf(blocks, start, m).forEach((response, k) => {
        actual[k] += ((response - complete[k]) * own) / count;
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

/** Terms from three adjacent windows that are each more than half full, and the first blocks of those with a gap. */
function gappedDifferences({ size, counts, valueSums, indexSums }: Blocks, m: number): Tally & { starts: Int32Array } {
  const width = m / size;
  const starts = new Int32Array(counts.length - 3 * width + 1);
  // The windows that a term can reach back to, in a ring that stays in the cache.
  const ring = 2 ** Math.ceil(Math.log2(2 * width + 1)) - 1;
  const means = new Float64Array(ring + 1);
  const centres = new Float64Array(ring + 1);
  const fills = new Int32Array(ring + 1);
  let valueSum = 0;
  let indexSum = 0;
  let count = 0;
  let sum = 0;
  let terms = 0;
  let incomplete = 0;
  for (let i = 0; i < counts.length; i++) {
    valueSum += valueSums[i];
    indexSum += indexSums[i];
    count += counts[i];
    const start = i - width + 1;
    if (start < 0) continue;
    const third = start & ring;
    const share = 1 / count;
    means[third] = valueSum * share;
    centres[third] = indexSum * share;
    fills[third] = count;
    valueSum -= valueSums[start];
    indexSum -= indexSums[start];
    count -= counts[start];

    const second = (start - width) & ring;
    const first = (start - 2 * width) & ring;
    // Negative if any window is half empty; one test, since gaps make each of three erratic.
    const spare = (2 * fills[first] - m - 1) | (2 * fills[second] - m - 1) | (2 * fills[third] - m - 1);
    if (start < 2 * width || spare < 0) continue;
    // A divided difference at the windows' true centres, so that a frequency offset cancels as it does without gaps.
    const early = centres[second] - centres[first];
    const late = centres[third] - centres[second];
    const bend = (means[third] - means[second]) * early - (means[second] - means[first]) * late;
    const term = (bend * 2 * m * m) / (early * late * (early + late));
    sum += term * term;
    terms++;
    if (fills[first] + fills[second] + fills[third] < 3 * m) starts[incomplete++] = start - 2 * width;
  }
  return { sum: sum * size, terms: terms * size, starts: starts.subarray(0, incomplete) };
}

/** The responses of the term whose first block is `start`. */
function responsesOf({ size, counts, indexSums }: Blocks, start: number, m: number): Responses {
  const width = m / size;
  const windows = [0, 1, 2].map((k) => {
    let count = 0;
    let indexSum = 0;
    for (let i = start + k * width; i < start + (k + 1) * width; i++) {
      count += counts[i];
      indexSum += indexSums[i];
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
    for (let i = start + k * width; i < start + (k + 1) * width; i++) {
      once += counts[i] * weight;
      twice += once * size;
      whiteFm += once * once;
      randomWalkFm += twice * twice;
    }
  }
  const whitePm = weights.reduce((sum, weight, k) => sum + weight * weight * windows[k].count, 0);
  return [whitePm, whiteFm * size, randomWalkFm * size];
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
