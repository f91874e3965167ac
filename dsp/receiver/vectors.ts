// Arithmetic on one value for each code period. These few short loops do most such work, which keeps the time that V8
// spends compiling, a large part of a short run, low.

/** 1 for the periods chosen, 0 for the rest. */
export type Mask = Float64Array;

/** Values in a slab. A second needs hundreds of vectors, and a buffer for each would cost more than their arithmetic. */
const SLAB_VALUES = 1 << 13;
let slab = new ArrayBuffer(8 * SLAB_VALUES);
let slabUsed = 0;

/** Short vectors share a slab, which is never reused and lives as long as any of them. */
export function zeros(length: number): Float64Array {
  if (length > SLAB_VALUES / 4) return new Float64Array(length);
  if (slabUsed + length > SLAB_VALUES) {
    slab = new ArrayBuffer(8 * SLAB_VALUES);
    slabUsed = 0;
  }
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}

export function ramp(length: number, first: number, step: number): Float64Array {
  const out = zeros(length);
  for (let n = 0; n < length; n++) out[n] = first + n * step;
  return out;
}

export function total(values: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n];
  return sum;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

export function meanWhere(values: Float64Array, mask: Mask): number {
  return dot(values, mask) / total(mask);
}

export function multiplied(a: Float64Array, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let n = 0; n < a.length; n++) out[n] = a[n] * b[n];
  return out;
}

/** a · aFactor + b · bFactor */
export function combined(a: Float64Array, aFactor: number, b: Float64Array = a, bFactor = 0): Float64Array {
  const out = zeros(a.length);
  for (let n = 0; n < a.length; n++) out[n] = a[n] * aFactor + b[n] * bFactor;
  return out;
}

export function atLeast(values: Float64Array, least: number): Mask {
  const out = zeros(values.length);
  for (let n = 0; n < values.length; n++) out[n] = values[n] >= least ? 1 : 0;
  return out;
}

export function picked(values: Float64Array, mask: Mask): Float64Array {
  const out = zeros(total(mask));
  let count = 0;
  for (let n = 0; n < values.length; n++) if (mask[n] > 0) out[count++] = values[n];
  return out;
}

export function indexOfLargest(values: Float64Array): number {
  let best = 0;
  for (let n = 1; n < values.length; n++) if (values[n] > values[best]) best = n;
  return best;
}

/** The sum of each value and `reach` neighbours on either side. */
export function movingSums(values: Float64Array, reach: number): Float64Array {
  const out = zeros(values.length);
  let sum = 0;
  for (let n = -reach; n < values.length; n++) {
    if (n + reach < values.length) sum += values[n + reach];
    if (n > reach) sum -= values[n - reach - 1];
    if (n >= 0) out[n] = sum;
  }
  return out;
}

/** Half the mean square of the differences between chosen neighbours: the variance of noise on a slow signal. */
export function differenceVariance(values: Float64Array, mask: Mask): number {
  let sum = 0;
  let count = 0;
  for (let n = 1; n < values.length; n++) {
    const step = values[n] - values[n - 1];
    const chosen = mask[n] * mask[n - 1];
    sum += step * step * chosen;
    count += chosen;
  }
  return sum / count / 2;
}
