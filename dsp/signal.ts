/** What all stations of a campaign send, apart from their codes. */
export interface Signal {
  /** One carrier (conventional single PN) or two in ascending order, at IF. */
  carriersHz: number[];
  chipRateHz: number;
  /** The rate at which the waveform is played and the filter's taps are spaced; whole samples a chip. */
  generatorRateHz: number;
  /** A Hamming-windowed sinc with an odd number of taps. Absent: unfiltered chips. */
  filter?: { cutoffHz: number; taps: number };
}

/** Signs, +1 or -1. */
export interface Code {
  chips: Int8Array;
  /** One sign for each code period of a second, from the 1 PPS. */
  overlay: Int8Array;
}

export interface Alias {
  frequencyHz: number;
  /** The band's spectrum is mirrored. */
  inverted: boolean;
}

/** Where a carrier lands in real samples, or in complex ones tuned to `centerHz`. */
export function aliasOf(carrierHz: number, sampleRateHz: number, centerHz?: number): Alias {
  const foldedHz = modulo(carrierHz - (centerHz ?? 0), sampleRateHz);
  if (foldedHz <= sampleRateHz / 2) return { frequencyHz: foldedHz, inverted: false };
  if (centerHz !== undefined) return { frequencyHz: foldedHz - sampleRateHz, inverted: false };
  return { frequencyHz: sampleRateHz - foldedHz, inverted: true };
}

/** Half of one band's width: the filter's cutoff, or the main lobe of unfiltered chips. */
export function halfBandwidthHz(signal: Signal): number {
  return signal.filter?.cutoffHz ?? signal.chipRateHz;
}

/** The remainder in [0, divisor), for negative values too. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}
