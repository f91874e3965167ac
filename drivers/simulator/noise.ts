import type { FrontEnd } from "./front-end.js";
import type { RandomKey } from "./random.js";
import { NOISE_LEVELS, type Workspace } from "./workspace.js";

/** Keeps the factorisation away from exact nulls. It is 60 dB below the filtered noise. */
const SPECTRUM_FLOOR = 1e-6;
const SCHUR_PASSES = 20_000;

const density = (x: number): number => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);

/** The normal probability from 0 to x (Marsaglia, 2004). */
function probabilityTo(x: number): number {
  let sum = x;
  for (let term = x, k = 3; term > 1e-16 * sum; k += 2) {
    term *= (x * x) / k;
    sum += term;
  }
  return sum * density(x);
}

let normalLevels: Float64Array | undefined;

/** The means of equally likely slices of the normal distribution, scaled to a variance of 1. */
function makeNormalLevels(): Float64Array {
  const levels = new Float64Array(NOISE_LEVELS);
  const half = NOISE_LEVELS / 2;
  let [edge, below, sumOfSquares] = [0, density(0), 0];
  for (let k = 1; k <= half; k++) {
    for (let step = 1; k < half && step > 1e-7; edge += step) {
      step = (k / NOISE_LEVELS - probabilityTo(edge)) / density(edge);
    }
    const above = k < half ? density(edge) : 0;
    levels[half + k - 1] = below - above;
    levels[half - k] = above - below;
    sumOfSquares += (below - above) ** 2;
    below = above;
  }
  return levels.map((level) => level / Math.sqrt(sumOfSquares / half));
}

/**
 * Taps that give white noise at the output's rate the spectrum that filtering and decimating would, folded part and
 * all. They are the spectral factor of its autocorrelation, by Schur's algorithm.
 */
export function foldedNoiseTaps({ taps, decimation }: Pick<FrontEnd, "taps" | "decimation">): Float64Array {
  if (decimation === 1 || taps.length === 1) return taps;
  const correlation = Float64Array.from({ length: Math.ceil(taps.length / decimation) }, (_, lag) =>
    taps.reduce((sum, tap, k) => sum + tap * (taps[k + lag * decimation] ?? 0), 0),
  );
  correlation[0] *= 1 + SPECTRUM_FLOOR;
  const factor = correlation.map((value) => value / Math.sqrt(correlation[0]));
  const rest = Float64Array.of(...factor, 0);
  for (let pass = 0; pass < SCHUR_PASSES; pass++) {
    const reflection = rest[1] / factor[0];
    const size = Math.sqrt(1 - reflection ** 2);
    for (let k = 0; k < factor.length; k++) {
      rest[k] = (rest[k + 1] - reflection * factor[k]) / size;
      factor[k] = size * factor[k] - reflection * rest[k];
    }
  }
  return factor;
}

/** Writes a chunk of noise to the floats at `sum`. Each chunk of a second depends on the key and its number alone. */
export type NoiseWriter = (sum: number, key: RandomKey, chunk: number, count: number) => void;

/** Noise of `gain` rms at the converter, shaped by `taps` at the output's rate. */
export function noiseWriter(workspace: Workspace, frontEnd: FrontEnd, taps: Float64Array, gain: number): NoiseWriter {
  const { kernels } = workspace;
  const { parts, chunkSamples } = frontEnd;
  const scratch = workspace.reserve(2 * parts * chunkSamples);
  normalLevels ??= makeNormalLevels();
  // The kernel's Hadamard transform doubles the levels.
  workspace.float32(0, NOISE_LEVELS).set(normalLevels.map((level) => (level * gain) / 2));
  if (taps.length === 1) {
    return (sum, key, chunk, count) => kernels.whiteNoise(sum, count * parts, scratch, key[0], key[1], chunk);
  }

  const historyValues = (taps.length - 1) * parts;
  const history = workspace.reserve(4 * (historyValues + parts * chunkSamples));
  const white = history + 4 * historyValues;
  const tapsAt = workspace.reserve(4 * taps.length);
  workspace.float32(tapsAt, taps.length).set(taps);
  const values = workspace.float32(history, historyValues + parts * chunkSamples);
  return (sum, key, chunk, count) => {
    kernels.whiteNoise(white, count * parts, scratch, key[0], key[1], chunk);
    kernels.colourNoise(sum, count * parts, white, tapsAt, taps.length, parts);
    values.copyWithin(0, count * parts, count * parts + historyValues);
  };
}
