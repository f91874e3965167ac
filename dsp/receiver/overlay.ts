import { modulo } from "../signal.js";
import type { PeriodSeries } from "./code-fit.js";
import { plus, power, timesConjugate, ZERO } from "./complex.js";
import { indexOfLargest } from "./fourier.js";

/** In sigma: the overlay's match, and its lead over the next best alignment. */
const MATCH_SCORE = 6;
const LEAD_SCORE = 5;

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

/** The whole periods to add to the series' delay so that its signs are the overlay's, if that is beyond doubt. */
export function alignOverlay({ bands, usable, firstPeriod }: PeriodSeries, overlay: Int8Array): number | undefined {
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
  // A perfect match scores the root of the count, which is small for a long code.
  if (!(matches[best] > Math.min(MATCH_SCORE, 0.9 * Math.sqrt(changes.length - 3)) * norm)) return undefined;
  if (matches.length === 1) return best;

  const next = indexOfLargest(matches.with(best, -Infinity));
  const differing = products.filter((_, n) => expected(best, n) !== expected(next, n)).length;
  const noise = Math.sqrt(products.reduce((sum, { im }) => sum + im * im, 0) / count);
  return (matches[best] - matches[next]) / 2 > LEAD_SCORE * noise * Math.sqrt(differing) ? best : undefined;
}
