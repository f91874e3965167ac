import type { Span, Window } from "./baseband.js";
import { type Complex, minus, over, times, ZERO } from "./complex.js";
import type { Replica } from "./replica.js";

/** Adds the kernel's prompt sums, four floats apart, to a complex array. Sums that are not numbers are left out. */
function addPrompts(totals: Float64Array, sums: Float32Array): void {
  for (let at = 0; at < totals.length; at += 2) {
    if (!Number.isFinite(sums[2 * at] + sums[2 * at + 1])) continue;
    totals[at] += sums[2 * at];
    totals[at + 1] += sums[2 * at + 1];
  }
}

/** A replica fitted to consecutive periods of one band, with an amplitude and a phase for each period. */
export class Fit<R extends Replica = Replica> {
  /** For each period, the prompt and slope correlators' sums on what was last left in the window. */
  private readonly sums: Float32Array;
  /** The prompt sums of all that is at present subtracted from the window, and of all but the last part. */
  private readonly removed: Float64Array;
  private readonly removedBefore: Float64Array;
  private periodsSeen = 0;

  constructor(
    private readonly window: Window,
    private readonly band: number,
    readonly replica: R,
    /** The window's sample at which the first period starts. */
    readonly first: number,
    readonly periods: number,
  ) {
    this.sums = new Float32Array(4 * periods);
    this.removed = new Float64Array(2 * periods);
    this.removedBefore = new Float64Array(2 * periods);
  }

  /** Correlates the periods not yet seen that end before a sample, and leaves the window as it is. */
  look(untilSample: number = this.window.length): void {
    const until = Math.min(this.periods, Math.floor((untilSample - this.first) / this.window.plan.periodSamples));
    if (until > this.periodsSeen) this.correlate(this.periodsSeen, until, false);
  }

  /** Correlates with what is left in the window, and subtracts what that adds to the amplitudes. */
  refine(): void {
    this.correlate(0, this.periods, true);
    this.removedBefore.set(this.removed);
    addPrompts(this.removed, this.sums);
  }

  /** Adds back all that was subtracted. The fit is of no more use. */
  restore(): void {
    const { kernels, replicas, plan } = this.window;
    replicas[0].set(this.replica.model);
    for (let period = 0; period < this.periods; period++) {
      const { re, im } = over(
        { re: this.removed[2 * period], im: this.removed[2 * period + 1] },
        this.replica.promptGain,
      );
      kernels.subtract(this.addressOf(period), replicas[0].byteOffset, plan.periodSamples, -re, -im);
    }
  }

  /** Whether a period's samples were all numbers. */
  isSound(period: number): boolean {
    return Number.isFinite(this.sums[4 * period] + this.sums[4 * period + 3]);
  }

  /** In units of the replica's model. */
  amplitude(period: number): Complex {
    const re = this.removedBefore[2 * period] + this.sums[4 * period];
    const im = this.removedBefore[2 * period + 1] + this.sums[4 * period + 1];
    return this.isSound(period) ? over({ re, im }, this.replica.promptGain) : ZERO;
  }

  /** The slope correlator's output in the same units, less the model's own part. */
  slope(period: number): Complex {
    const { sums } = this;
    const { promptGain, slopeLeak } = this.replica;
    const own = times(slopeLeak, over({ re: sums[4 * period], im: sums[4 * period + 1] }, promptGain));
    return over(minus({ re: sums[4 * period + 2], im: sums[4 * period + 3] }, own), promptGain);
  }

  private correlate(from: number, until: number, subtract: boolean): void {
    const { kernels, replicas, sums, plan } = this.window;
    const { model, prompt, slope, promptGain } = this.replica;
    if (subtract) replicas[0].set(model);
    replicas[1].set(prompt);
    replicas[2].set(slope);
    const { re, im } = over({ re: 1, im: 0 }, promptGain);
    kernels.fitPeriods(
      this.addressOf(from),
      plan.periodSamples,
      until - from,
      replicas[1].byteOffset,
      replicas[2].byteOffset,
      sums.byteOffset,
      subtract ? replicas[0].byteOffset : 0,
      re,
      im,
    );
    this.sums.set(sums.subarray(0, 4 * (until - from)), 4 * from);
    this.periodsSeen = until;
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
