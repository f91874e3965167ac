import { modulo } from "../signal.js";
import type { Span, Window } from "./baseband.js";
import type { CodeLines } from "./code-lines.js";
import { Fit, periodsWithin } from "./fit.js";
import type { Plan } from "./plan.js";
import { CodeInBand, type CodeReplica } from "./replica.js";
import { eachPart, rotated, type Series, weighted } from "./series.js";
import { combined, type Mask, multiplied, zeros } from "./vectors.js";

/** A code in all of the signal's bands. */
export interface ReceivedCode {
  lines: CodeLines;
  bands: CodeInBand[];
}

export function receivedCode(plan: Plan, lines: CodeLines): ReceivedCode {
  return { lines, bands: plan.tunedHz.map((_, band) => new CodeInBand(plan, lines, band)) };
}

/** Where a code is thought to be. */
export interface Tuning {
  /** From the UTC second to the start of the code's period 0. */
  delayS: number;
  offsetHz: number;
}

export interface BandSeries extends Pick<CodeReplica, "curvaturePerS2" | "couplingRadPerS"> {
  /** Each period's amplitude, with its phase against the carrier at the tuning's offset. */
  prompts: Series;
  /** The same times the delay's excess over the tuning's. */
  slopes: Series;
}

/** What the correlators found in each period. Values of periods that are not usable are zero. */
export interface PeriodSeries extends Tuning {
  /** The first period's number, and the time of its centre within the window's second. */
  firstPeriod: number;
  firstS: number;
  periodS: number;
  usable: Mask;
  bands: BandSeries[];
}

/** A repeating pattern of signs, from any period on. */
export function signsFrom(pattern: Int8Array, firstPeriod: number, count: number): Float64Array {
  const signs = zeros(count);
  for (let at = -modulo(firstPeriod, pattern.length); at < count; at += pattern.length) {
    signs.set(pattern.subarray(Math.max(0, -at), count - at), Math.max(0, at));
  }
  return signs;
}

/** A code fitted to the whole periods within a span of a window. */
export class CodeFit {
  /** One for each band, and then any for what leaks between the bands. */
  readonly fits: Fit[];
  private readonly bands: Fit<CodeReplica>[];

  constructor(
    private readonly window: Window,
    code: ReceivedCode,
    readonly tuning: Tuning,
    span: Span = [0, window.length],
  ) {
    const { rateHz, periodSamples } = window.plan;
    const start = (tuning.delayS - window.firstS) * rateHz;
    const [first, count] = periodsWithin(span, Math.ceil(start), periodSamples);
    const lateS = (Math.ceil(start) - start) / rateHz;
    const periods = code.bands.map((inBand) => inBand.at(lateS, tuning.offsetHz));
    this.bands = periods.map(({ replica }, band) => new Fit(window, band, replica, first, count));
    const leaks = periods.flatMap(({ leaks }, band) => leaks.map((leak) => new Fit(window, band, leak, first, count)));
    this.fits = [...this.bands, ...leaks];
  }

  get hasLeaks(): boolean {
    return this.fits.length > this.bands.length;
  }

  /** Correlates, leaving the window as it is. */
  look(): this {
    for (const fit of this.bands) fit.look();
    return this;
  }

  restore(): void {
    for (const fit of this.fits) fit.restore();
  }

  /** The periods centred in the window's core, with the overlay's signs taken off and the peak's real sharpness. */
  series(overlay?: Int8Array, sharpness = 1): PeriodSeries {
    const { plan, core, recorded, second } = this.window;
    const { periodSamples, periodS, rateHz } = plan;
    const { first, periods } = this.bands[0];
    const periodAt = (sample: number): number => Math.ceil((sample - first) / periodSamples - 0.5);
    const from = Math.max(0, periodAt(core[0]));
    const to = Math.max(from, Math.min(periods, periodAt(core[1])));
    const startS = this.window.firstS + (first + from * periodSamples) / rateHz;
    const firstPeriod = Math.round((startS - this.tuning.delayS) / periodS);

    // Beside a gap, the overlapping periods of other codes are incomplete and so not cancelled.
    const whole = zeros(to - from);
    for (const [start, end] of recorded) {
      const firstWhole = Math.ceil((start - first) / periodSamples) + 1 - from;
      whole.fill(1, Math.max(0, firstWhole), Math.max(0, Math.floor((end - first) / periodSamples) - 1 - from));
    }
    const usable = this.bands.reduce<Mask>((mask, fit) => multiplied(mask, fit.sound.subarray(from)), whole);
    const signs = overlay ? multiplied(usable, signsFrom(overlay, firstPeriod, usable.length)) : usable;

    const bands = this.bands.map((fit, band): BandSeries => {
      const { couplingRadPerS } = fit.replica;
      const curvaturePerS2 = fit.replica.curvaturePerS2 * sharpness ** 2;
      const carrierHz = plan.tunedHz[band] + this.tuning.offsetHz;
      const firstTurns = modulo(plan.tunedHz[band] * second, 1) + carrierHz * startS;
      const unwound = (values: Series, weights: Float64Array): Series =>
        rotated(
          weighted(
            eachPart(values, (part) => part.subarray(from, to)),
            weights,
          ),
          -firstTurns,
          -carrierHz * periodS,
        );
      const slopes = unwound(fit.slopes(), combined(signs, sharpness / curvaturePerS2));
      return { prompts: unwound(fit.amplitudes(), signs), slopes, curvaturePerS2, couplingRadPerS };
    });
    const centreS = this.bands.reduce((sum, fit) => sum + fit.replica.centreS, 0) / this.bands.length;
    return { ...this.tuning, firstPeriod, firstS: startS + centreS, periodS, usable, bands };
  }
}
