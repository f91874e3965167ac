import { asDoubles, borrowScratch } from "../kernels/kernels.js";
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

/** One period of a table and of its derivative by delay, on the carrier. */
export function sampleTable(
  plan: Plan,
  table: Float64Array,
  { lateS, carrierHz, guard }: Sampling,
): Record<"values" | "slopes", Float32Array> {
  const [values, slopes] = [periodArray(plan), periodArray(plan)];
  const { kernels, arrays } = borrowScratch([2 * table.length, values.length, slopes.length]);
  asDoubles(arrays[0]).set(table);
  const points = table.length / 2 - 3;
  const pointsPerS = points / plan.periodS;
  const turnsPerSample = modulo(carrierHz / plan.rateHz, 1);
  const [start, turn] = [phasor(guard * turnsPerSample), phasor(turnsPerSample)];
  const to = plan.periodSamples - guard;
  kernels.interpolate(
    arrays[0].byteOffset,
    points,
    lateS * pointsPerS,
    points / plan.periodSamples,
    guard,
    to,
    start.re,
    start.im,
    turn.re,
    turn.im,
    -pointsPerS,
    arrays[1].byteOffset,
    arrays[2].byteOffset,
  );
  values.set(arrays[1].subarray(2 * guard, 2 * to), 2 * guard);
  slopes.set(arrays[2].subarray(2 * guard, 2 * to), 2 * guard);
  return { values, slopes };
}
