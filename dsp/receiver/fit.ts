import type { Span, Window } from "./baseband.js";
import { type Complex, over, times } from "./complex.js";
import type { Replica } from "./replica.js";
import { added, type Series, timesConstant, valueAt } from "./series.js";
import { type Mask, zeros } from "./vectors.js";

function zeroSeries(length: number): Series {
  return { re: zeros(length), im: zeros(length) };
}

/** A replica fitted to consecutive periods of one band, with an amplitude and a phase for each period. */
export class Fit<R extends Replica = Replica> {
  /** The periods whose samples were all numbers. The others count as zero. */
  readonly sound: Mask;
  /** The correlators' sums on what was last left in the window. */
  private readonly promptSums: Series;
  private readonly slopeSums: Series;
  /** The prompt sums of all that is at present subtracted from the window, and of all but the last part. */
  private removed: Series;
  private removedBefore: Series;
  /** From a sum to an amplitude. */
  private readonly scale: Complex;

  constructor(
    private readonly window: Window,
    private readonly band: number,
    readonly replica: R,
    /** The window's sample at which the first period starts. */
    readonly first: number,
    readonly periods: number,
  ) {
    this.sound = zeros(periods);
    this.promptSums = zeroSeries(periods);
    this.slopeSums = zeroSeries(periods);
    this.removed = this.removedBefore = zeroSeries(periods);
    this.scale = over({ re: 1, im: 0 }, replica.promptGain);
  }

  /** Correlates, and leaves the window as it is. */
  look(): void {
    this.correlate(false);
  }

  /** Correlates with what is left in the window, and subtracts what that adds to the amplitudes. */
  refine(): void {
    this.correlate(true);
    this.removedBefore = this.removed;
    this.removed = added(this.removed, this.promptSums);
  }

  /** Adds back all that was subtracted. The fit is of no more use. */
  restore(): void {
    const { kernels, replicas, plan } = this.window;
    replicas[0].set(this.replica.model);
    for (let period = 0; period < this.periods; period++) {
      const { re, im } = times(valueAt(this.removed, period), this.scale);
      kernels.subtract(this.addressOf(period), replicas[0].byteOffset, plan.periodSamples, -re, -im);
    }
  }

  /** In units of the replica's model. */
  amplitudes(): Series {
    return timesConstant(added(this.removedBefore, this.promptSums), this.scale);
  }

  /** The slope correlator's output in the same units, less the model's own part. */
  slopes(): Series {
    const own = timesConstant(this.promptSums, times(this.replica.slopeLeak, this.scale));
    return timesConstant(added(this.slopeSums, own, -1), this.scale);
  }

  private correlate(subtract: boolean): void {
    const { kernels, replicas, sums, plan } = this.window;
    const { model, prompt, slope } = this.replica;
    if (subtract) replicas[0].set(model);
    replicas[1].set(prompt);
    replicas[2].set(slope);
    const { re, im } = this.scale;
    kernels.fitPeriods(
      this.addressOf(0),
      plan.periodSamples,
      this.periods,
      replicas[1].byteOffset,
      replicas[2].byteOffset,
      sums.byteOffset,
      subtract ? replicas[0].byteOffset : 0,
      re,
      im,
    );
    this.keep(sums);
  }

  private keep(sums: Float32Array): void {
    for (let period = 0, at = 0; period < this.periods; period++, at += 4) {
      const sound = Number.isFinite(sums[at] + sums[at + 1] + sums[at + 2] + sums[at + 3]);
      this.sound[period] = sound ? 1 : 0;
      this.promptSums.re[period] = sound ? sums[at] : 0;
      this.promptSums.im[period] = sound ? sums[at + 1] : 0;
      this.slopeSums.re[period] = sound ? sums[at + 2] : 0;
      this.slopeSums.im[period] = sound ? sums[at + 3] : 0;
    }
  }

  private addressOf(period: number): number {
    return this.window.bands[this.band].byteOffset + 8 * (this.first + period * this.window.plan.periodSamples);
  }
}

/** The first and the number of the whole periods within a span, for periods of which one starts at `start`. */
export function periodsWithin([from, to]: Span, start: number, periodSamples: number): [number, number] {
  const first = start + Math.ceil((from - start) / periodSamples) * periodSamples;
  return [first, Math.max(0, Math.floor((to - first) / periodSamples))];
}

/**
 * Fits everything at once, and leaves the residual in the window. Codes correlate by a few percent over a period, so
 * two rounds (Gauss-Seidel) reach the joint least-squares solution. Put the strongest first.
 */
export function fitTogether(fits: readonly Fit[]): void {
  for (let round = 0; round < 2; round++) for (const fit of fits) fit.refine();
}
