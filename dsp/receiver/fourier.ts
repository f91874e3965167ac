import FFT from "fft.js";
import { phasor, TURN_RAD } from "./complex.js";
import { rotated, type Series } from "./series.js";
import { dot, indexOfLargest, multiplied, ramp, total } from "./vectors.js";

// Complex arrays alternate re and im.

const transforms = new Map<number, FFT>();
const hannWindows = new Map<number, Float64Array>();

export function powerOfTwoFrom(least: number): number {
  return 2 ** Math.max(2, Math.ceil(Math.log2(least)));
}

/** X[k] = Σ x[n] · exp(-2πi · k · n / size), for a size that is a power of two. */
export function fft(values: Float64Array, out: Float64Array = new Float64Array(values.length)): Float64Array {
  const size = values.length / 2;
  const transform = transforms.get(size) ?? new FFT(size);
  transforms.set(size, transform);
  transform.transform(out, values);
  return out;
}

function multiplyInto(out: Float64Array, a: ArrayLike<number>, b: Float64Array, count: number): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1];
    out[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at];
    out[at] = re;
  }
}

function phasors(count: number, turnsAt: (n: number) => number): Float64Array {
  const values = new Float64Array(2 * count);
  for (let n = 0; n < count; n++) {
    const { re, im } = phasor(turnsAt(n));
    values[2 * n] = re;
    values[2 * n + 1] = im;
  }
  return values;
}

export interface FrequencyGrid {
  /** In cycles a sample. */
  first: number;
  step: number;
  count: number;
}

/** The Fourier transform of `length` samples on any even grid of frequencies (Bluestein's chirp-z algorithm). */
export function gridTransform(length: number, grid: FrequencyGrid): (values: ArrayLike<number>) => Float64Array {
  const size = powerOfTwoFrom(length + grid.count - 1);
  const chirpTurns = (n: number): number => (grid.step * n * n) / 2;
  const before = phasors(length, (n) => -grid.first * n - chirpTurns(n));
  const after = phasors(grid.count, (k) => -chirpTurns(k));
  const kernel = fft(phasors(size, (n) => chirpTurns(n < grid.count ? n : n - size)));
  const work = new Float64Array(2 * size);
  const spectrum = new Float64Array(2 * size);
  return (values) => {
    multiplyInto(work.fill(0), values, before, length);
    multiplyInto(spectrum, fft(work, spectrum), kernel, size);
    // A second forward transform is the inverse one, read backwards.
    fft(spectrum, work);
    const out = new Float64Array(2 * grid.count);
    for (let k = 0; k < grid.count; k++) {
      const from = 2 * ((size - k) % size);
      out[2 * k] = work[from] / size;
      out[2 * k + 1] = work[from + 1] / size;
    }
    multiplyInto(out, out, after, grid.count);
    return out;
  };
}

/** Adds the squared magnitudes of a complex array to `powers`. */
export function addPowers(powers: Float64Array, values: Float64Array, weight: number): void {
  for (let k = 0; k < powers.length; k++) powers[k] += weight * (values[2 * k] ** 2 + values[2 * k + 1] ** 2);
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

function interleaved({ re, im }: Series, size: number): Float64Array {
  const padded = new Float64Array(2 * size);
  for (let n = 0; n < re.length; n++) {
    padded[2 * n] = re[n];
    padded[2 * n + 1] = im[n];
  }
  return padded;
}

/** The strongest frequency that series of one length have in common, in cycles a value, within ±0.5. */
export function peakFrequency(series: readonly Series[]): number {
  const size = powerOfTwoFrom(2 * series[0].re.length);
  const powers = new Float64Array(size);

  for (const values of series) addPowers(powers, fft(interleaved(values, size)), 1);
  const bin = indexOfLargest(powers);
  let frequency = (bin < size / 2 ? bin : bin - size) / size;
  for (let round = 0; round < 2; round++) {
    frequency += Math.max(-1 / size, Math.min(1 / size, climb(series, frequency)));
  }
  return frequency;
}

/** The power spectrum of complex samples under a Hann window, added to `powers`, whose length is the frame's. */
export function addPeriodogram(powers: Float64Array, samples: ArrayLike<number>): void {
  const size = powers.length;
  const hann = hannWindows.get(size) ?? powers.map((_, n) => Math.sin((Math.PI * n) / size) ** 2);
  hannWindows.set(size, hann);
  const frame = new Float64Array(2 * size);
  for (let at = 0; at < frame.length; at++) frame[at] = hann[at >> 1] * samples[at];
  const spectrum = fft(frame);
  // One sample that is not a number would spoil every frame added to it.
  if (Number.isFinite(spectrum[0] + spectrum[1])) addPowers(powers, spectrum, 1);
}
