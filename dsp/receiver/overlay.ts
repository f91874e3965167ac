import { modulo } from "../signal.js";
import type { PeriodSeries } from "./code-fit.js";
import { plus, power, timesConjugate, ZERO } from "./complex.js";
import { indexOfLargest } from "./fourier.js";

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
export function alignOverlay({ bands, usable, firstPeriod }: PeriodSeries, overlay: Int8Array): Alignment {
  const changes = changesOf(overlay);
  const products = usable.map((_, n) =>
    n === 0 ? ZERO : bands.reduce((sum, { prompts }) => plus(sum, timesConjugate(prompts[n], prompts[n - 1])), ZERO),
  );
  const expected = (shift: number, n: number): number => changes[modulo(firstPeriod + n - shift, changes.length)];
  const matches = Array.from({ length: overlayRepeat(overlay) }, (_, shift) =>
    products.reduce((sum, { re }, n) => sum + re * expected(shift, n), 0),
  );
  const best = indexOfLargest(matches);
  const count = products.filter((product) => power(product) > 0).length;
  const norm = Math.sqrt(products.reduce((sum, { re }) => sum + re * re, 0));
  const noise = Math.sqrt(products.reduce((sum, { im }) => sum + im * im, 0) / count);
  const next = indexOfLargest(matches.with(best, -Infinity));
  const differing = products.filter((_, n) => expected(best, n) !== expected(next, n)).length;
  const contrary = products.filter(({ re }, n) => re * expected(best, n) < -CONTRARY_SCORE * noise).length;

  // A perfect match scores the root of the count, which is small for a long code.
  const matched = matches[best] > Math.min(MATCH_SCORE, 0.9 * Math.sqrt(changes.length - 3)) * norm;
  const leads = next === best || (matches[best] - matches[next]) / 2 > LEAD_SCORE * noise * Math.sqrt(differing);
  return { periods: matched && leads ? best : undefined, broken: contrary >= LEAST_CONTRARY + CONTRARY_SHARE * count };
}
