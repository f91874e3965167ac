// Limits of precision. Equation numbers are those of Amagai and Gotoh, Journal of the NICT, 2010.
import { type SamplerFilter, samplerTaps, sinc, zeroPhaseGain } from "./fir.js";
import { halfBandwidthHz, type Signal } from "./signal.js";
import { transmitTaps } from "./waveform.js";

export interface Reception {
  /** C/N0 of one band after the transmit filter, as a ratio. */
  cn0Hz: number;
  integrationS: number;
}

export function ratioOfDb(decibels: number): number {
  return 10 ** (decibels / 10);
}

export function dbOfRatio(ratio: number): number {
  return 10 * Math.log10(ratio);
}

/** Simpson's rule. */
function integrate(integrand: (x: number) => number, from: number, to: number, steps: number): number {
  let sum = integrand(from) + integrand(to);
  for (let k = 1; k < steps; k++) sum += (k % 2 === 1 ? 4 : 2) * integrand(from + ((to - from) * k) / steps);
  return (sum * (to - from)) / (3 * steps);
}

export interface BandShape {
  /** The share of the unfiltered code's power that is in the band. */
  powerFraction: number;
  rmsBandwidthHz: number;
}

function shapeOf(chipRateHz: number, edgeHz: number, gain: (frequencyHz: number) => number): BandShape {
  const steps = 2 * Math.ceil(Math.max(100, (16 * edgeHz) / chipRateHz));
  const density = new Map<number, number>();
  // Eq. 6. Both integrals visit the same frequencies, and a long filter's gain is dear.
  const densityAt = (f: number): number => {
    if (!density.has(f)) density.set(f, (sinc(f / chipRateHz) * gain(f)) ** 2);
    return density.get(f) as number;
  };
  const power = integrate(densityAt, 0, edgeHz, steps);
  const moment = integrate((f) => f * f * densityAt(f), 0, edgeHz, steps);
  return { powerFraction: (2 * power) / chipRateHz, rmsBandwidthHz: Math.sqrt(moment / power) };
}

/** The sums of eq. 11 and 12 for a code cut off sharply at ±`halfWidthHz`, as the paper has it. */
export function idealBandShape(chipRateHz: number, halfWidthHz: number): BandShape {
  return shapeOf(chipRateHz, halfWidthHz, () => 1);
}

/** The same sums through the signal's real taps. Unfiltered chips count with their main lobe. */
export function bandShape(signal: Signal): BandShape {
  const { filter, chipRateHz, generatorRateHz } = signal;
  if (!filter) return idealBandShape(chipRateHz, halfBandwidthHz(signal));
  const taps = transmitTaps(signal);
  // A Hamming window's transition band ends 1.65 / taps of the rate beyond the cutoff.
  const edgeHz = Math.min(filter.cutoffHz + (2 * generatorRateHz) / filter.taps, generatorRateHz / 2);
  return shapeOf(chipRateHz, edgeHz, (f) => zeroPhaseGain(taps, f, generatorRateHz));
}

/** Group-delay scatter of one band (eq. 11, with its sum written as an rms bandwidth). */
export function groupDelaySigmaS({
  rmsBandwidthHz,
  cn0Hz,
  integrationS,
}: Reception & { rmsBandwidthHz: number }): number {
  return 1 / (2 * Math.PI * rmsBandwidthHz * Math.sqrt(2 * integrationS * cn0Hz));
}

/** Carrier-phase scatter of one band (eq. 12, which is eq. 21 once C/N0 counts the power in the band). */
export function phaseSigmaRad({ cn0Hz, integrationS }: Reception): number {
  return 1 / Math.sqrt(2 * integrationS * cn0Hz);
}

/** Group-delay scatter of one band that is cut off at the chip rate (eq. 20). */
export function mainLobeSigmaS({ chipRateHz, cn0Hz, integrationS }: Reception & { chipRateHz: number }): number {
  return 1 / (3 * chipRateHz * Math.sqrt(integrationS * cn0Hz));
}

/** One-way delay scatter of a dual-PN link (eq. 25; the separation is 2 F1). */
export function dualPnSigmaS({ separationHz, cn0Hz, integrationS }: Reception & { separationHz: number }): number {
  return 1 / (2 * Math.PI * separationHz * Math.sqrt(integrationS * cn0Hz));
}

/** The chip rate at which one band picks the right cycle with 1σ confidence (eq. 27). */
export function minChipRateHz({ separationHz, cn0Hz, integrationS }: Reception & { separationHz: number }): number {
  return (2 * separationHz) / (3 * Math.sqrt(integrationS * cn0Hz));
}

/** Eq. 25 with the signal at half the noise power, where C/N0 equals the chip rate (eq. 30). */
export function restrictedSigmaS(link: { separationHz: number; chipRateHz: number; integrationS: number }): number {
  return dualPnSigmaS({ ...link, cn0Hz: link.chipRateHz });
}

/** Eq. 27 under the same restriction (eq. 31). */
export function restrictedMinChipRateHz({
  separationHz,
  integrationS,
}: {
  separationHz: number;
  integrationS: number;
}): number {
  return Math.cbrt((4 * separationHz ** 2) / (9 * integrationS));
}

/** Half a cycle of the fine delay, in standard deviations of the two bands' mean group delay. */
export function ambiguityMargin(link: Reception & { separationHz: number; rmsBandwidthHz: number }): number {
  return 1 / (2 * link.separationHz) / (groupDelaySigmaS(link) / Math.SQRT2);
}

/** White noise that decimation folds onto a band, over the noise that belongs there (section 3.3). */
export function foldedNoiseRatio(band: {
  filter: SamplerFilter;
  decimation: number;
  carrierHz: number;
  halfWidthHz: number;
}): number {
  const { filter, decimation, carrierHz, halfWidthHz } = band;
  const taps = samplerTaps(filter);
  const powerAround = (middleHz: number): number =>
    integrate((f) => zeroPhaseGain(taps, f, filter.rateHz) ** 2, middleHz - halfWidthHz, middleHz + halfWidthHz, 16);
  let folded = 0;
  for (let k = 1; k < decimation; k++) folded += powerAround(carrierHz + (k * filter.rateHz) / decimation);
  return folded / powerAround(carrierHz);
}
