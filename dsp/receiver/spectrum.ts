import type { SampleBlock, SampleFormat } from "../samples.js";
import { addPeriodogram } from "./fourier.js";
import type { Measurement } from "./types.js";

const FRAME_SAMPLES = 1024;
/** Frames are dense at first, so that a short recording gets a smooth spectrum and a long one stays cheap. */
const DENSE_FRAMES = 64;
const DENSE_STEP_S = 1 / 64;
const SPARSE_STEP_S = 1;
const FLOOR_DB = -300;

/** The mean power spectrum of frames taken at fixed places in a stream. */
export class SpectrumMeter {
  private readonly powers = new Float64Array(FRAME_SAMPLES);
  private readonly pending: Float64Array[] = [];
  private frames = 0;
  private filled = 0;
  private nextSample = 0;

  constructor(private readonly format: SampleFormat) {}

  push({ firstSample, channels }: SampleBlock): void {
    const width = this.format.complex ? 2 : 1;
    const length = channels[0].length / width;
    if (firstSample > this.nextSample) [this.nextSample, this.filled] = [firstSample, 0];
    while (this.nextSample < firstSample + length) {
      const from = this.nextSample - firstSample;
      const count = Math.min(FRAME_SAMPLES - this.filled, length - from);
      channels.forEach((values, channel) => {
        this.pending[channel] ??= new Float64Array(2 * FRAME_SAMPLES);
        const frame = this.pending[channel];
        for (let n = 0; n < count * width; n++) frame[2 * this.filled + (2 / width) * n] = values[from * width + n];
      });
      this.filled += count;
      this.nextSample += count;
      if (this.filled === FRAME_SAMPLES) this.takeFrame();
    }
  }

  result(): Measurement["spectrum"] {
    const stepHz = this.format.sampleRateHz / FRAME_SAMPLES;
    const firstBin = this.format.complex ? -FRAME_SAMPLES / 2 : 0;
    const scale = 1 / (FRAME_SAMPLES * Math.max(1, this.frames));
    const power_db = Array.from({ length: FRAME_SAMPLES / 2 - firstBin }, (_, n) => {
      const power = this.powers[(firstBin + n + FRAME_SAMPLES) % FRAME_SAMPLES] * scale;
      return Math.max(FLOOR_DB, Math.round(1000 * Math.log10(power)) / 100 + 0);
    });
    return { from_hz: firstBin * stepHz, step_hz: stepHz, power_db };
  }

  private takeFrame(): void {
    for (const frame of this.pending) addPeriodogram(this.powers, frame);
    this.filled = 0;
    const stepS = ++this.frames < DENSE_FRAMES ? DENSE_STEP_S : SPARSE_STEP_S;
    this.nextSample += Math.floor(stepS * this.format.sampleRateHz);
  }
}
