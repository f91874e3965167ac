import type { Span, Window } from "./baseband.js";
import { CodeFit, type PeriodSeries, type ReceivedCode, type Tuning } from "./code-fit.js";
import { peakFrequency } from "./fourier.js";
import { promptNoise } from "./presence.js";
import { conjugateProducts, powers, products } from "./series.js";
import { indexOfLargest, meanWhere, total } from "./vectors.js";

/** The slope correlator is linear to a part in a thousand within this many radians of rms phase across the band. */
const SETTLED_RAD = 0.05;
const LARGEST_STEP_RAD = 0.7;
const MAX_STEPS = 6;
const SHARPNESS_TOLERANCE = 0.05;
const SHARPNESS_SIGMAS = 5;
const LEAST_SHARPNESS = 0.05;

function totalPower({ bands }: PeriodSeries): number {
  return bands.reduce((sum, { prompts }) => sum + total(powers(prompts)), 0);
}

/** The step towards the correlation's peak, or undefined if the replica is as good as on it. */
export function delayStepS(excessS: number, { bands }: PeriodSeries): number | undefined {
  const radPerS = Math.sqrt(bands[0].curvaturePerS2);
  if (!(Math.abs(excessS) * radPerS > SETTLED_RAD)) return undefined;
  return Math.sign(excessS) * Math.min(Math.abs(excessS), LARGEST_STEP_RAD / radPerS);
}

function delayExcessS(series: PeriodSeries): number {
  const sum = series.bands.reduce((sum, band) => sum + total(conjugateProducts(band.slopes, band.prompts).re), 0);
  return sum / totalPower(series);
}

/** A code's place and strength. The delay is still modulo a period. */
export interface Sighting extends Tuning {
  /** In the correlators' units: each band's, and their sum. */
  bandPowers: number[];
  signalPower: number;
  /** A change of delay that is small against the peak's width. */
  probeS: number;
}

function sightingOf(series: PeriodSeries): Sighting {
  const { bands, usable } = series;
  const noises = bands.map((band) => promptNoise(band, usable));
  const bandPowers = bands.map(({ prompts }, b) => Math.max(0, meanWhere(powers(prompts), usable) - noises[b]));
  return {
    delayS: series.delayS + delayExcessS(series),
    offsetHz: series.offsetHz,
    probeS: SETTLED_RAD / Math.sqrt(bands[0].curvaturePerS2),
    bandPowers,
    signalPower: bandPowers.reduce((sum, value) => sum + value, 0),
  };
}

/** Refines a search's result on the periods in `span`. It needs no overlay, so it suits signals with data too. */
export function pullIn(window: Window, code: ReceivedCode, found: Tuning, span: Span): Sighting | undefined {
  const halfLineHz = window.plan.periodsPerSecond / 2;
  const look = (delayS: number, offsetHz: number): PeriodSeries =>
    new CodeFit(window, code, { delayS, offsetHz }, span).look().series();
  const strongest = (delayS: number, aroundHz: number, steps: number[]): PeriodSeries => {
    const trials = steps.map((step) => look(delayS, aroundHz + step * halfLineHz));
    return trials[indexOfLargest(Float64Array.from(trials, totalPower))];
  };

  // A change of sign within the periods searched splits the peak, so the search may be a line off.
  let series = strongest(found.delayS, found.offsetHz, [0, -1, 1, -2, 2]);
  if (!(totalPower(series) > 0)) return undefined;
  // Squaring removes the signs, and leaves the offset modulo half a line.
  const excess = peakFrequency(series.bands.map(({ prompts }) => products(prompts, prompts)));
  series = strongest(series.delayS, series.offsetHz + excess * halfLineHz, [0, -Math.sign(excess)]);
  for (let round = 0; round < MAX_STEPS; round++) {
    const stepS = delayStepS(delayExcessS(series), series);
    if (stepS === undefined) break;
    series = look(series.delayS + stepS, series.offsetHz);
  }
  const sighting = sightingOf(series);
  return sighting.signalPower > 0 ? sighting : undefined;
}

/**
 * How sharp the correlation's peak is, relative to the replica's own; 1 unless it clearly differs. A band that is
 * narrower than declared makes the slope correlator read low, and every error would be understated with it.
 */
export function peakSharpness(window: Window, code: ReceivedCode, seen: Sighting, span: Span): number {
  const look = (delayS: number): PeriodSeries => new CodeFit(window, code, { ...seen, delayS }, span).look().series();
  const early = look(seen.delayS - seen.probeS);
  const late = look(seen.delayS + seen.probeS);
  const periods = total(early.usable);
  const signalShare = (seen.signalPower * periods) / totalPower(early);
  const sharpness = (delayExcessS(early) - delayExcessS(late)) / (2 * seen.probeS * signalShare);
  const sigma = Math.sqrt(Math.abs(1 - signalShare) / (periods * early.bands.length)) / signalShare;
  const allowed = SHARPNESS_TOLERANCE + SHARPNESS_SIGMAS * sigma;
  return Math.abs(sharpness - 1) > allowed ? Math.max(sharpness, LEAST_SHARPNESS) : 1;
}
