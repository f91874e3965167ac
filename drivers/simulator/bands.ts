import { sinc } from "../../dsp/fir.js";
import type { Signal } from "../../dsp/signal.js";
import type { Waveform } from "../../dsp/waveform.js";
import type { FrontEnd } from "./front-end.js";
import { TABLE_PEAK, type Workspace } from "./workspace.js";

/** One band of a waveform's period, as the sampler's filter leaves it: Re(envelope(t) · exp(2πj · carrierHz · t)). */
export interface Band {
  /** The harmonic of the period that is nearest the campaign's carrier. */
  carrierHz: number;
  /** Addresses of floats, from one point before the period's start. */
  envelopeRe: number;
  envelopeIm: number;
}

export interface Bands {
  bands: Band[];
  /** Of the envelopes. */
  pointsPerS: number;
  /** The link passes this much to either side of a carrier unchanged. */
  passHz: number;
  /** Times an envelope's value, this gives amplitudes at which a band as sent has a mean square of 1. */
  unit: number;
  /** Sums over the bands, in those amplitudes. */
  peak: number;
  meanSquare: number;
}

/** Cubic interpolation is then good to 1e-4 at the band's edge. */
const POINTS_PER_CYCLE = 26;
/** Widths of a transition, in sample rates over taps. */
const HAMMING_TRANSITION = 3.3;
const NUTTALL_TRANSITION = 8;
/** Unfiltered chips keep their main lobe. The cut lies around its null, where it changes little. */
const MAIN_LOBE = { pass: 0.8, stop: 1.2 };

/** The link passes each band whole, and stops the other and the mirror images. */
function linkEdges({ carriersHz, chipRateHz, filter }: Signal, rateHz: number): { passHz: number; stopHz: number } {
  const gapHz = Math.min(
    ...carriersHz.flatMap((carrierHz) => [2 * carrierHz, Math.abs(rateHz - 2 * carrierHz)]),
    ...carriersHz.slice(1).map((carrierHz) => carrierHz - carriersHz[0]),
  );
  const edgeHz = filter
    ? filter.cutoffHz + (HAMMING_TRANSITION * rateHz) / (2 * filter.taps)
    : MAIN_LOBE.pass * chipRateHz;
  // A rate that folds a band onto its own image leaves no gap. The floor keeps the filter finite even then.
  const passHz = Math.max(Math.min(edgeHz, 0.45 * gapHz), 0.1 * edgeHz);
  const widestHz = filter ? (POINTS_PER_CYCLE - 1) * passHz : MAIN_LOBE.stop * chipRateHz;
  return { passHz, stopHz: Math.max(Math.min(widestHz, gapHz - passHz), 1.2 * passHz) };
}

/** A low-pass response at any lag, under Nuttall's window (1981), whose side lobes are 93 dB down. */
function lowPass(lagS: number, cutoffHz: number, halfSpanS: number): number {
  if (Math.abs(lagS) >= halfSpanS) return 0;
  const cos = Math.cos((Math.PI * lagS) / halfSpanS);
  const window = 0.355768 + 0.487396 * cos + 0.144232 * (2 * cos ** 2 - 1) + 0.012604 * (4 * cos ** 3 - 3 * cos);
  return 2 * cutoffHz * sinc(2 * cutoffHz * lagS) * window;
}

/**
 * The link's filter and the sampler's in one, at the generator's rate and about their middle. Filtering here costs
 * one period's work, where filtering the converter's samples would cost every period's.
 */
function bandTaps(
  { taps: samplerTaps, converterRateHz }: FrontEnd,
  shape: { rateHz: number; half: number; cutoffHz: number; halfSpanS: number },
  carrierHz: number,
  heardHz: number,
): { re: Float64Array; im: Float64Array } {
  const { rateHz, half, cutoffHz, halfSpanS } = shape;
  const re = new Float64Array(2 * half + 1);
  const im = new Float64Array(2 * half + 1);
  for (let m = 0; m <= half; m++) {
    for (let k = 0; k < samplerTaps.length; k++) {
      const tapS = (k - (samplerTaps.length - 1) / 2) / converterRateHz;
      const size = (2 * samplerTaps[k] * lowPass(m / rateHz + tapS, cutoffHz, halfSpanS)) / rateHz;
      if (size === 0) continue;
      const angleRad = -2 * Math.PI * ((carrierHz * m) / rateHz + heardHz * tapS);
      re[half + m] += size * Math.cos(angleRad);
      im[half + m] += size * Math.sin(angleRad);
    }
    // Taps that mirror exactly have no phase error, however they are rounded.
    re[half - m] = re[half + m];
    im[half - m] = m === 0 ? 0 : -im[half + m];
  }
  return { re, im };
}

/** Stores the taps as 16-bit values, as large as the kernel's sums allow, and gives the factor. */
function storeTaps(taps: { re: Float64Array; im: Float64Array }, re: Int16Array, im: Int16Array): number {
  let [largest, total] = [0, 0];
  for (let m = 0; m < taps.re.length; m++) {
    const size = Math.hypot(taps.re[m], taps.im[m]);
    largest = Math.max(largest, size);
    total += size;
  }
  const factor = Math.min(TABLE_PEAK / largest, 2 ** 23 / total);
  const round = (tap: number) => Math.sign(tap) * Math.round(Math.abs(tap) * factor);
  re.set(taps.re.map(round));
  im.set(taps.im.map(round));
  return factor;
}

/** Takes the carrier out of a band's points, in place. */
function removeCarrier(re: Float32Array, im: Float32Array, cyclesPerPoint: number, gain: number) {
  const [turnRe, turnIm] = [Math.cos(2 * Math.PI * cyclesPerPoint), -Math.sin(2 * Math.PI * cyclesPerPoint)];
  let [cos, sin, peakSquare, sumOfSquares] = [gain * turnRe, -gain * turnIm, 0, 0];
  for (let n = 0; n < re.length; n++) {
    const valueRe = re[n] * cos - im[n] * sin;
    const valueIm = re[n] * sin + im[n] * cos;
    re[n] = valueRe;
    im[n] = valueIm;
    const square = valueRe * valueRe + valueIm * valueIm;
    sumOfSquares += square;
    if (square > peakSquare) peakSquare = square;
    const nextCos = cos * turnRe - sin * turnIm;
    sin = cos * turnIm + sin * turnRe;
    cos = nextCos;
  }
  return { peak: Math.sqrt(peakSquare), meanSquare: sumOfSquares / re.length };
}

function scale(values: Float32Array, factor: number): void {
  for (let n = 0; n < values.length; n++) values[n] *= factor;
}

/**
 * What the link passes of a waveform around each of the campaign's carriers, which arrive `offsetHz` higher.
 * Undefined if it is silent.
 */
export function extractBands(
  workspace: Workspace,
  { samples, rateHz }: Waveform,
  signal: Signal,
  frontEnd: FrontEnd,
  offsetHz: number,
): Bands | undefined {
  const { passHz, stopHz } = linkEdges(signal, rateHz);
  const halfSpanS = NUTTALL_TRANSITION / (2 * (stopHz - passHz));
  const half = Math.ceil(rateHz * (halfSpanS + frontEnd.taps.length / (2 * frontEnd.converterRateHz)));
  const shape = { rateHz, half, cutoffHz: (passHz + stopHz) / 2, halfSpanS };
  const tapCount = 8 * Math.ceil((2 * half + 1) / 8);
  const stride = Math.max(1, Math.floor(rateHz / (POINTS_PER_CYCLE * passHz)));
  const points = Math.ceil(samples.length / stride) + 4;

  // The period, with as much of its neighbours as the taps reach.
  const paddedCount = points * stride + tapCount;
  const paddedAt = workspace.reserve(paddedCount);
  const padded = workspace.int8(paddedAt, paddedCount);
  for (let at = -((samples.length - ((half + stride) % samples.length)) % samples.length); at < paddedCount; ) {
    padded.set(samples.subarray(Math.max(0, -at), paddedCount - at), Math.max(0, at));
    at += samples.length;
  }

  const extracted = signal.carriersHz.map((nominalHz) => {
    const carrierHz = (Math.round((nominalHz * samples.length) / rateHz) * rateHz) / samples.length;
    const [tapsRe, tapsIm] = [workspace.reserve(2 * tapCount), workspace.reserve(2 * tapCount)];
    const [envelopeRe, envelopeIm] = [workspace.reserve(4 * points), workspace.reserve(4 * points)];
    const taps = bandTaps(frontEnd, shape, carrierHz, carrierHz + offsetHz - frontEnd.format.centerHz);
    const factor = storeTaps(taps, workspace.int16(tapsRe, tapCount), workspace.int16(tapsIm, tapCount));
    workspace.kernels.demodulate(envelopeRe, envelopeIm, points, paddedAt, stride, tapsRe, tapsIm, tapCount);
    const [re, im] = [workspace.float32(envelopeRe, points), workspace.float32(envelopeIm, points)];
    return { carrierHz, envelopeRe, envelopeIm, ...removeCarrier(re, im, (carrierHz * stride) / rateHz, 1 / factor) };
  });

  const largest = Math.max(...extracted.map((band) => band.peak));
  if (largest === 0) return undefined;
  for (const address of extracted.flatMap((band) => [band.envelopeRe, band.envelopeIm])) {
    scale(workspace.float32(address, points), TABLE_PEAK / largest);
  }
  // The transmitter's power is set for the whole waveform, so what lies outside the bands is lost.
  const sentSquare = (2 * workspace.kernels.sumOfSquares(paddedAt, samples.length)) / samples.length / extracted.length;
  return {
    bands: extracted,
    pointsPerS: rateHz / stride,
    passHz,
    unit: largest / TABLE_PEAK / Math.sqrt(sentSquare),
    peak: extracted.reduce((sum, band) => sum + band.peak, 0) / Math.sqrt(sentSquare),
    meanSquare: extracted.reduce((sum, band) => sum + band.meanSquare, 0) / sentSquare,
  };
}
