import { modulo } from "../signal.js";
import type { Span, Window } from "./baseband.js";
import { carrierSteps, type PhaseRecord } from "./carrier.js";
import { CodeFit, type PeriodSeries, type ReceivedCode, type Tuning } from "./code-fit.js";
import { wrapped } from "./complex.js";
import { type Estimate, estimateSecond, resolutionOf } from "./estimate.js";
import type { Corrected } from "./intermodulation.js";
import { alignOverlay, overlayRepeat } from "./overlay.js";
import type { Plan } from "./plan.js";
import { delayStepS, peakSharpness, pullIn } from "./pull-in.js";
import { hasFewBits } from "./quantiser.js";
import type { Emitter } from "./types.js";

/** An estimate that was accepted. */
export interface Reading extends Omit<Estimate, "phases"> {
  /** The UTC second that its times count from. */
  second: number;
  clippedShare: number;
  /** Of a lasting error in the bands' phase difference, which its sigma leaves out. */
  doubtRad: number;
  /** The carrier's phase steps within the second or as it begins. */
  carrierSteps: boolean;
}

interface Lock extends Tuning {
  /** The time of the delay, from the recording's first UTC second. */
  atS: number;
  delayRate: number;
  /** The most since the code was last found by a search. */
  peakPower: number;
}

/** Seconds for which a lost code is still fitted where it was, so that it is caught at once if it comes back. */
const COAST_S = 8;
/** The share of a second's surprise in delay that goes into the rate. */
const RATE_GAIN = 0.4;
/** After a greater loss of power, the replica may sit on a side lobe of a peak that has moved. */
const DOUBTFUL_POWER = 1 / 8;
/** Likewise for a step of the carrier, in lines: it may be a whole line more. */
const DOUBTFUL_STEP_LINES = 0.1;
/** A replica that is off by less than this still cancels to -45 dB, and is not made again. */
const KEPT_CHIPS = 0.002;
const KEPT_LINES = 0.002;
/** A delay is not expected to move faster than this. */
export const MAX_DELAY_RATE = 1e-7;

/** Follows one emitter from window to window. */
export class Tracker {
  readonly readings: Reading[] = [];
  /** In the current window. */
  fit?: CodeFit;
  /** Windows in a row, before the current one, that gave no reading. */
  missed = 0;
  /** The code was found with signs that are not its overlay's. */
  overlayRefused = false;
  /** Of the correlation's peak, relative to the declared signal's. */
  sharpness = 1;
  private estimate?: Estimate;
  private doubtRad = 0;
  private lock?: Lock;
  private tuning?: Tuning;
  /** Of the last reading. */
  private phases?: PhaseRecord;
  /** Where the code was first seen, perhaps too briefly for a reading, and to what modulus that is known. */
  private firstSeen?: { delayS: number; moduloS: number; atS: number; broken: boolean };

  constructor(
    private readonly plan: Plan,
    readonly emitter: Emitter,
    readonly code: ReceivedCode,
  ) {}

  /** The last known carrier offset. */
  get offsetHz(): number | undefined {
    return this.lock?.offsetHz;
  }

  get peakPower(): number {
    return this.lock?.peakPower ?? 0;
  }

  /** The current window's estimate, unless there is reason to doubt the lock. */
  get trusted(): Estimate | undefined {
    const { estimate, lock } = this;
    if (!estimate || !lock || estimate.signalPower < DOUBTFUL_POWER * lock.peakPower) return undefined;
    const stepLines = Math.abs(estimate.carrier.offsetHz - lock.offsetHz) * this.plan.periodS;
    return stepLines < DOUBTFUL_STEP_LINES ? estimate : undefined;
  }

  /** A signal that has just gone is not searched for at once: every track ends that way. */
  get needsSearch(): boolean {
    return !this.trusted && (!this.fit || this.estimate !== undefined || this.missed > 0);
  }

  /** The delay stepped between the code's first sighting and its first reading. */
  get movedBeforeFirstReading(): boolean {
    const [{ firstSeen }, [first]] = [this, this.readings];
    if (!firstSeen || !first) return false;
    if (firstSeen.broken) return true;
    const allowedS = 1 / (4 * this.plan.signal.chipRateHz) + MAX_DELAY_RATE * (first.second + 1 - firstSeen.atS);
    return Math.abs(wrapped(first.coarse.value - firstSeen.delayS, firstSeen.moduloS)) > allowedS;
  }

  /** Places the replica where the code is expected. */
  begin(window: Window): void {
    const { lock } = this;
    this.estimate = this.fit = undefined;
    if (!lock || window.second - lock.atS > COAST_S) return;
    const delayS = lock.delayS + lock.delayRate * (window.second + 0.5 - lock.atS);
    const { tuning } = this;
    const holds =
      tuning &&
      Math.abs(delayS - tuning.delayS) * this.plan.signal.chipRateHz < KEPT_CHIPS &&
      Math.abs(lock.offsetHz - tuning.offsetHz) * this.plan.periodS < KEPT_LINES;
    this.tuning = holds ? tuning : { delayS, offsetHz: lock.offsetHz };
    this.fit = new CodeFit(window, this.code, this.tuning);
  }

  /** Puts the code back into the window, for a search to find. */
  release(): void {
    this.fit?.restore();
    this.estimate = this.fit = undefined;
  }

  /** What the fit found in each period. */
  series(): PeriodSeries | undefined {
    return this.fit?.series(this.emitter.code.overlay, this.sharpness);
  }

  /** Estimates from the series, and moves the replica if it proves off the peak. Says whether it moved. */
  assess(window: Window, { series, doubtRad }: Corrected, mayMove: boolean): boolean {
    this.doubtRad = doubtRad;
    this.estimate = estimateSecond(series, resolutionOf(this.plan));
    const stepS = mayMove && this.trusted && delayStepS(this.trusted.coarse.value - series.delayS, series);
    if (!stepS) return false;
    this.release();
    this.fit = new CodeFit(window, this.code, { delayS: series.delayS + stepS, offsetHz: series.offsetHz });
    return true;
  }

  /** Locks to what a search found in `span`, if the whole window shows the overlay. */
  tryLock(window: Window, found: Tuning, span: Span): boolean {
    const { periodS } = this.plan;
    const seen = pullIn(window, this.code, found, span);
    if (!seen) return false;
    const { offsetHz } = seen;
    const series = new CodeFit(window, this.code, { delayS: modulo(seen.delayS, periodS), offsetHz }).look().series();
    const { periods, broken } = alignOverlay(series, this.emitter.code.overlay);
    const delayS = series.delayS + (periods ?? 0) * periodS;
    const moduloS = periods === undefined ? periodS : overlayRepeat(this.emitter.code.overlay) * periodS;
    this.firstSeen ??= { delayS, moduloS, atS: window.second, broken };
    this.overlayRefused ||= periods === undefined;
    if (periods === undefined) return false;
    this.sharpness = peakSharpness(window, this.code, seen, span);
    const delayRate = this.lock?.delayRate ?? 0;
    this.lock = { delayS, offsetHz, atS: window.second + 0.5, delayRate, peakPower: seen.signalPower };
    this.begin(window);
    return true;
  }

  /** Keeps the window's estimate, and predicts the next from it. */
  end({ second, countedShare }: Window): void {
    const { trusted, lock } = this;
    this.missed = trusted ? 0 : this.missed + 1;
    if (!trusted || !lock) return;
    const { phases, ...estimate } = trusted;
    const last = this.readings.at(-1);
    const runsOn = last?.second === second - 1 && last.bandsPresent[0] === estimate.bandsPresent[0];
    const steps = carrierSteps(runsOn ? this.phases : undefined, phases, this.plan.periodS, estimate.carrier.offsetHz);
    const clippedShare = hasFewBits(this.plan.format) ? 0 : countedShare;
    this.readings.push({ ...estimate, second, clippedShare, doubtRad: this.doubtRad, carrierSteps: steps });
    this.phases = phases;
    const atS = second + trusted.timeS;
    const surpriseS = trusted.coarse.value - lock.delayS - lock.delayRate * (atS - lock.atS);
    const correction = (RATE_GAIN * surpriseS) / Math.max(1, atS - lock.atS);
    this.lock = {
      delayS: trusted.coarse.value,
      offsetHz: trusted.carrier.offsetHz,
      atS,
      delayRate: lock.delayRate + Math.max(-MAX_DELAY_RATE, Math.min(MAX_DELAY_RATE, correction)),
      peakPower: Math.max(lock.peakPower, trusted.signalPower),
    };
  }
}
