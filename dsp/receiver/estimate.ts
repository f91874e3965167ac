import { type Carrier, followCarrier, type PhaseRecord } from "./carrier.js";
import type { BandSeries, PeriodSeries } from "./code-fit.js";
import {
  angleRad,
  type Complex,
  direction,
  movingSums,
  plus,
  power,
  rotated,
  scaled,
  TURN_RAD,
  timesConjugate,
  ZERO,
} from "./complex.js";
import { indexOfLargest, peakFrequency } from "./fourier.js";
import { fitLine, fitSteps, type Line, type Samples } from "./line-fit.js";
import type { Plan } from "./plan.js";
import { differenceVariance, meanWhere, presentPeriods, promptNoise, smoothingReach } from "./presence.js";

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

/** The largest group of chosen periods that no long gap divides. */
function longestStretch(chosen: boolean[], maxGap: number): number[] {
  const stretches: number[][] = [[]];
  chosen.forEach((on, n) => {
    if (!on) return;
    const current = stretches[stretches.length - 1];
    if (n - (current.at(-1) ?? n) > maxGap + 1) stretches.push([n]);
    else current.push(n);
  });
  return stretches[indexOfLargest(stretches.map((stretch) => stretch.length))];
}

/** The periods to use and their bands: all bands if they share enough of the second, or else the best one. */
function choosePeriods(present: boolean[][], periodS: number): { bands: number[]; periods: number[] } | undefined {
  const enough = (periods: number[]): boolean => periods.length * periodS >= MIN_COVERAGE_S;
  const inAll = present[0].map((_, n) => present.every((band) => band[n]));
  const shared = longestStretch(inAll, MAX_GAP_S / periodS);
  if (enough(shared)) return { bands: present.map((_, band) => band), periods: shared };
  const alone = present.map((band) => longestStretch(band, MAX_GAP_S / periodS));
  const best = indexOfLargest(alone.map((periods) => periods.length));
  return enough(alone[best]) ? { bands: [best], periods: alone[best] } : undefined;
}

function turned(band: BandSeries, firstTurns: number, stepTurns: number): BandSeries {
  const [prompts, slopes] = [band.prompts, band.slopes].map((values) => rotated(values, firstTurns, stepTurns));
  return { ...band, prompts, slopes };
}

/** The line's uncertainty comes from the scatter about it, whatever its cause. */
function trendOf(line: Line): Trend {
  const variance = line.misfit / (line.weight - 2);
  const [sigma, rateSigma] = [line.weight, line.spread].map((information) => Math.sqrt(variance / information));
  return { value: line.mean, sigma, rate: line.slope, rateSigma };
}

function hasJump(samples: Samples, line: Line, leastSize: number): boolean {
  return fitSteps(samples, line).some(
    ({ size, variance, misfit }) =>
      Math.abs(size) >= leastSize && size ** 2 > (JUMP_SIGMAS ** 2 * variance * misfit) / (line.weight - 3),
  );
}

/** A band with the common phase taken off, so that its signal is real. */
interface AlignedBand extends BandSeries {
  amplitude: number;
  noise: number;
}

/** Follows the phase that the bands have in common, by smoothing their weighted sum, and takes it off each. */
function align(bands: BandSeries[], used: boolean[]): { aligned: AlignedBand[]; sums: Complex[]; reach: number } {
  const noises = bands.map((band) => promptNoise(band, used));
  const snrs = bands.map(({ prompts }, b) => Math.max(meanWhere(prompts.map(power), used) / noises[b] - 1, 1e-3));
  const weights = snrs.map((snr, b) => Math.sqrt(snr / noises[b]));
  const combined = used.map((on, n) =>
    on ? bands.reduce((sum, { prompts }, b) => plus(sum, scaled(prompts[n], weights[b])), ZERO) : ZERO,
  );
  const reach = smoothingReach(snrs[0] + (snrs[1] ?? 0), used.length);
  const sums = movingSums(combined, reach);
  const reference = sums.map(direction);
  const aligned = bands.map((band): AlignedBand => {
    const prompts = band.prompts.map((prompt, n) => timesConjugate(prompt, reference[n]));
    const slopes = band.slopes.map((slope, n) => timesConjugate(slope, reference[n]));
    const inPhase = prompts.map(({ re }) => re);
    // From the real parts alone: phase noise reaches the imaginary ones.
    const parts = inPhase.map((re, n) => ({ re, im: slopes[n].re * Math.sqrt(band.curvaturePerS2) }));
    const noise = differenceVariance(parts, used);
    return { ...band, prompts, slopes, amplitude: meanWhere(inPhase, used), noise };
  });
  return { aligned, sums, reach };
}

/** Each period's delay beyond the replica's: the slope of the cross-spectrum's phase (Amagai and Gotoh, section 2.1). */
function coarseExcessS(bands: AlignedBand[], periods: number[]): number[] {
  const weights = bands.map(({ curvaturePerS2, amplitude, noise }) => (curvaturePerS2 * amplitude ** 2) / noise);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return periods.map(
    (n) => bands.reduce((sum, band, b) => sum + (weights[b] * band.slopes[n].re) / band.amplitude, 0) / total,
  );
}

/** Measures one second from its periods, whose overlay has been taken off. */
export function estimateSecond(series: PeriodSeries, { separationHz, sampleS }: Resolution): Estimate | undefined {
  const { periodS, firstS, usable } = series;
  if (usable.length === 0) return undefined;
  const commonTurns = peakFrequency(series.bands.map((band) => band.prompts));
  const atRest = series.bands.map((band) => turned(band, 0, -commonTurns));
  const present = atRest.map((band) => presentPeriods(band, usable));
  const choice = choosePeriods(present, periodS);
  if (!choice) return undefined;
  const { periods } = choice;
  const inUse = new Set(periods);
  const used = usable.map((_, n) => inUse.has(n));
  const times = periods.map((n) => firstS + n * periodS);

  // The delay's rate turns one band against the other. With that taken off, both phases refer to one instant.
  const bands = choice.bands.map((band) => atRest[band]);
  let [apartTurns, apartStepTurns] = [0, 0];
  if (bands.length === 2) {
    const products = used.map((on, n) => (on ? timesConjugate(bands[1].prompts[n], bands[0].prompts[n]) : ZERO));
    apartStepTurns = peakFrequency([products]);
    apartTurns = angleRad(rotated(products, 0, -apartStepTurns).reduce(plus)) / TURN_RAD;
    bands[1] = turned(bands[1], -apartTurns, -apartStepTurns);
  }
  const { aligned, sums, reach } = align(bands, used);

  const delays = { times, values: coarseExcessS(aligned, periods) };
  const delayLine = fitLine(delays);
  const timeS = delayLine.centre;
  let jumps = hasJump(delays, delayLine, Math.max(sampleS / 2, LEAST_JUMP_S));

  let difference: Trend | undefined;
  if (aligned.length === 2) {
    const [low, high] = aligned;
    const values = periods.map((n) => high.prompts[n].im / high.amplitude - low.prompts[n].im / low.amplitude);
    const line = fitLine({ times, values });
    const takenRad = TURN_RAD * (apartTurns + (apartStepTurns * (timeS - firstS)) / periodS);
    const coupledRad = (high.couplingRadPerS - low.couplingRadPerS) * delayLine.mean;
    const rate = line.slope + (TURN_RAD * apartStepTurns) / periodS;
    difference = { ...trendOf(line), value: line.mean + takenRad - coupledRad, rate };
    jumps ||= hasJump({ times, values }, line, TURN_RAD * separationHz * LEAST_JUMP_S);
  }

  const cn0Hz = series.bands.map(() => 0);
  aligned.forEach(({ amplitude, noise }, at) => {
    cn0Hz[choice.bands[at]] = amplitude ** 2 / (noise * periodS);
  });
  return {
    timeS,
    fromS: times[0],
    toS: times[times.length - 1],
    coarse: { ...trendOf(delayLine), value: series.delayS + delayLine.mean },
    difference,
    ...followCarrier(
      { times, sums: periods.map((n) => sums[n]), smoothing: 2 * reach + 1 },
      (time) => commonTurns * ((time - firstS) / periodS) + series.offsetHz * time,
    ),
    bandsPresent: choice.bands,
    cn0Hz,
    signalPower: aligned.reduce((sum, band) => sum + band.amplitude ** 2, 0),
    noisePower: aligned.reduce((sum, band) => sum + band.noise, 0),
    jumps,
  };
}
