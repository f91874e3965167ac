import type { SampleArray, SampleFormat } from "../../dsp/samples.js";

/** In the units of the samples as read; I and Q count together. */
export interface Levels {
  mean: number;
  rms: number;
  peak: number;
  /** Null where the samples have no full scale. */
  clipped_fraction: number | null;
  /** For 4 bits or fewer: the share of each code, from the lowest. */
  code_fractions?: number[];
}

const MOST_BITS_LISTED = 4;

function countBytes(values: Int8Array, counts: Float64Array): void {
  for (let n = 0; n < values.length; n++) counts[values[n] + 128]++;
}

export class LevelMeter {
  /** 8-bit values are only counted, which is several times quicker than summing them. */
  private readonly counts = new Float64Array(256);
  private readonly totals = { count: 0, sum: 0, squares: 0, peak: 0, clipped: 0 };

  constructor(private readonly format: SampleFormat) {}

  add(values: SampleArray): void {
    if (values instanceof Int8Array) countBytes(values, this.counts);
    else for (let n = 0; n < values.length; n++) this.enter(values[n], 1);
  }

  /** Call it once, after the last samples. */
  finish(): Levels {
    for (const [index, times] of this.counts.entries()) if (times > 0) this.enter(index - 128, times);
    const { count, sum, squares, peak, clipped } = this.totals;
    const { bits, fullScale } = this.format;
    const shareOf = (_: unknown, code: number): number => this.counts[128 + 2 * code - (2 ** bits - 1)] / count;
    return {
      mean: sum / count,
      rms: Math.sqrt(squares / count),
      peak,
      clipped_fraction: fullScale === undefined ? null : clipped / count,
      code_fractions: bits <= MOST_BITS_LISTED ? Array.from({ length: 2 ** bits }, shareOf) : undefined,
    };
  }

  private enter(value: number, times: number): void {
    const { totals } = this;
    const size = Math.abs(value);
    totals.count += times;
    totals.sum += times * value;
    totals.squares += times * value * value;
    if (size > totals.peak) totals.peak = size;
    if (size >= (this.format.fullScale ?? Infinity)) totals.clipped += times;
  }
}
