// Arithmetic on one value for each code period. These few short loops do all such work, which keeps the time that V8
// spends compiling, a large part of a short run, low.

/** 1 for the periods chosen, 0 for the rest. */
export type Mask = Float64Array;

export function ramp(length: number, first: number, step: number): Float64Array {
  const out = new Float64Array(length);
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
  const out = new Float64Array(a.length);
  for (let n = 0; n < a.length; n++) out[n] = a[n] * b[n];
  return out;
}

/** a · aFactor + b · bFactor */
export function combined(a: Float64Array, aFactor: number, b: Float64Array = a, bFactor = 0): Float64Array {
  const out = new Float64Array(a.length);
  for (let n = 0; n < a.length; n++) out[n] = a[n] * aFactor + b[n] * bFactor;
  return out;
}

export function atLeast(values: Float64Array, least: number): Mask {
  const out = new Float64Array(values.length);
  for (let n = 0; n < values.length; n++) out[n] = values[n] >= least ? 1 : 0;
  return out;
}

export function picked(values: Float64Array, mask: Mask): Float64Array {
  const out = new Float64Array(total(mask));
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
  const out = new Float64Array(values.length);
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
  const steps = combined(values.subarray(1), 1, values, -1);
  return meanWhere(multiplied(steps, steps), multiplied(mask.subarray(1), mask)) / 2;
}
