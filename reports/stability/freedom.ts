// Equivalent degrees of freedom, and the intervals that follow from them.
import { createRequire } from "node:module";
import type chiSquaredQuantile from "@stdlib/stats-base-dists-chisquare-quantile";
import type { Alpha } from "./types.js";

export interface Differencing {
  /** 2 for the Allan variances, 3 for Hadamard's. */
  order: 2 | 3;
  modified: boolean;
}

/** From this m on, a sample of frequency noise is as good as a point, and differencing it would lose digits. */
const POINT_SAMPLE_FACTOR = 32;
/** Lags are summed one by one near each multiple of m, where the correlation has its peaks, and more sparsely between. */
const LAG_GROWTH = 1.1;

/** sw: the generalised autocovariance of integrated phase, up to a factor (Greenhall and Riley 2004, eq. 7). */
function integratedCovariance(t: number, alpha: number): number {
  const power = Math.abs(t) ** (3 - alpha);
  return alpha % 2 === 0 || t === 0 ? power : power * Math.log(Math.abs(t));
}

/** sz: the autocovariance of the terms, t in units of tau (the same, eq. 8 and 9). */
function termCovariance(t: number, alpha: Alpha, m: number, { order, modified }: Differencing): number {
  const width = modified ? 1 : 1 / m;
  const phase = (u: number): number =>
    !modified && alpha <= 0 && m >= POINT_SAMPLE_FACTOR
      ? integratedCovariance(u, alpha + 2)
      : 2 * integratedCovariance(u, alpha) -
        integratedCovariance(u - width, alpha) -
        integratedCovariance(u + width, alpha);
  const binomials = order === 2 ? [1, -4, 6, -4, 1] : [-1, 6, -15, 20, -15, 6, -1];
  return binomials.reduce((sum, binomial, k) => sum + binomial * phase(t + k - order), 0);
}

/** The degrees of freedom of a mean of consecutive overlapping terms, by their number (the same, eq. 10 and 13). */
export function overlappingEdf(alpha: Alpha, m: number, differencing: Differencing): (terms: number) => number {
  const offsets = new Set<number>();
  for (let offset = 0; offset <= m / 2; offset = Math.floor(offset * LAG_GROWTH) + 1)
    offsets.add(offset).add(m - offset);
  const multiples = Array.from({ length: differencing.order + 1 }, (_, k) => k * m);
  const lags = [...new Set(multiples.flatMap((start) => [...offsets].map((offset) => start + offset)))].sort(
    (a, b) => a - b,
  );
  const variance = termCovariance(0, alpha, m, differencing);
  const squares = lags.map((lag) => (termCovariance(lag / m, alpha, m, differencing) / variance) ** 2);
  return (terms) => {
    // The trapezoid rule over both signs of the lag, which is the exact sum where the lags are consecutive.
    let sum = 0;
    for (let i = 1; i < lags.length && lags[i - 1] < terms; i++) {
      const end = Math.min(lags[i], terms);
      sum += (end - lags[i - 1]) * (squares[i - 1] * (1 - lags[i - 1] / terms) + squares[i] * (1 - end / terms));
    }
    return terms / sum;
  };
}

/** b and c of edf = b T / tau - c (NIST SP 1065, table 7). */
const TOTAL_COEFFICIENTS: Partial<Record<Alpha, [number, number]>> = {
  0: [1.5, 0],
  [-1]: [1.17, 0.22],
  [-2]: [0.93, 0.36],
};
/** Below this the table overstates the freedom, and the total variance is all but the Allan variance. */
const TOTAL_MIN_FACTOR = 8;

export function totalEdf(alpha: Alpha, m: number): (terms: number) => number {
  const coefficients = TOTAL_COEFFICIENTS[alpha];
  if (coefficients && m >= TOTAL_MIN_FACTOR)
    return (terms) => Math.max(1, (coefficients[0] * (terms + 1)) / m - coefficients[1]);
  const allanEdf = overlappingEdf(alpha, m, { order: 2, modified: false });
  return (terms) => {
    // With white PM, each end point's own noise comes back in m - 1 reflected terms, as 4 parts in 6.
    const ends = alpha === 2 ? 2 * ((2 * (m - 1)) / (3 * terms)) ** 2 : 0;
    return Math.max(1, 1 / (1 / allanEdf(Math.max(1, terms - 2 * (m - 1))) + ends));
  };
}

let quantile: typeof chiSquaredQuantile | undefined;

/** The two-sided interval of a deviation (NIST SP 1065, eq. 45). */
export function intervalOf(deviation: number, edf: number, confidence: number): { low: number; high: number } {
  // Loading it takes a third of a command's start-up time.
  quantile ??= createRequire(import.meta.url)(
    "@stdlib/stats-base-dists-chisquare-quantile",
  ) as typeof chiSquaredQuantile;
  return {
    low: deviation * Math.sqrt(edf / quantile((1 + confidence) / 2, edf)),
    high: deviation * Math.sqrt(edf / quantile((1 - confidence) / 2, edf)),
  };
}
