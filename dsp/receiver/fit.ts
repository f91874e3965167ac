import type { Span, Window } from "./baseband.js";
import { type Complex, minus, over, plus, power, times, ZERO } from "./complex.js";
import type { Replica } from "./replica.js";

/** A replica fitted to consecutive periods of one band, with an amplitude and a phase for each period. */
export class Fit<R extends Replica = Replica> {
  /** In units of the replica's model. */
  readonly amplitudes: Complex[];
  /** The slope correlator's output in the same units, less the model's own part. */
  readonly slopes: Complex[];
  /** Periods that hold samples that are not numbers. */
  readonly spoilt: boolean[];
  /** What is at present subtracted from the window. */
  private readonly removed: Complex[];

  constructor(
    private readonly window: Window,
    private readonly band: number,
    readonly replica: R,
    /** The window's sample at which the first period starts. */
    readonly first: number,
    count: number,
  ) {
    this.amplitudes = Array(count).fill(ZERO);
    this.slopes = Array(count).fill(ZERO);
    this.removed = Array(count).fill(ZERO);
    this.spoilt = Array(count).fill(false);
  }

  /** Correlates with what is left in the window, and if asked, subtracts what that adds to the amplitudes. */
  refine(subtract: boolean): void {
    const { kernels, replicas, sums } = this.window;
    const { model, prompt, slope, promptGain, slopeLeak } = this.replica;
    replicas[0].set(model);
    replicas[1].set(prompt);
    replicas[2].set(slope);
    const [modelAt, promptAt, slopeAt] = replicas.map((replica) => replica.byteOffset);
    const samples = model.length / 2;
    for (let period = 0; period < this.amplitudes.length; period++) {
      const at = this.addressOf(period);
      kernels.correlate(at, promptAt, slopeAt, samples, sums.byteOffset);
      this.spoilt[period] = !Number.isFinite(sums[0] + sums[1] + sums[2] + sums[3]);
      if (this.spoilt[period]) continue;
      const rest = over({ re: sums[0], im: sums[1] }, promptGain);
      this.amplitudes[period] = plus(this.removed[period], rest);
      this.slopes[period] = over(minus({ re: sums[2], im: sums[3] }, times(slopeLeak, rest)), promptGain);
      if (!subtract) continue;
      kernels.subtract(at, modelAt, samples, rest.re, rest.im);
      this.removed[period] = this.amplitudes[period];
    }
  }

  /** Adds back all that was subtracted. */
  restore(): void {
    const { kernels, replicas } = this.window;
    const { model } = this.replica;
    replicas[0].set(model);
    this.removed.forEach(({ re, im }, period) => {
      if (re !== 0 || im !== 0)
        kernels.subtract(this.addressOf(period), replicas[0].byteOffset, model.length / 2, -re, -im);
    });
    this.removed.fill(ZERO);
  }

  get meanPower(): number {
    return this.amplitudes.reduce((sum, amplitude) => sum + power(amplitude), 0) / this.amplitudes.length;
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
  for (let round = 0; round < 2; round++) for (const fit of fits) fit.refine(true);
}
