import { SignalError } from "../errors.js";
import type { Kernels } from "../kernels/kernels.js";
import type { SampleArray } from "../samples.js";
import { type Complex, phasor, scaled } from "./complex.js";
import type { Plan } from "./plan.js";
import { countedLevel } from "./quantiser.js";

/** Values held for each channel: few enough to stay in the processor's second-level cache. */
const STAGED_VALUES = 1 << 18;
/** Levels are counted in the first outputs of every so many. */
const TALLY = { outputs: 512, every: 4096 };
const INT16_MAX = 2 ** 15 - 1;
const INT32_MAX = 2 ** 31 - 1;

/** Of the values looked at, those that reach `countedLevel`. */
export interface Tally {
  large: number;
  all: number;
}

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

/** What integer weights are multiplied by: as much as cannot overflow one of the kernel's `sums` for an output. */
function weightScale(rows: number[][], sampleBytes: number, sums: number): number {
  let peak = 0;
  let worstSum = 0;
  for (const row of rows) {
    const totals = new Float64Array(sums);
    row.forEach((weight, n) => {
      peak = Math.max(peak, Math.abs(weight));
      totals[(n >> 1) % sums] += Math.abs(weight);
    });
    worstSum = Math.max(worstSum, ...totals);
  }
  return Math.min(INT16_MAX / peak, (INT32_MAX / 2 ** (8 * sampleBytes - 1) - rows[0].length) / worstSum);
}

/** The first half of an even or odd row. A middle weight meets its value twice. */
function firstHalf(row: number[]): number[] {
  return row.slice(0, Math.ceil(row.length / 2)).map((weight, n) => (2 * n + 1 === row.length ? weight / 2 : weight));
}

/** The same for `filterThreeSteps`: the first half of each step, in a vector of its own. */
function stepHeads(row: number[], step: number): number[] {
  const padded = [0, ...row, 0];
  return [0, 1, 2].flatMap((k) => {
    const head = firstHalf(padded.slice(k * step, (k + 1) * step));
    return Array.from({ length: 8 }, (_, n) => head[n] ?? 0);
  });
}

/** Interleaves up to four rows of weights a vector at a time. */
function storeWeights(target: Float32Array | Int16Array, rows: number[][], scale: number): void {
  const lanes = 16 / target.BYTES_PER_ELEMENT;
  rows.forEach((row, output) => {
    row.forEach((weight, n) => {
      // Rounding that is symmetric about zero keeps the filter's phase exactly linear.
      const value = target instanceof Int16Array ? Math.sign(weight) * Math.round(Math.abs(weight) * scale) : weight;
      target[(4 * Math.floor(n / lanes) + output) * lanes + (n % lanes)] = value;
    });
  });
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
  /** What the filter reads: `staged`, or a block that is in the kernels' memory already. */
  private input: SampleArray[];
  private stagedValues = 0;
  private readValues = 0;
  private readonly groups: number;
  private readonly filter: Kernels["filterMirrored"];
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
    const mirrored = bytes === 1 && !plan.format.complex;
    this.groups = Math.ceil(this.span / (mirrored ? 16 : bytes === 4 ? 4 : 8));
    const threeSteps = mirrored && this.groups === 3 && this.step <= 16 && plan.taps.length + 2 === 3 * this.step;
    this.filter = kernels[threeSteps ? "filterThreeSteps" : mirrored ? "filterMirrored" : (`filter${name}` as const)];
    this.countLarge = kernels[`countLarge${name}`];
    this.staged = like.map((_, channel) => {
      const { buffer, byteOffset } = regions.staged[channel];
      return new type(buffer, byteOffset, STAGED_VALUES + 2 * this.span);
    });
    this.input = this.staged;
    const weights = plan.tunedHz.map((_, band) => bandWeights(plan, band));
    const scale = bytes === 4 ? 1 : weightScale(weights.flat(), bytes, mirrored ? 1 : 4);
    this.gain = (scale * this.width) / 2;
    this.oneChannel = like.length === 1;
    like.forEach((_, channel) => {
      const rows = this.oneChannel ? weights.flat() : weights[channel];
      const region = regions.taps[channel];
      const target = bytes === 4 ? region : new Int16Array(region.buffer, region.byteOffset, region.length);
      const stored = rows.map((row) => (threeSteps ? stepHeads(row, this.step) : mirrored ? firstHalf(row) : row));
      storeWeights(target, stored, scale);
    });
  }

  /** Forgets the samples held, as after a gap. */
  clear(): void {
    this.stagedValues = this.readValues = 0;
  }

  /** Takes as many samples as there is room for, from `fromSample` of the arrays on, and returns their number. */
  stage(channels: SampleArray[], fromSample: number): number {
    const kept = this.stagedValues;
    const from = fromSample * this.width;
    const inPlace = channels.every(({ buffer }) => buffer === this.staged[0].buffer);
    if (inPlace && from >= kept) {
      this.input = channels;
      this.readValues = from - kept;
      this.stagedValues = channels[0].length;
      return (this.stagedValues - from) / this.width;
    }
    // Of a block that is in place, only the join with the one before is copied.
    const count = Math.min(channels[0].length - from, inPlace ? this.span : this.staged[0].length - kept);
    this.staged.forEach((staged, channel) => {
      staged.set(channels[channel].subarray(from, from + count), kept);
    });
    this.stagedValues = kept + count;
    return count / this.width;
  }

  /** Keeps the samples that later outputs need. It must come between `stage` and the next, or the block's reuse. */
  keepRest(): void {
    this.staged.forEach((staged, channel) => {
      staged.set(this.input[channel].subarray(this.readValues, this.stagedValues));
    });
    this.input = this.staged;
    this.stagedValues -= this.readValues;
    this.readValues = 0;
  }

  /** The outputs that the samples held allow. */
  get available(): number {
    return Math.max(0, Math.floor((this.stagedValues - this.readValues - this.span) / this.step) + 1);
  }

  /** Counts levels in the input of the next `count` outputs, of which the first is number `at`. */
  tally(count: number, at: number, tally: Tally): void {
    const level = countedLevel(this.plan.format);
    if (level === undefined) return;
    for (let start = at - (at % TALLY.every); start < at + count; start += TALLY.every) {
      const from = Math.max(start, at) - at;
      const values = (Math.min(start + TALLY.outputs - at, count) - from) * this.step;
      for (let channel = 0; channel < this.staged.length && values > 0; channel++) {
        tally.large += this.countLarge(this.addressOf(channel, from), values, level);
        tally.all += values;
      }
    }
  }

  /** Writes `count` outputs to each band from sample `at` on. */
  convert(count: number, bands: Float32Array[], at: number): void {
    const last = this.plan.taps.length - 1;
    const second = this.oneChannel && bands[1] ? bands[1].byteOffset + 8 * at : this.regions.spare[0].byteOffset;
    for (let channel = 0; channel < this.staged.length; channel++) {
      const taps = this.regions.taps[channel].byteOffset;
      const first = bands[channel].byteOffset + 8 * at;
      this.filter(this.addressOf(channel, 0), this.step, taps, this.groups, count, first, second, last);
    }
    this.readValues += count * this.step;
  }

  private addressOf(channel: number, output: number): number {
    const { byteOffset, BYTES_PER_ELEMENT } = this.input[channel];
    return byteOffset + (this.readValues + output * this.step) * BYTES_PER_ELEMENT;
  }
}
