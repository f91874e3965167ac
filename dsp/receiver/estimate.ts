import { type Carrier, followCarrier, type PhaseRecord } from "./carrier.js";
import type { BandSeries, PeriodSeries } from "./code-fit.js";
import { TURN_RAD } from "./complex.js";
import { peakFrequency } from "./fourier.js";
import { fitLine, fitSteps, type Line } from "./line-fit.js";
import type { Plan } from "./plan.js";
import { longestStretch, presentPeriods, promptNoise, smoothingReach } from "./presence.js";
import { added, conjugateProducts, directions, eachPart, powers, rotated, type Series, weighted } from "./series.js";
import {
  atLeast,
  combined,
  differenceVariance,
  indexOfLargest,
  type Mask,
  meanWhere,
  movingSums,
  multiplied,
  ramp,
  total,
} from "./vectors.js";

/** A second that holds the signal for less than this has no estimate. */
export const MIN_COVERAGE_S = 0.4;
/** The carrier's phase is carried across gaps up to this long. */
export const MAX_GAP_S = 0.25;
/** A step in delay counts as a jump from this many sigma, if it is also at least this large. */
const JUMP_SIGMAS = 7;
export const LEAST_JUMP_S = 1e-9;

/** A quantity at the estimate's time, with its rate. */
export interface Trend {
  value: number;
  sigma: number;
  rate: number;
  rateSigma: number;
}

/** All that one second says by itself. Times count from its start. */
export interface Estimate {
  /** The centre of the periods used, and the centres of the first and the last. */
  timeS: number;
  fromS: number;
  toS: number;
  /** In seconds. */
  coarse: Trend;
  /** The second band's phase less the first's, in radians, modulo a turn. Absent unless both bands are present. */
  difference?: Trend;
  /** Of the first band present, against its nominal carrier. */
  carrier: Carrier;
  phases: PhaseRecord;
  bandsPresent: number[];
  /** For each of the signal's bands; zero if it is missing. */
  cn0Hz: number[];
  /** Summed over the bands present, in the correlators' units. */
  signalPower: number;
  noisePower: number;
  /** The delay steps within the second. */
  jumps: boolean;
}

export interface Resolution {
  /** Between the carriers; zero for one band. */
  separationHz: number;
  sampleS: number;
}

export function resolutionOf({ signal: { carriersHz }, format }: Plan): Resolution {
  return { separationHz: carriersHz[carriersHz.length - 1] - carriersHz[0], sampleS: 1 / format.sampleRateHz };
}

/** The periods to use and their bands: all bands if they share enough of the second, or else the best one. */
function choosePeriods(present: Mask[], periodS: number): { bands: number[]; used: Mask } | undefined {
  const enough = (mask: Mask): boolean => total(mask) * periodS >= MIN_COVERAGE_S;
  const shared = longestStretch(present.reduce(multiplied), MAX_GAP_S / periodS);
  if (enough(shared)) return { bands: present.map((_, band) => band), used: shared };
  const alone = present.map((mask) => longestStretch(mask, MAX_GAP_S / periodS));
  const best = indexOfLargest(Float64Array.from(alone, total));
  return enough(alone[best]) ? { bands: [best], used: alone[best] } : undefined;
}

function turned(band: BandSeries, firstTurns: number, stepTurns: number): BandSeries {
  const prompts = rotated(band.prompts, firstTurns, stepTurns);
  return { ...band, prompts, slopes: rotated(band.slopes, firstTurns, stepTurns) };
}

/** The upper band's phase against the lower's, in turns: at the first period, and for each period more. */
function turnsApart(low: BandSeries, high: BandSeries, used: Mask): { first: number; step: number } {
  const products = weighted(conjugateProducts(high.prompts, low.prompts), used);
  const step = peakFrequency([products]);
  const { re, im } = rotated(products, 0, -step);
  return { first: Math.atan2(total(im), total(re)) / TURN_RAD, step };
}

/** The line's uncertainty comes from the scatter about it, whatever its cause. */
function trendOf({ mean, slope, misfit, weight, spread }: Line): Trend {
  const variance = misfit / (weight - 2);
  return { value: mean, sigma: Math.sqrt(variance / weight), rate: slope, rateSigma: Math.sqrt(variance / spread) };
}

function hasJump(line: Line, leastSize: number): boolean {
  const { sizes, informations } = fitSteps(line);
  const squares = multiplied(sizes, sizes);
  const gains = multiplied(multiplied(squares, informations), atLeast(squares, leastSize ** 2));
  const gain = gains[indexOfLargest(gains)];
  return gain > (JUMP_SIGMAS ** 2 * (line.misfit - gain)) / (line.weight - 3);
}

/** A band with the common phase taken off, so that its signal is real. */
interface AlignedBand extends BandSeries {
  amplitude: number;
  noise: number;
}

/** Follows the phase that the bands have in common, by smoothing their weighted sum, and takes it off each. */
function align(bands: BandSeries[], used: Mask): { aligned: AlignedBand[]; sums: Series; smoothing: number } {
  const noises = bands.map((band) => promptNoise(band, used));
  const snrs = bands.map(({ prompts }, b) => Math.max(meanWhere(powers(prompts), used) / noises[b] - 1, 1e-3));
  const together = bands
    .map(({ prompts }, b) => weighted(prompts, combined(used, Math.sqrt(snrs[b] / noises[b]))))
    .reduce((a, b) => added(a, b));
  const reach = smoothingReach(snrs[0] + (snrs[1] ?? 0), used.length);
  const sums = eachPart(together, (part) => movingSums(part, reach));
  const reference = directions(sums);
  const aligned = bands.map((band): AlignedBand => {
    const prompts = conjugateProducts(band.prompts, reference);
    const slopes = conjugateProducts(band.slopes, reference);
    // From the real parts alone: phase noise reaches the imaginary ones.
    const noise = differenceVariance(prompts.re, used) + differenceVariance(slopes.re, used) * band.curvaturePerS2;
    return { ...band, prompts, slopes, amplitude: meanWhere(prompts.re, used), noise };
  });
  return { aligned, sums, smoothing: 2 * reach + 1 };
}

/** Each period's delay beyond the replica's: the slope of the cross-spectrum's phase (Amagai and Gotoh, section 2.1). */
function coarseExcessS(bands: AlignedBand[]): Float64Array {
  const weights = bands.map(({ curvaturePerS2, amplitude, noise }) => (curvaturePerS2 * amplitude ** 2) / noise);
  const sum = weights.reduce((a, b) => a + b);
  return bands
    .map(({ slopes, amplitude }, b) => combined(slopes.re, weights[b] / sum / amplitude))
    .reduce((a, b) => combined(a, 1, b, 1));
}

/** Measures one second from its periods, whose overlay has been taken off. */
export function estimateSecond(series: PeriodSeries, { separationHz, sampleS }: Resolution): Estimate | undefined {
  const { periodS, firstS, usable, offsetHz } = series;
  if (usable.length === 0) return undefined;
  const commonTurns = peakFrequency(series.bands.map((band) => band.prompts));
  const atRest = series.bands.map((band) => turned(band, 0, -commonTurns));
  const present = atRest.map((band) => presentPeriods(band, usable));
  const choice = choosePeriods(present, periodS);
  if (!choice) return undefined;
  const { used } = choice;
  const times = ramp(used.length, firstS, periodS);

  // The delay's rate turns one band against the other. With that taken off, both phases refer to one instant.
  const bands = choice.bands.map((band) => atRest[band]);
  const apart = bands.length === 2 ? turnsApart(bands[0], bands[1], used) : undefined;
  if (apart) bands[1] = turned(bands[1], -apart.first, -apart.step);
  const { aligned, sums, smoothing } = align(bands, used);

  const delayLine = fitLine({ times, values: coarseExcessS(aligned), weights: used });
  const timeS = delayLine.centre;
  let jumps = hasJump(delayLine, Math.max(sampleS / 2, LEAST_JUMP_S));

  let difference: Trend | undefined;
  if (apart) {
    const [low, high] = aligned;
    const values = combined(high.prompts.im, 1 / high.amplitude, low.prompts.im, -1 / low.amplitude);
    const line = fitLine({ times, values, weights: used });
    const apartRadPerS = (TURN_RAD * apart.step) / periodS;
    const apartRad = TURN_RAD * apart.first + apartRadPerS * (timeS - firstS);
    const coupledRad = (high.couplingRadPerS - low.couplingRadPerS) * delayLine.mean;
    difference = { ...trendOf(line), value: line.mean + apartRad - coupledRad, rate: line.slope + apartRadPerS };
    jumps ||= hasJump(line, TURN_RAD * separationHz * LEAST_JUMP_S);
  }

  const takenRad = ramp(used.length, TURN_RAD * offsetHz * firstS, TURN_RAD * (commonTurns + offsetHz * periodS));
  const cn0Hz = series.bands.map(() => 0);
  aligned.forEach(({ amplitude, noise }, at) => {
    cn0Hz[choice.bands[at]] = amplitude ** 2 / (noise * periodS);
  });
  return {
    timeS,
    fromS: times[used.indexOf(1)],
    toS: times[used.lastIndexOf(1)],
    coarse: { ...trendOf(delayLine), value: series.delayS + delayLine.mean },
    difference,
    ...followCarrier({ times, used, sums, smoothing, takenRad }),
    bandsPresent: choice.bands,
    cn0Hz,
    signalPower: aligned.reduce((sum, band) => sum + band.amplitude ** 2, 0),
    noisePower: aligned.reduce((sum, band) => sum + band.noise, 0),
    jumps,
  };
}
