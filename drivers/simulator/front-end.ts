import { samplerTaps, zeroPhaseGain } from "../../dsp/fir.js";
import type { SampleFormat } from "../../dsp/samples.js";
import { outputRateHz, samplerFilterOf } from "../../schemas/campaign/lookup.js";
import type { Station } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";

/** A station's sampler, as far as it shapes the samples. */
export interface FrontEnd {
  format: SampleFormat;
  /** Values a sample: 2 if complex. */
  parts: number;
  converterRateHz: number;
  decimation: number;
  /** The FIR at the converter's rate; a single tap if there is none. */
  taps: Float64Array;
  /** Samples are made this many at a time, counted from each second. Slow changes are held still meanwhile. */
  chunkSamples: number;
}

export const SAMPLE_BITS = [1, 2, 4, 8, 16];
const CHUNK_S = 0.5e-3;
/** The largest chunk's floats still fit the first-level cache. */
const CHUNK_VALUES = { least: 64, most: 4096 };

export function frontEndOf({ id, sampler }: Station): FrontEnd {
  const sampleRateHz = sampler && outputRateHz(sampler);
  if (!sampler?.rateHz || !sampleRateHz || !Number.isInteger(sampleRateHz)) {
    throw new InputError(`To be simulated, station ${id} needs a sampler with a whole number of samples a second.`);
  }
  const bits = sampler.bits ?? 8;
  if (!SAMPLE_BITS.includes(bits)) {
    throw new InputError(`The simulator makes samples of ${SAMPLE_BITS.join(", ")} bits, not ${bits} (station ${id}).`);
  }
  const complex = sampler.centerHz !== undefined;
  const parts = complex ? 2 : 1;
  const filter = samplerFilterOf(sampler);
  const values = 2 ** Math.round(Math.log2(CHUNK_S * sampleRateHz * parts));
  return {
    format: {
      sampleRateHz,
      complex,
      centerHz: sampler.centerHz ?? 0,
      bits,
      ...(bits >= 8 && { fullScale: 2 ** (bits - 1) - 1 }),
      startFractionS: 0,
    },
    parts,
    converterRateHz: sampler.rateHz,
    decimation: sampler.decimation,
    taps: filter ? samplerTaps(filter) : Float64Array.of(1),
    chunkSamples: Math.min(Math.max(values, CHUNK_VALUES.least), CHUNK_VALUES.most) / parts,
  };
}

/** The FIR is causal, so its middle tap lies this far in the past. */
export function filterDelayS({ taps, converterRateHz }: FrontEnd): number {
  return (taps.length - 1) / 2 / converterRateHz;
}

export function filterGain({ taps, converterRateHz, format }: FrontEnd, frequencyHz: number): number {
  return zeroPhaseGain(taps, frequencyHz - format.centerHz, converterRateHz);
}

/** The amplitude of a carrier with that C/N0, where the converter's noise has variance 1 in each part. */
export function carrierAmplitude({ parts, converterRateHz }: FrontEnd, cn0Dbhz: number): number {
  return Math.sqrt((4 * 10 ** (cn0Dbhz / 10)) / (parts * converterRateHz));
}

/** Something that the sampler hears. Its size is in units of the converter's noise. */
export interface Source {
  peak: number;
  /** Mean square of one part. */
  power: number;
  /** Readies a second of the schedule. The result adds each of its chunks, in order, to the floats at `sum`. */
  second(secondS: number): (sum: number, firstSample: number, count: number, gain: number) => void;
}
