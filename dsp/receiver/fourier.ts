import { asDoubles, createWorkspace, type Kernels } from "../kernels/kernels.js";
import { TURN_RAD } from "./complex.js";
import { rotated, type Series } from "./series.js";
import { dot, indexOfLargest, multiplied, ramp, total, zeros } from "./vectors.js";

// Complex arrays alternate re and im. The loops are kernels: V8 would take longer to compile them than they run.

/** The kernels' memory for transforms of one size, which is a power of two. */
class Transformer {
  readonly kernels: Kernels;
  /** What is transformed, in place. */
  readonly values: Float64Array;
  /** As long, and overwritten by each transform. */
  readonly spare: Float64Array;
  readonly twiddles: Float64Array;

  constructor(readonly size: number) {
    const { kernels, regions } = createWorkspace({ arrays: [4 * size, 4 * size, 2 * size] });
    this.kernels = kernels;
    [this.values, this.spare, this.twiddles] = regions.arrays.map(asDoubles);
    kernels.chirp(this.twiddles.byteOffset, 0, size / 2, -1 / size, 0);
  }

  transform(): Float64Array {
    this.kernels.transform(this.values.byteOffset, this.spare.byteOffset, this.twiddles.byteOffset, this.size);
    return this.values;
  }

  /** Multiplies the first values by `factors`. */
  multiply(factors: Float64Array): void {
    const { kernels, values, spare } = this;
    spare.set(factors);
    kernels.multiply(values.byteOffset, values.byteOffset, spare.byteOffset, factors.length / 2);
  }

  /** exp(2πi · (linear · n + square · n²)), for `count` values of n from `first` on. */
  chirp(first: number, count: number, linear: number, square: number): Float64Array {
    this.kernels.chirp(this.spare.byteOffset, first, count, linear, square);
    return this.spare.slice(0, 2 * count);
  }

  /** Adds the values' squared magnitudes to `powers`. */
  addPowersTo(powers: Float64Array, weight: number): void {
    this.spare.set(powers);
    this.kernels.addPowers(this.spare.byteOffset, this.values.byteOffset, this.size, weight);
    powers.set(this.spare.subarray(0, this.size));
  }
}

const transformers = new Map<number, Transformer>();

function transformerOf(size: number): Transformer {
  const transformer = transformers.get(size) ?? new Transformer(size);
  transformers.set(size, transformer);
  return transformer;
}

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.max(2, Math.ceil(Math.log2(least)));
}

/** X[k] = Σ x[n] · exp(-2πi · k · n / size), for a size that is a power of two. */
export function fft(values: Float64Array): Float64Array {
  const transformer = transformerOf(values.length / 2);
  transformer.values.set(values);
  return transformer.transform().slice();
}

type Samples = Float32Array | Float64Array;

export interface FrequencyGrid {
  /** In cycles a sample. */
  first: number;
  step: number;
  count: number;
}

/** The Fourier transform of `length` samples on any even grid of frequencies (Bluestein's chirp-z algorithm). */
export function gridTransform(length: number, grid: FrequencyGrid): (values: Samples) => Float64Array {
  const size = powerOfTwoFrom(length + grid.count - 1);
  const work = transformerOf(size);
  const before = work.chirp(0, length, -grid.first, -grid.step / 2);
  const after = work.chirp(0, grid.count, 0, -grid.step / 2);
  work.values.set(work.chirp(0, grid.count, 0, grid.step / 2));
  work.values.set(work.chirp(grid.count - size, size - grid.count, 0, grid.step / 2), 2 * grid.count);
  const response = work.transform().slice();
  return (values) => {
    work.values.fill(0, 2 * length).set(values.subarray(0, 2 * length));
    work.multiply(before);
    work.transform();
    work.multiply(response);
    work.kernels.readBackwards(work.spare.byteOffset, work.transform().byteOffset, size, grid.count);
    work.values.set(work.spare.subarray(0, 2 * grid.count));
    work.multiply(after);
    return work.values.slice(0, 2 * grid.count);
  };
}

/** Adds the squared magnitudes of a complex array, whose size is a power of two, to `powers`. */
export function addPowers(powers: Float64Array, values: Float64Array, weight: number): void {
  const work = transformerOf(powers.length);
  work.values.set(values);
  work.addPowersTo(powers, weight);
}

/** One step of Newton's method towards the top of the summed periodograms. */
function climb(series: readonly Series[], frequency: number): number {
  const index = ramp(series[0].re.length, 0, 1);
  const squares = multiplied(index, index);
  let gradient = 0;
  let curvature = 0;
  for (const values of series) {
    const { re, im } = rotated(values, 0, -frequency);
    gradient += dot(im, index) * total(re) - dot(re, index) * total(im);
    curvature +=
      dot(re, squares) * total(re) + dot(im, squares) * total(im) - dot(re, index) ** 2 - dot(im, index) ** 2;
  }
  return curvature > 0 ? gradient / curvature / TURN_RAD : 0;
}

function interleave(out: Float64Array, { re, im }: Series): void {
  for (let n = 0; n < re.length; n++) {
    out[2 * n] = re[n];
    out[2 * n + 1] = im[n];
  }
}

/** The strongest frequency that series of one length have in common, in cycles a value, within ±0.5. */
export function peakFrequency(series: readonly Series[]): number {
  const size = powerOfTwoFrom(2 * series[0].re.length);
  const powers = zeros(size);
  const work = transformerOf(size);
  for (const values of series) {
    interleave(work.values.fill(0), values);
    work.transform();
    work.addPowersTo(powers, 1);
  }
  const bin = indexOfLargest(powers);
  let frequency = (bin < size / 2 ? bin : bin - size) / size;
  for (let round = 0; round < 2; round++) {
    frequency += Math.max(-1 / size, Math.min(1 / size, climb(series, frequency)));
  }
  return frequency;
}

/** The power spectrum of complex samples under a Hann window, added to `powers`, whose length is the frame's. */
export function addPeriodogram(powers: Float64Array, samples: Samples): void {
  const work = transformerOf(powers.length);
  work.values.set(samples.subarray(0, 2 * work.size));
  work.kernels.applyHann(work.values.byteOffset, work.twiddles.byteOffset, work.size);
  const spectrum = work.transform();
  // One sample that is not a number would spoil every frame added to it.
  if (Number.isFinite(spectrum[0] + spectrum[1])) work.addPowersTo(powers, 1);
}
