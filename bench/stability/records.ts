// Seeded clock records with known statistics, for the benchmark and the tests.
import type { Alpha } from "../../reports/stability/types.js";

/** Uniform in (0, 1): Marsaglia's xorshift, multiplied to mix its bits. */
export function uniformSource(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return ((Math.imul(state, 0x2c1b3c6d) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** Phase whose driving noise has variance 1. Flicker noise is a direct convolution, so keep it short. */
export function powerLawPhase(alpha: Alpha, length: number, uniform: () => number): Float64Array {
  const x = new Float64Array(length);
  for (let i = 0; i < length; i++) x[i] = Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  if (alpha % 2 !== 0) {
    // Half an integration: the binomial series of (1 - z)^(-1/2).
    const taps = new Float64Array(length).fill(1);
    for (let k = 1; k < length; k++) taps[k] = (taps[k - 1] * (k - 0.5)) / k;
    for (let i = length - 1; i > 0; i--) for (let k = 1; k <= i; k++) x[i] += taps[k] * x[i - k];
  }
  for (let pass = 0; pass < Math.floor((2 - alpha) / 2); pass++) for (let i = 1; i < length; i++) x[i] += x[i - 1];
  return x;
}

/** A copy with a fifth of its points removed, in blocks of the given length at random places. */
export function withGaps(phase: Float64Array, blockLength: number, uniform: () => number): Float64Array {
  const x = phase.slice();
  for (let left = Math.round(x.length / 5); left > 0; ) {
    const start = Math.floor(uniform() * x.length);
    for (let i = start; i < Math.min(x.length, start + blockLength) && left > 0; i++) {
      if (!Number.isNaN(x[i])) left--;
      x[i] = Number.NaN;
    }
  }
  return x;
}
