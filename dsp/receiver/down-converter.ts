import { SignalError } from "../errors.js";
import type { Kernels } from "../kernels/kernels.js";
import type { SampleArray } from "../samples.js";
import { type Complex, phasor, scaled } from "./complex.js";
import type { Plan } from "./plan.js";
import { countedLevel } from "./quantiser.js";

/** Values held for each channel: few enough to stay in the processor's cache. */
const STAGED_VALUES = 1 << 15;
const INT16_MAX = 2 ** 15 - 1;
const INT32_MAX = 2 ** 31 - 1;

/** The values that one output reads: the filter's length, padded to whole vectors. */
function spanOf(plan: Plan): number {
  return Math.ceil((plan.taps.length * (plan.format.complex ? 2 : 1)) / 8) * 8;
}

/** The lengths, in floats, of the regions that a DownConverter needs. */
export function converterRegions(plan: Plan): { staged: number[]; taps: number[]; spare: number[] } {
  const span = spanOf(plan);
  return {
    staged: plan.tunedHz.map(() => STAGED_VALUES + 3 * span),
    taps: plan.tunedHz.map(() => 4 * span),
    spare: [2 * (STAGED_VALUES + 2 * span)],
  };
}

/** The low-pass filter moved to a band, as the weights of the re and of the im output for each input value. */
function bandWeights(plan: Plan, band: number): number[][] {
  const middle = (plan.taps.length - 1) / 2;
  const turnsPerSample = plan.tunedHz[band] / plan.format.sampleRateHz;
  const taps = Array.from(plan.taps, (tap, n): Complex => scaled(phasor((middle - n) * turnsPerSample), tap));
  if (!plan.format.complex) return [taps.map(({ re }) => re), taps.map(({ im }) => im)];
  return [taps.flatMap(({ re, im }) => [re, -im]), taps.flatMap(({ re, im }) => [im, re])];
}

/** Interleaves up to four rows of weights a vector at a time. Returns their scale: integers are as large as cannot overflow. */
function storeWeights(region: Float32Array, rows: number[][], sampleBytes: number): number {
  const lanes = sampleBytes === 4 ? 4 : 8;
  const target = sampleBytes === 4 ? region : new Int16Array(region.buffer, region.byteOffset, region.length);
  let peak = 0;
  let worstSum = 0;
  for (const row of rows) {
    const sums = [0, 0, 0, 0];
    row.forEach((weight, n) => {
      peak = Math.max(peak, Math.abs(weight));
      sums[(n >> 1) % 4] += Math.abs(weight);
    });
    worstSum = Math.max(worstSum, ...sums);
  }
  const scale = Math.min(INT16_MAX / peak, (INT32_MAX / 2 ** (8 * sampleBytes - 1) - rows[0].length) / worstSum);
  rows.forEach((row, output) => {
    row.forEach((weight, n) => {
      // Rounding that is symmetric about zero keeps the filter's phase exactly linear.
      const value = sampleBytes === 4 ? weight : Math.sign(weight) * Math.round(Math.abs(weight) * scale);
      target[(4 * Math.floor(n / lanes) + output) * lanes + (n % lanes)] = value;
    });
  });
  return sampleBytes === 4 ? 1 : scale;
}

/** Filters and decimates samples into each band's baseband. Output m reads the input from m times the decimation on. */
export class DownConverter {
  /** From a carrier's amplitude in the samples to that in the baseband. */
  readonly gain: number;
  readonly oneChannel: boolean;
  /** Values in one sample, and between outputs. */
  private readonly width: number;
  private readonly step: number;
  private readonly span: number;
  private readonly staged: SampleArray[];
  private stagedValues = 0;
  private readValues = 0;
  private readonly filter: Kernels["filterInt8"];
  private readonly countLarge: Kernels["countLargeInt8"];

  /** `like` shows the type and number of the channels. */
  constructor(
    private readonly plan: Plan,
    kernels: Kernels,
    private readonly regions: Record<"staged" | "taps" | "spare", Float32Array<ArrayBuffer>[]>,
    like: SampleArray[],
  ) {
    const bands = plan.tunedHz.length;
    if (like.length !== 1 && like.length !== bands) {
      throw new SignalError(`Choose one channel, or one for each band, not ${like.length} for ${bands}.`);
    }
    this.width = plan.format.complex ? 2 : 1;
    this.step = this.width * plan.decimation;
    this.span = spanOf(plan);
    const bytes = like[0].BYTES_PER_ELEMENT;
    const [type, name] =
      bytes === 1
        ? ([Int8Array, "Int8"] as const)
        : bytes === 2
          ? ([Int16Array, "Int16"] as const)
          : ([Float32Array, "Float"] as const);
    this.filter = kernels[`filter${name}`];
    this.countLarge = kernels[`countLarge${name}`];
    this.staged = like.map((_, channel) => {
      const { buffer, byteOffset } = regions.staged[channel];
      return new type(buffer, byteOffset, STAGED_VALUES + 2 * this.span);
    });
    const weights = plan.tunedHz.map((_, band) => bandWeights(plan, band));
    const scales = like.map((_, channel) =>
      storeWeights(regions.taps[channel], like.length === 1 ? weights.flat() : weights[channel], bytes),
    );
    this.gain = (scales[0] * this.width) / 2;
    this.oneChannel = like.length === 1;
  }

  /** Forgets the samples held, as after a gap. */
  clear(): void {
    this.stagedValues = this.readValues = 0;
  }

  /** Takes as many samples as there is room for, from `fromSample` of the arrays on, and returns their number. */
  stage(channels: SampleArray[], fromSample: number): number {
    const kept = this.stagedValues - this.readValues;
    const from = fromSample * this.width;
    const count = Math.min(channels[0].length - from, this.staged[0].length - kept);
    this.staged.forEach((staged, channel) => {
      staged.copyWithin(0, this.readValues, this.stagedValues);
      staged.set(channels[channel].subarray(from, from + count), kept);
    });
    this.readValues = 0;
    this.stagedValues = kept + count;
    return count / this.width;
  }

  /** The outputs that the samples held allow. */
  get available(): number {
    return Math.max(0, Math.floor((this.stagedValues - this.readValues - this.span) / this.step) + 1);
  }

  /** Writes `count` outputs to each band from sample `at` on, and returns `count` times the share at `countedLevel`. */
  convert(count: number, bands: Float32Array[], at: number): number {
    const level = countedLevel(this.plan.format);
    const spare = this.regions.spare[0].byteOffset;
    const outputs = bands.map((band) => band.byteOffset + 8 * at);
    let counted = 0;
    this.staged.forEach((staged, channel) => {
      const bytes = staged.BYTES_PER_ELEMENT;
      const input = staged.byteOffset + this.readValues * bytes;
      const groups = this.span / (bytes === 4 ? 4 : 8);
      const second = this.oneChannel ? (outputs[1] ?? spare) : spare;
      this.filter(input, this.step, this.regions.taps[channel].byteOffset, groups, count, outputs[channel], second);
      if (level === undefined) return;
      counted += this.countLarge(input, count * this.step, level) / this.staged.length;
    });
    this.readValues += count * this.step;
    return counted / this.step;
  }
}
