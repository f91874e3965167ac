/** sin(πx) / (πx) */
export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** The ideal low-pass response under a Hamming window, not yet normalised. */
function windowedSinc(count: number, cutoffCyclesPerSample: number): Float64Array {
  return Float64Array.from({ length: count }, (_, n) => {
    const window = count === 1 ? 1 : 0.54 - 0.46 * Math.cos((2 * Math.PI * n) / (count - 1));
    return 2 * cutoffCyclesPerSample * sinc(2 * cutoffCyclesPerSample * (n - (count - 1) / 2)) * window;
  });
}

/** Hamming-windowed sinc with unit gain at 0 Hz. */
export function lowPassTaps(count: number, cutoffHz: number, rateHz: number): Float64Array {
  const taps = windowedSinc(count, cutoffHz / rateHz);
  const gain = taps.reduce((sum, tap) => sum + tap, 0);
  return taps.map((tap) => tap / gain);
}

/** A sampler's causal FIR ahead of its decimation. It delays by (taps - 1) / 2 samples at `rateHz`. */
export interface SamplerFilter {
  /** The converter's rate, before decimation. */
  rateHz: number;
  taps: number;
  passbandsHz: [number, number][];
}

/** Hamming-windowed multi-band filter, with unit gain in the middle of the first passband. */
export function samplerTaps({ rateHz, taps: count, passbandsHz }: SamplerFilter): Float64Array {
  const taps = new Float64Array(count);
  for (const [lowHz, highHz] of passbandsHz) {
    const upper = windowedSinc(count, highHz / rateHz);
    const lower = windowedSinc(count, lowHz / rateHz);
    for (let n = 0; n < count; n++) taps[n] += upper[n] - lower[n];
  }
  const gain = zeroPhaseGain(taps, (passbandsHz[0][0] + passbandsHz[0][1]) / 2, rateHz);
  return taps.map((tap) => tap / gain);
}

/** The signed response of symmetric taps about their middle. It holds above the Nyquist frequency too. */
export function zeroPhaseGain(taps: Float64Array, frequencyHz: number, rateHz: number): number {
  // Chebyshev's recurrence spares a cosine a tap, which counts at 16385 taps.
  const stepRad = (2 * Math.PI * frequencyHz) / rateHz;
  const middle = (taps.length - 1) / 2;
  const twiceCos = 2 * Math.cos(stepRad);
  let previous = Math.cos(stepRad * (middle + 1));
  let current = Math.cos(stepRad * middle);
  let gain = 0;
  for (let n = 0; n < taps.length; n++) {
    gain += taps[n] * current;
    const next = twiceCos * current - previous;
    previous = current;
    current = next;
  }
  return gain;
}
