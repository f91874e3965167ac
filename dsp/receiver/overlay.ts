import { modulo } from "../signal.js";
import { type PeriodSeries, signsFrom } from "./code-fit.js";
import { added, conjugateProducts, eachPart, powers } from "./series.js";
import { atLeast, combined, dot, indexOfLargest, multiplied, total } from "./vectors.js";

/** In sigma: the overlay's match, and its lead over the next best alignment. */
const MATCH_SCORE = 6;
const LEAD_SCORE = 5;
/** A sign is contrary from this many sigma. Products of noise have long tails, so a few such signs prove nothing. */
const CONTRARY_SCORE = 4;
const LEAST_CONTRARY = 3;
const CONTRARY_SHARE = 0.01;

/** Whether each period's sign equals the one before: these products need no carrier phase. */
function changesOf(overlay: Int8Array): Int8Array {
  return overlay.map((sign, n) => sign * overlay[modulo(n - 1, overlay.length)]);
}

/** The number of periods after which the overlay repeats itself or its negative, and so tells nothing more. */
export function overlayRepeat(overlay: Int8Array): number {
  const changes = changesOf(overlay);
  const repeats = (shift: number): boolean =>
    changes.every((sign, n) => sign === changes[(n + shift) % changes.length]);
  let shift = 1;
  while (!repeats(shift)) shift++;
  return shift;
}

export interface Alignment {
  /** To add to the series' delay. Absent if it is in doubt. */
  periods?: number;
  /** Part of the series clearly follows another alignment, as after a slip of whole periods. */
  broken: boolean;
}

/** Where the series' signs are the overlay's. */
export function alignOverlay({ bands, firstPeriod }: PeriodSeries, overlay: Int8Array): Alignment {
  const changes = changesOf(overlay);
  const later = (part: Float64Array): Float64Array => part.subarray(1);
  const products = bands
    .map(({ prompts }) => conjugateProducts(eachPart(prompts, later), prompts))
    .reduce((a, b) => added(a, b));
  const { re, im } = products;
  const expected = (shift: number): Float64Array => signsFrom(changes, firstPeriod + 1 - shift, re.length);
  const matches = Float64Array.from({ length: overlayRepeat(overlay) }, (_, shift) => dot(re, expected(shift)));
  const best = indexOfLargest(matches);
  const next = indexOfLargest(matches.with(best, -Infinity));
  const count = total(atLeast(powers(products), Number.MIN_VALUE));
  const norm = Math.sqrt(dot(re, re));
  const noise = Math.sqrt(dot(im, im) / count);
  const differing = (re.length - dot(expected(best), expected(next))) / 2;
  const contrary = total(atLeast(combined(multiplied(re, expected(best)), -1), CONTRARY_SCORE * noise));

  // A perfect match scores the root of the count, which is small for a long code.
  const matched = matches[best] > Math.min(MATCH_SCORE, 0.9 * Math.sqrt(changes.length - 3)) * norm;
  const leads = next === best || (matches[best] - matches[next]) / 2 > LEAD_SCORE * noise * Math.sqrt(differing);
  return { periods: matched && leads ? best : undefined, broken: contrary >= LEAST_CONTRARY + CONTRARY_SHARE * count };
}
