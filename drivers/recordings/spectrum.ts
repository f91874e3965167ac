import FFT from "fft.js";
import type { SampleArray, SampleFormat } from "../../dsp/samples.js";

const POINTS = 1024;
const HANN = Float64Array.from({ length: POINTS }, (_, n) => Math.sin((Math.PI * n) / POINTS) ** 2);
const HANN_POWER = 3 / 8;
/** Stands for no power at all, which JSON could not spell in decibels. */
const FLOOR = 1e-30;

/** Power in each step of frequency, in dB above one unit squared. The steps add up to the mean square. */
export interface Spectrum {
  from_hz: number;
  step_hz: number;
  power_db: number[];
}

/** Welch's average of windowed segments, one in every `spacing` samples. */
export class SpectrumMeter {
  private readonly fft = new FFT(POINTS);
  private readonly segment = new Float64Array(2 * POINTS);
  private readonly transform = new Float64Array(2 * POINTS);
  private readonly power = new Float64Array(POINTS);
  private segments = 0;
  private filled = 0;
  private nextSample = 0;

  constructor(
    private readonly format: SampleFormat,
    private readonly spacing: number,
  ) {}

  add(firstSample: number, values: SampleArray): void {
    const { complex } = this.format;
    const count = complex ? values.length / 2 : values.length;
    if (firstSample > this.nextSample) {
      this.nextSample = firstSample;
      this.filled = 0;
    }
    for (let n = this.nextSample - firstSample; n < count; n = this.nextSample - firstSample) {
      this.segment[2 * this.filled] = HANN[this.filled] * values[complex ? 2 * n : n];
      this.segment[2 * this.filled + 1] = complex ? HANN[this.filled] * values[2 * n + 1] : 0;
      this.nextSample++;
      if (++this.filled === POINTS) this.closeSegment();
    }
  }

  /** Null if no unbroken stretch was as long as a segment. */
  finish(): Spectrum | null {
    if (this.segments === 0) return null;
    const { complex, centerHz, sampleRateHz } = this.format;
    const scale = 1 / (this.segments * HANN_POWER * POINTS ** 2);
    const half = POINTS / 2;
    const powers = complex
      ? [...this.power.subarray(half), ...this.power.subarray(0, half)]
      : [...this.power.subarray(0, half + 1)].map((power, bin) => (bin % half === 0 ? power : 2 * power));
    return {
      from_hz: complex ? centerHz - sampleRateHz / 2 : 0,
      step_hz: sampleRateHz / POINTS,
      power_db: powers.map((power) => Math.round(1000 * Math.log10(Math.max(power * scale, FLOOR))) / 100),
    };
  }

  private closeSegment(): void {
    const { transform } = this;
    this.fft.transform(transform, this.segment);
    for (let bin = 0; bin < POINTS; bin++) this.power[bin] += transform[2 * bin] ** 2 + transform[2 * bin + 1] ** 2;
    this.segments++;
    this.filled = 0;
    this.nextSample += Math.max(0, this.spacing - POINTS);
  }
}
