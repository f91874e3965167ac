import { sinc, zeroPhaseGain } from "../fir.js";
import type { Signal } from "../signal.js";
import { transmitTaps } from "../waveform.js";
import { type Complex, phasor, power, scaled, times } from "./complex.js";
import { gridTransform } from "./fourier.js";

/** The Fourier series of the shaped chips b(t), at unit power. Line k is at k / period; line -k is its conjugate. */
export type CodeLines = Complex[];

/** A Hamming window's transition ends 1.65 times rate / taps beyond the cutoff. */
const TRANSITION_REACH = 2;
/** Points for each rate / taps, the scale on which a filter's response varies. */
const RESPONSE_POINTS = 8;

/** A filter's response between `fromHz` and `toHz`, interpolated: a sum over 16385 taps for each line would be slow. */
export function tabulated(
  response: (frequencyHz: number) => number,
  { fromHz, toHz, rateHz, taps }: { fromHz: number; toHz: number; rateHz: number; taps: number },
): (frequencyHz: number) => number {
  const stepHz = rateHz / taps / RESPONSE_POINTS;
  const count = Math.ceil((toHz - fromHz) / stepHz) + 4;
  const values = Float64Array.from({ length: count }, (_, n) => response(fromHz + (n - 1) * stepHz));
  return (frequencyHz) => {
    const position = Math.max(0, (frequencyHz - fromHz) / stepHz);
    const at = Math.floor(position);
    const x = position - at;
    const [a, b, c, d] = [values[at], values[at + 1], values[at + 2], values[at + 3]];
    // Lagrange's cubic through four points.
    return b + x * (c - a / 3 - b / 2 - d / 6 + x * ((a + c) / 2 - b + x * ((d - a) / 6 + (b - c) / 2)));
  };
}

/** Makes the lines of codes of one length: all that the filter passes, or the main lobe of unfiltered chips. */
export function lineMaker(signal: Signal, chipCount: number): (chips: Int8Array) => CodeLines {
  const { filter, chipRateHz, generatorRateHz: rateHz } = signal;
  const spacingHz = chipRateHz / chipCount;
  const toHz = filter ? Math.min(filter.cutoffHz + (TRANSITION_REACH * rateHz) / filter.taps, rateHz / 2) : chipRateHz;
  const taps = transmitTaps(signal);
  const gainAt = tabulated((hz) => zeroPhaseGain(taps, hz, rateHz), { fromHz: 0, toHz, rateHz, taps: taps.length });
  // One chip: it fills [0, 1 / Rc), so its middle is half a chip late.
  const pulse = Array.from({ length: Math.floor(toHz / spacingHz) + 1 }, (_, k) =>
    scaled(phasor(-k / chipCount / 2), (gainAt(k * spacingHz) * sinc(k / chipCount)) / chipCount),
  );
  const transform = gridTransform(chipCount, { first: 0, step: 1 / chipCount, count: chipCount });

  return (chips) => {
    const values = new Float64Array(2 * chipCount);
    for (let n = 0; n < chipCount; n++) values[2 * n] = chips[n];
    const spectrum = transform(values);
    const lines = pulse.map((shape, k) => {
      const at = 2 * (k % chipCount);
      return times(shape, { re: spectrum[at], im: spectrum[at + 1] });
    });

    const total = 2 * lines.reduce((sum, line) => sum + power(line), 0) - power(lines[0]);
    return lines.map((line) => scaled(line, 1 / Math.sqrt(total)));
  };
}
