import { modulo } from "../signal.js";
import type { CodeLines } from "./code-lines.js";
import { phasor } from "./complex.js";
import { fft, powerOfTwoFrom } from "./fourier.js";
import type { Plan } from "./plan.js";

// A table is one period of a filtered code, finely sampled, with one point before it and two after.

/** Table points for each line, so that a cubic interpolates to better than -60 dB. */
const TABLE_POINTS = 6;

/** Σ lines[k] · weight(k) · exp(2πi · k · n / size), for k from -reach to reach. */
export function synthesise(lines: CodeLines, reach: number, weightOf: (line: number) => number): Float64Array {
  const size = powerOfTwoFrom(TABLE_POINTS * 2 * reach);
  const spectrum = new Float64Array(2 * size);
  for (let k = -reach; k <= reach; k++) {
    const { re, im } = lines[Math.abs(k)];
    const weight = weightOf(k);
    // Placed at -k, since the transform's exponent is negative.
    const at = 2 * modulo(-k, size);
    spectrum[at] = weight * re;
    spectrum[at + 1] = weight * (k < 0 ? -im : im);
  }
  const period = fft(spectrum);
  const table = new Float64Array(2 * size + 6);
  table.set(period.subarray(-2));
  table.set(period, 2);
  table.set(period.subarray(0, 4), 2 * size + 2);
  return table;
}

/** Where a period's baseband samples lie in a table. */
export interface Sampling {
  /** From the period's start to its first sample. */
  lateS: number;
  /** The carrier, whose phase is zero at that sample. */
  carrierHz: number;
  /** Samples left at zero at each end. */
  guard: number;
}

/** An array for one period, padded with a zero to the even length that the kernels take. */
export function periodArray({ periodSamples }: Plan): Float32Array {
  return new Float32Array(2 * (periodSamples + (periodSamples % 2)));
}

/** Lagrange's cubic. Nothing follows the loop: V8 would throw its compiled code away there on every call. */
function interpolate(
  plan: Plan,
  table: Float64Array,
  sampling: Sampling,
  values: Float32Array,
  slopes: Float32Array,
): void {
  const points = table.length / 2 - 3;
  const rateHz = points / plan.periodS;
  const first = sampling.lateS * rateHz;
  const step = points / plan.periodSamples;
  const turnsPerSample = modulo(sampling.carrierHz / plan.rateHz, 1);
  const from = sampling.guard;
  const to = plan.periodSamples - from;

  const turn = phasor(turnsPerSample);
  let { re: cos, im: sin } = phasor(from * turnsPerSample);
  for (let n = from; n < to; n++) {
    const position = first + n * step;
    const point = Math.min(position | 0, points - 1);
    const x = position - point;
    const at = 2 * point;
    const re0 = table[at + 2];
    const re2 = (table[at] + table[at + 4]) * 0.5 - re0;
    const re3 = (table[at + 6] - table[at] + 3 * (re0 - table[at + 4])) * (1 / 6);
    const re1 = table[at + 4] - re0 - re2 - re3;
    const im0 = table[at + 3];
    const im2 = (table[at + 1] + table[at + 5]) * 0.5 - im0;
    const im3 = (table[at + 7] - table[at + 1] + 3 * (im0 - table[at + 5])) * (1 / 6);
    const im1 = table[at + 5] - im0 - im2 - im3;
    const re = re0 + x * (re1 + x * (re2 + x * re3));
    const im = im0 + x * (im1 + x * (im2 + x * im3));
    const slopeRe = -rateHz * (re1 + x * (2 * re2 + 3 * x * re3));
    const slopeIm = -rateHz * (im1 + x * (2 * im2 + 3 * x * im3));
    values[2 * n] = re * cos - im * sin;
    values[2 * n + 1] = re * sin + im * cos;
    slopes[2 * n] = slopeRe * cos - slopeIm * sin;
    slopes[2 * n + 1] = slopeRe * sin + slopeIm * cos;
    const nextCos = cos * turn.re - sin * turn.im;
    sin = cos * turn.im + sin * turn.re;
    cos = nextCos;
  }
}

/** One period of a table and of its derivative by delay, on the carrier. */
export function sampleTable(
  plan: Plan,
  table: Float64Array,
  sampling: Sampling,
): Record<"values" | "slopes", Float32Array> {
  const [values, slopes] = [periodArray(plan), periodArray(plan)];
  interpolate(plan, table, sampling, values, slopes);
  return { values, slopes };
}
