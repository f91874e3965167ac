import { SignalError } from "../errors.js";
import { createWorkspace, type Kernels } from "../kernels/kernels.js";
import type { SampleBlock } from "../samples.js";
import { converterRegions, DownConverter, type Tally } from "./down-converter.js";
import type { Plan } from "./plan.js";

/** Room for a recording's block, and for what its reader fetches ahead. */
const INPUT_BYTES = 1 << 21;

/** Samples from the first index up to the second. */
export type Span = [number, number];

/** A stretch of each band's baseband. Whoever holds it may subtract from it; the next window reuses its memory. */
export interface Window {
  plan: Plan;
  /** The UTC second that it covers, counted from the recording's first. */
  second: number;
  /** The time of its first sample from the start of that second. */
  firstS: number;
  /** Complex, re and im alternating; zero where nothing was recorded. */
  bands: Float32Array[];
  length: number;
  /** What it is a window on. The rest is a margin, which the neighbouring windows hold too. */
  core: Span;
  recorded: Span[];
  /** Of the values recorded in the core, the share that reach `countedLevel`. */
  countedShare: number;
  /** From a carrier's amplitude in the samples to that in the baseband. */
  gain: number;
  /** The bands were sampled together. */
  oneChannel: boolean;
  kernels: Kernels;
  /** Room in the kernels' memory for three replicas, and for the sums of each period. */
  replicas: Float32Array[];
  sums: Float32Array;
}

export interface Framing {
  /** The baseband sample at which the first window's core starts. */
  first: number;
  coreSamples: number;
  marginSamples: number;
}

/** A window on each UTC second. The margin holds the periods that straddle its ends, and those that overlap them. */
export function eachSecond(plan: Plan): Framing {
  const first = Math.ceil(-plan.firstS * plan.rateHz);
  return { first, coreSamples: plan.rateHz, marginSamples: 3 * plan.periodSamples };
}

function overlap([from, to]: Span, [start, end]: Span): Span {
  return [Math.max(from, start), Math.min(to, end)];
}

/** The recorded spans within a window's core. */
export function recordedCore({ recorded, core }: Pick<Window, "recorded" | "core">): Span[] {
  return recorded.map((span) => overlap(span, core)).filter(([from, to]) => to > from);
}

export function samplesIn(spans: Span[]): number {
  return spans.reduce((sum, [from, to]) => sum + to - from, 0);
}

function emptyTally(): Tally {
  return { large: 0, all: 0 };
}

/** Cuts a stream of blocks into windows, in constant memory and whatever the blocks' lengths. */
export class Baseband {
  private readonly workspace;
  private readonly length: number;
  private readonly core: Span;
  private converter?: DownConverter;
  private second = 0;
  /** The next input sample that is wanted, and the end of the last block. */
  private nextSample = 0;
  private endSample = 0;
  /** Where the next output goes, as an index into the current window. */
  private at: number;
  private recorded: Span[] = [];
  /** In the core, and after it. */
  private counted = [emptyTally(), emptyTally()];

  constructor(
    private readonly plan: Plan,
    private readonly framing: Framing,
  ) {
    const { first, coreSamples, marginSamples } = framing;
    this.length = coreSamples + 2 * marginSamples;
    this.core = [marginSamples, marginSamples + coreSamples];
    this.at = marginSamples - first;
    const replica = 2 * (plan.periodSamples + 1);
    this.workspace = createWorkspace({
      input: [INPUT_BYTES / 4],
      ...converterRegions(plan),
      bands: plan.tunedHz.map(() => 2 * (this.length + 2)),
      // What the next window has in common with this one, kept from the subtractions.
      shared: plan.tunedHz.map(() => 4 * marginSamples),
      replicas: [replica, replica, replica],
      sums: [4 * Math.ceil(this.length / plan.periodSamples)],
    });
  }

  /** A block that lies here is filtered where it is. */
  get inputMemory(): Uint8Array<ArrayBuffer> {
    const [{ buffer, byteOffset, byteLength }] = this.workspace.regions.input;
    return new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** The windows that this block completes. */
  *push({ firstSample, channels }: SampleBlock): Generator<Window> {
    const { kernels, regions } = this.workspace;
    this.converter ??= new DownConverter(this.plan, kernels, regions, channels);
    if (firstSample < this.endSample) {
      throw new SignalError(`The samples run backwards, from ${this.endSample} to ${firstSample}.`);
    }
    this.endSample = firstSample + channels[0].length / (this.plan.format.complex ? 2 : 1);
    if (firstSample > this.nextSample) {
      this.converter.clear();
      yield* this.skipTo(Math.ceil(firstSample / this.plan.decimation));
    }
    while (this.nextSample < this.endSample) {
      this.nextSample += this.converter.stage(channels, this.nextSample - firstSample);
      while (this.converter.available > 0) {
        this.convert(this.converter);
        if (this.at === this.length) yield* this.advance();
      }
      this.converter.keepRest();
    }
  }

  /** The last window, which the stream left unfinished. */
  *finish(): Generator<Window> {
    yield* this.advance();
  }

  /** The baseband sample at index 0 of the current window. */
  private get origin(): number {
    return this.framing.first + this.second * this.framing.coreSamples - this.framing.marginSamples;
  }

  private *skipTo(output: number): Generator<Window> {
    this.nextSample = output * this.plan.decimation;
    this.at = output - this.origin;
    while (this.at >= this.length && this.recorded.length > 0) yield* this.advance();
    const emptyWindows = Math.max(0, Math.floor((this.at - this.length) / this.framing.coreSamples) + 1);
    this.second += emptyWindows;
    this.at -= emptyWindows * this.framing.coreSamples;
  }

  private convert(converter: DownConverter): void {
    const inCore = this.at < this.core[1];
    const count = Math.min(converter.available, (inCore ? this.core[1] : this.length) - this.at);
    converter.tally(count, this.at, this.counted[inCore ? 0 : 1]);
    converter.convert(count, this.workspace.regions.bands, this.at);
    const last = this.recorded.at(-1);
    if (last?.[1] === this.at) last[1] += count;
    else this.recorded.push([this.at, this.at + count]);
    this.at += count;
  }

  private window({ gain, oneChannel }: DownConverter): Window {
    const { plan, second, length, core, recorded } = this;
    const { kernels, regions } = this.workspace;
    const { bands, replicas, sums } = regions;
    const firstS = plan.firstS + (this.framing.first - this.framing.marginSamples) / plan.rateHz;
    const countedShare = this.counted[0].large / this.counted[0].all || 0;
    return {
      plan,
      second,
      firstS,
      bands,
      length,
      core,
      recorded,
      countedShare,
      gain,
      oneChannel,
      kernels,
      replicas,
      sums: sums[0],
    };
  }

  private *advance(): Generator<Window> {
    const { regions } = this.workspace;
    const { length, core, recorded } = this;
    const { coreSamples } = this.framing;
    for (const band of regions.bands) {
      for (let gap = 0; gap <= recorded.length; gap++) {
        band.fill(0, 2 * (recorded[gap - 1]?.[1] ?? 0), 2 * (recorded[gap]?.[0] ?? band.length));
      }
    }
    regions.bands.forEach((band, index) => {
      regions.shared[index].set(band.subarray(2 * coreSamples, 2 * length));
    });
    if (this.converter && recordedCore({ recorded, core }).length > 0) yield this.window(this.converter);
    regions.bands.forEach((band, index) => {
      band.set(regions.shared[index]);
    });
    this.recorded = recorded
      .filter(([, to]) => to > coreSamples)
      .map(([from, to]): Span => [Math.max(0, from - coreSamples), to - coreSamples]);
    this.counted = [this.counted[1], emptyTally()];
    this.at -= coreSamples;
    this.second++;
  }
}
