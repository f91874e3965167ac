import { SignalError } from "./errors.js";
import { lowPassTaps } from "./fir.js";
import { type Code, modulo, type Signal } from "./signal.js";

/** What a generator plays: one code period, repeated with the overlay's signs from each 1 PPS. */
export interface Waveform {
  rateHz: number;
  /** Within ±127, so that the negative fits too. */
  samples: Int8Array;
  overlay: Int8Array;
}

const FULL_SCALE = 127;

/** The transmit filter at the generator's rate; a single tap for unfiltered chips. */
export function transmitTaps({ filter, generatorRateHz }: Signal): Float64Array {
  return filter ? lowPassTaps(filter.taps, filter.cutoffHz, generatorRateHz) : Float64Array.of(1);
}

/** One chip through the filter. A sample on a chip's edge takes half, so that sampling adds no delay. */
function chipPulse(taps: Float64Array, samplesPerChip: number): Float64Array {
  const pulse = new Float64Array(taps.length + samplesPerChip);
  let sum = 0;
  for (let n = 0; n < pulse.length; n++) {
    const step = (n < taps.length ? taps[n] : 0) - (n >= samplesPerChip ? taps[n - samplesPerChip] : 0);
    pulse[n] = sum + step / 2;
    sum += step;
  }
  return pulse;
}

/** b(t): one period of the chips through the zero-phase filter, applied circularly. */
export function shapedChips(signal: Signal, chips: Int8Array): Float64Array {
  const samplesPerChip = signal.generatorRateHz / signal.chipRateHz;
  if (!Number.isInteger(samplesPerChip)) {
    throw new SignalError(`A chip must last a whole number of generator samples, not ${samplesPerChip}.`);
  }
  const taps = transmitTaps(signal);
  if (taps.length % 2 === 0)
    throw new SignalError(`A zero-phase filter needs an odd count of taps, not ${taps.length}.`);
  const pulse = chipPulse(taps, samplesPerChip);
  const shaped = new Float64Array(chips.length * samplesPerChip);
  for (let k = 0; k < chips.length; k++) {
    const sign = chips[k];
    let at = modulo(k * samplesPerChip - (taps.length - 1) / 2, shaped.length);
    for (let n = 0; n < pulse.length; n++) {
      shaped[at] += sign * pulse[n];
      if (++at === shaped.length) at = 0;
    }
  }
  return shaped;
}

/** b(t) · Σ cos(2π f t) in 8 bits (Amagai and Gotoh, section 3.2). */
export function buildWaveform(signal: Signal, code: Code): Waveform {
  const values = shapedChips(signal, code.chips);
  const length = values.length;
  const cycles = signal.carriersHz.map((carrierHz) => (carrierHz * length) / signal.generatorRateHz);
  if (!cycles.every(Number.isInteger)) {
    throw new SignalError(`Each carrier must make whole cycles in a code period, not ${cycles.join(" and ")}.`);
  }
  let peak = 0;
  for (let n = 0; n < length; n++) {
    let carriers = 0;
    for (const count of cycles) carriers += Math.cos((2 * Math.PI * ((count * n) % length)) / length);
    values[n] *= carriers;
    peak = Math.max(peak, Math.abs(values[n]));
  }
  const samples = new Int8Array(length);
  for (let n = 0; n < length; n++) samples[n] = Math.round((values[n] * FULL_SCALE) / peak);
  return { rateHz: signal.generatorRateHz, samples, overlay: code.overlay };
}
