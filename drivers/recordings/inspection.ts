import { isoOfInstant } from "./instant.js";
import { LevelMeter, type Levels } from "./levels.js";
import { type Spectrum, SpectrumMeter } from "./spectrum.js";
import type { HeaderDetails, Recording, RecordingKind } from "./types.js";

/** Spread over a file, these leave 0.2 dB of scatter in its spectrum. */
const SEGMENTS = 500;
/** For a pipe, whose length is not known ahead. */
const SEGMENTS_A_SECOND = 100;
const MOST_GAPS_LISTED = 1000;

export interface ChannelInspection extends Levels {
  channel: number;
  spectrum: Spectrum | null;
}

/** Printed as it is, so its keys are the JSON ones. */
export interface Inspection {
  format: RecordingKind;
  start_utc: string | null;
  sample_rate_hz: number;
  bits: number;
  channels: number;
  complex: boolean;
  center_hz: number | null;
  /** Usable ones, in one channel. */
  samples: number;
  missing_samples: number;
  /** From the first sample to the end of the last, gaps included. */
  duration_s: number;
  gaps: { from_s: number; to_s: number }[];
  full_scale: number | null;
  header: HeaderDetails;
  levels: ChannelInspection[];
  warnings: string[];
}

/** Reads the whole recording, so that all its damage is found. */
export async function inspectRecording(recording: Recording): Promise<Inspection> {
  const { format, startUnixS } = recording;
  const { sampleRateHz, complex } = format;
  const spacing = Math.floor(recording.samples ? recording.samples / SEGMENTS : sampleRateHz / SEGMENTS_A_SECOND);
  const meters = recording.channels.map((channel) => ({
    channel,
    level: new LevelMeter(format),
    spectrum: new SpectrumMeter(format, spacing),
  }));
  const gaps: Inspection["gaps"] = [];
  let samples = 0;
  let next = 0;
  for await (const { firstSample, channels } of recording.blocks) {
    if (firstSample > next && gaps.length < MOST_GAPS_LISTED) {
      gaps.push({ from_s: next / sampleRateHz, to_s: firstSample / sampleRateHz });
    }
    for (const [n, { level, spectrum }] of meters.entries()) {
      level.add(channels[n]);
      spectrum.add(firstSample, channels[n]);
    }
    const count = channels[0].length / (complex ? 2 : 1);
    samples += count;
    next = firstSample + count;
  }
  return {
    format: recording.kind,
    start_utc: startUnixS === undefined ? null : isoOfInstant({ unixS: startUnixS, fractionS: format.startFractionS }),
    sample_rate_hz: sampleRateHz,
    bits: format.bits,
    channels: recording.channelCount,
    complex,
    center_hz: complex ? format.centerHz : null,
    samples,
    missing_samples: next - samples,
    duration_s: next / sampleRateHz,
    gaps,
    full_scale: format.fullScale ?? null,
    header: recording.details,
    levels: meters.map(({ channel, level, spectrum }) => ({ channel, ...level.finish(), spectrum: spectrum.finish() })),
    warnings: recording.warnings,
  };
}
