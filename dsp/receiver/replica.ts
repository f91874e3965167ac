import { modulo } from "../signal.js";
import { type CodeLines, tabulated } from "./code-lines.js";
import { type Complex, minus, over, phasor, power, times } from "./complex.js";
import { fft, powerOfTwoFrom } from "./fourier.js";
import { lowPassGain, type Plan, samplerGain, samplerNoise } from "./plan.js";

/** One period of something in a band's baseband, with the correlators that measure it. Arrays alternate re and im. */
export interface Replica {
  /** As it is received, at unit amplitude. */
  model: Float32Array;
  /** The matched filter, and its derivative by delay. */
  prompt: Float32Array;
  slope: Float32Array;
  /** What the two correlators give for the model itself. */
  promptGain: Complex;
  slopeLeak: Complex;
}

export interface CodeReplica extends Replica {
  /** The mean square of 2π times the frequency, which turns the slope correlator's output into a delay. */
  curvaturePerS2: number;
  /** How an error in the replica's delay turns the prompt's phase; not zero in a tilted band. */
  couplingRadPerS: number;
  /** From the first sample to the centre of the energy. */
  centreS: number;
  /** The share of the signal's power that the replica holds. */
  powerShare: number;
}

/** Lines beyond this share of the baseband's rate are left out. */
const USABLE_SHARE = 0.45;
/** Table points for each line, so that a cubic interpolates to better than -60 dB. */
const TABLE_POINTS = 6;
/** The tables hold while the carrier offset stays within this share of the baseband's rate. */
const RETUNE_SHARE = 1e-3;

interface Tables {
  offsetHz: number;
  /** One period, finely sampled, with one point before it and two after. */
  model: Float64Array;
  matched: Float64Array;
  powerShare: number;
}

/** Σ lines[k] · weight(k) · exp(2πi · k · n / size), for k from -reach to reach. */
function synthesise(lines: CodeLines, reach: number, weightOf: (line: number) => number): Float64Array {
  const size = powerOfTwoFrom(TABLE_POINTS * 2 * reach);
  const spectrum = new Float64Array(2 * size);
  for (let k = -reach; k <= reach; k++) {
    const { re, im } = lines[Math.abs(k)];
    const weight = weightOf(k);
    // Placed at -k, since the transform's exponent is negative.
    const at = 2 * modulo(-k, size);
    spectrum[at] = weight * re;
    spectrum[at + 1] = weight * (k < 0 ? -im : im);
  }
  const period = fft(spectrum);
  const table = new Float64Array(2 * size + 6);
  table.set(period.subarray(-2));
  table.set(period, 2);
  table.set(period.subarray(0, 4), 2 * size + 2);
  return table;
}

function buildTables(plan: Plan, lines: CodeLines, band: number, offsetHz: number): Tables {
  const spacingHz = plan.periodsPerSecond;
  const roomHz = Math.max(USABLE_SHARE * plan.rateHz - Math.abs(offsetHz), plan.rateHz / 8);
  const reach = Math.min(lines.length - 1, Math.floor(roomHz / spacingHz));
  const carrierHz = plan.tunedHz[band] + offsetHz;
  const { rateHz, taps } = plan.sampler ?? { rateHz: plan.rateHz, taps: 1 };
  const range = { fromHz: -reach * spacingHz, toHz: reach * spacingHz, rateHz, taps };
  const gainAt = tabulated((hz) => samplerGain(plan, carrierHz + hz), range);
  const noiseAt = tabulated((hz) => samplerNoise(plan, carrierHz + hz), range);
  const lowPassAt = (k: number): number => lowPassGain(plan, offsetHz + k * spacingHz);
  return {
    offsetHz,
    model: synthesise(lines, reach, (k) => gainAt(k * spacingHz) * lowPassAt(k)),
    // The model over the noise's density, which has passed the same filters.
    matched: synthesise(lines, reach, (k) => gainAt(k * spacingHz) / (noiseAt(k * spacingHz) * lowPassAt(k))),
    powerShare: lines.slice(1, reach + 1).reduce((sum, line) => sum + 2 * power(line), power(lines[0])),
  };
}

interface Sampling {
  /** In table points. */
  first: number;
  step: number;
  /** Table points a second. */
  rateHz: number;
  turnsPerSample: number;
  from: number;
  to: number;
}

/** Interpolates a table and its derivative by delay with Lagrange's cubic, and puts them on the carrier. */
function sampleTable(table: Float64Array, sampling: Sampling, values: Float32Array, slopes: Float32Array): void {
  const { first, step, rateHz, turnsPerSample, from, to } = sampling;
  const turn = phasor(turnsPerSample);
  let { re: cos, im: sin } = phasor(from * turnsPerSample);
  const last = table.length / 2 - 4;
  for (let n = from; n < to; n++) {
    const position = first + n * step;
    const point = Math.min(position | 0, last);
    const x = position - point;
    const at = 2 * point;
    const re0 = table[at + 2];
    const re2 = (table[at] + table[at + 4]) * 0.5 - re0;
    const re3 = (table[at + 6] - table[at] + 3 * (re0 - table[at + 4])) * (1 / 6);
    const re1 = table[at + 4] - re0 - re2 - re3;
    const im0 = table[at + 3];
    const im2 = (table[at + 1] + table[at + 5]) * 0.5 - im0;
    const im3 = (table[at + 7] - table[at + 1] + 3 * (im0 - table[at + 5])) * (1 / 6);
    const im1 = table[at + 5] - im0 - im2 - im3;
    const re = re0 + x * (re1 + x * (re2 + x * re3));
    const im = im0 + x * (im1 + x * (im2 + x * im3));
    const slopeRe = -rateHz * (re1 + x * (2 * re2 + 3 * x * re3));
    const slopeIm = -rateHz * (im1 + x * (2 * im2 + 3 * x * im3));
    values[2 * n] = re * cos - im * sin;
    values[2 * n + 1] = re * sin + im * cos;
    slopes[2 * n] = slopeRe * cos - slopeIm * sin;
    slopes[2 * n + 1] = slopeRe * sin + slopeIm * cos;
    const nextCos = cos * turn.re - sin * turn.im;
    sin = cos * turn.im + sin * turn.re;
    cos = nextCos;
  }
}

/** Σ conj(a) · b, and the index at which its real part is centred. */
function innerProduct(a: Float32Array, b: Float32Array): { sum: Complex; centre: number } {
  let re = 0;
  let im = 0;
  let moment = 0;
  for (let at = 0; at < a.length; at += 2) {
    const product = a[at] * b[at] + a[at + 1] * b[at + 1];
    re += product;
    im += a[at] * b[at + 1] - a[at + 1] * b[at];
    moment += at * product;
  }
  return { sum: { re, im }, centre: moment / re / 2 };
}

/** An array for one period, padded with a zero to the even length that the kernels take. */
export function periodArray({ periodSamples }: Plan): Float32Array {
  return new Float32Array(2 * (periodSamples + (periodSamples % 2)));
}

/** A code as it appears in one band: through the transmit filter, the sampler's and the receiver's own. */
export class CodeInBand {
  private tables?: Tables;

  constructor(
    private readonly plan: Plan,
    private readonly lines: CodeLines,
    private readonly band: number,
  ) {}

  /** A period whose first sample comes `lateS` after its start. The carrier's phase is zero at that sample. */
  replica(lateS: number, offsetHz: number): CodeReplica {
    const { plan } = this;
    if (!this.tables || Math.abs(offsetHz - this.tables.offsetHz) > RETUNE_SHARE * plan.rateHz) {
      this.tables = buildTables(plan, this.lines, this.band, offsetHz);
    }
    const points = this.tables.model.length / 2 - 3;
    const whole: Sampling = {
      first: (lateS / plan.periodS) * points,
      step: points / plan.periodSamples,
      rateHz: points / plan.periodS,
      turnsPerSample: modulo((plan.tunedHz[this.band] + offsetHz) / plan.rateHz, 1),
      from: 0,
      to: plan.periodSamples,
    };
    const [model, modelSlope, prompt, slope] = Array.from({ length: 4 }, () => periodArray(plan));
    sampleTable(this.tables.model, whole, model, modelSlope);
    const guarded = { ...whole, from: plan.guardSamples, to: plan.periodSamples - plan.guardSamples };
    sampleTable(this.tables.matched, guarded, prompt, slope);

    const { sum: promptGain, centre } = innerProduct(prompt, model);
    const slopeLeak = innerProduct(slope, model).sum;
    const coupling = over(innerProduct(prompt, modelSlope).sum, promptGain);
    const slopeGain = minus(innerProduct(slope, modelSlope).sum, times(slopeLeak, coupling));
    return {
      model,
      prompt,
      slope,
      promptGain,
      slopeLeak,
      curvaturePerS2: over(slopeGain, promptGain).re,
      couplingRadPerS: coupling.im,
      centreS: centre / plan.rateHz,
      powerShare: this.tables.powerShare,
    };
  }
}
