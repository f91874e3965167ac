import { SignalError } from "../errors.js";
import { type SamplerFilter, samplerTaps, zeroPhaseGain } from "../fir.js";
import type { SampleFormat } from "../samples.js";
import { halfBandwidthHz, type Signal } from "../signal.js";

/** How the samples are brought down to one slow complex stream for each band. */
export interface Plan {
  signal: Signal;
  format: SampleFormat;
  searchHz: number;
  periodS: number;
  periodsPerSecond: number;
  decimation: number;
  /** The baseband's rate, and its samples in a code period. */
  rateHz: number;
  periodSamples: number;
  /** The decimating low-pass filter. */
  taps: Float64Array;
  /** The time of the first baseband sample from the recording's first UTC second, filter delays taken out. */
  firstS: number;
  /** Baseband samples at each end of a period into which the filters smear the overlay's change of sign. */
  guardSamples: number;
  /** Each carrier less the tuning frequency. The baseband still turns at this rate; replicas follow it. */
  tunedHz: number[];
  sampler?: SamplerFilter & { weights: Float64Array };
}

/** The filter is this many moving averages in a row: short, with deep nulls on all that would fold onto a carrier. */
const FILTER_ORDER = 3;
/** The share of the baseband's rate, each side of the carrier, in which folding is below -22 dB. */
const CLEAN_SHARE = 0.3;
export const MIN_PERIODS_PER_SECOND = 20;
const MIN_PERIOD_SAMPLES = 64;
/** A second of baseband has to fit the kernels' 32-bit memory. */
const MAX_BASEBAND_HZ = 100e6;
/** What requantising after the sampler's filter is taken to add, relative to the passband's noise. */
const SAMPLER_NOISE_FLOOR = 0.01;

function lowPass(decimation: number): Float64Array {
  let taps = Float64Array.of(1);
  for (let stage = 0; stage < FILTER_ORDER; stage++) {
    const previous = taps;
    let sum = 0;
    taps = Float64Array.from({ length: previous.length + decimation - 1 }, (_, n) => {
      sum += (previous[n] ?? 0) - (previous[n - decimation] ?? 0);
      return sum / decimation;
    });
  }
  return taps;
}

export interface PlanRequest {
  signal: Signal;
  /** Of every code that is to be received. */
  chipCounts: number[];
  searchHz: number;
  samplerFilter?: SamplerFilter;
}

export function planReception(format: SampleFormat, request: PlanRequest): Plan {
  const { signal, chipCounts, searchHz, samplerFilter } = request;
  const chips = chipCounts[0];
  if (chipCounts.some((count) => count !== chips)) {
    throw new SignalError(`Codes received together must be of one length, not ${[...new Set(chipCounts)].join(", ")}.`);
  }
  const periodsPerSecond = signal.chipRateHz / chips;
  if (periodsPerSecond < MIN_PERIODS_PER_SECOND) {
    throw new SignalError(
      `The receiver needs at least ${MIN_PERIODS_PER_SECOND} code periods a second, not ${periodsPerSecond}.`,
    );
  }
  const inputSamples = format.sampleRateHz / periodsPerSecond;
  if (!Number.isInteger(inputSamples)) {
    throw new SignalError(
      `A code period must hold a whole number of samples, but at ${format.sampleRateHz} samples a second it holds ${inputSamples}. Record at a multiple of ${periodsPerSecond} Hz.`,
    );
  }
  if (inputSamples < Math.max(MIN_PERIOD_SAMPLES, chips / 2)) {
    throw new SignalError(
      `${format.sampleRateHz} samples a second are too few for ${signal.chipRateHz} chips a second.`,
    );
  }
  if (!(searchHz >= 0 && searchHz <= format.sampleRateHz / 2)) {
    throw new SignalError(`The search must reach from 0 to half the sample rate, not ${searchHz} Hz.`);
  }

  const leastHz = Math.max((halfBandwidthHz(signal) + searchHz) / CLEAN_SHARE, MIN_PERIOD_SAMPLES * periodsPerSecond);
  let decimation = Math.max(1, Math.floor(format.sampleRateHz / leastHz + 1e-9));
  while (inputSamples % decimation !== 0) decimation--;
  const rateHz = format.sampleRateHz / decimation;
  if (rateHz > MAX_BASEBAND_HZ) {
    throw new SignalError(`These bands need ${rateHz} samples a second each; the receiver holds ${MAX_BASEBAND_HZ}.`);
  }
  const taps = lowPass(decimation);
  const lowPassDelayS = (taps.length - 1) / 2 / format.sampleRateHz;
  const samplerDelayS = samplerFilter ? (samplerFilter.taps - 1) / 2 / samplerFilter.rateHz : 0;
  const periodSamples = inputSamples / decimation;
  return {
    signal,
    format,
    searchHz,
    periodS: 1 / periodsPerSecond,
    periodsPerSecond,
    decimation,
    rateHz,
    periodSamples,
    taps,
    firstS: format.startFractionS + lowPassDelayS - samplerDelayS,
    guardSamples: Math.min(Math.ceil((lowPassDelayS + samplerDelayS) * rateHz) + 1, periodSamples >> 3),
    tunedHz: signal.carriersHz.map((carrierHz) => carrierHz - format.centerHz),
    sampler: samplerFilter && { ...samplerFilter, weights: samplerTaps(samplerFilter) },
  };
}

/** The decimating filter's gain at an offset from the carrier. */
export function lowPassGain({ decimation, format }: Plan, offsetHz: number): number {
  const rad = (Math.PI * offsetHz) / format.sampleRateHz;
  return rad === 0 ? 1 : (Math.sin(decimation * rad) / (decimation * Math.sin(rad))) ** FILTER_ORDER;
}

/** The signed gain of the sampler's filter, apart from its delay. */
export function samplerGain({ sampler }: Plan, tunedHz: number): number {
  return sampler ? zeroPhaseGain(sampler.weights, tunedHz, sampler.rateHz) : 1;
}

/** The noise density after the sampler's filter, with all that its decimation folds there. */
export function samplerNoise(plan: Plan, tunedHz: number): number {
  if (!plan.sampler) return 1;
  const outputHz = plan.format.sampleRateHz;
  let density = SAMPLER_NOISE_FLOOR;
  for (let fold = 0; fold < Math.round(plan.sampler.rateHz / outputHz); fold++) {
    density += samplerGain(plan, tunedHz + fold * outputHz) ** 2;
  }
  return density;
}
