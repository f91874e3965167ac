import type { SampleStream } from "../../dsp/samples.js";

/** What a headerless file cannot say of itself, and which channels to read. */
export interface RecordingOptions {
  /** SigMF's type name, such as ri8 or ci16_le. */
  format?: string;
  sampleRateHz?: number;
  centerHz?: number;
  /** The first sample's time, for a recording that holds none. */
  start?: { unixS: number; fractionS: number };
  /** One channel, or one for each band, from 0. Absent: channel 0. */
  channels?: number[];
}

export interface Recording extends SampleStream {
  kind: "sigmf" | "k5" | "vdif" | "headerless";
  /** The whole UTC second in which the first sample lies, if known. */
  startUnixS?: number;
  channelCount: number;
  /** In one channel. Unknown for a pipe. */
  samples?: number;
  /** The files that make it up. */
  files: string[];
  /** Damage met so far; complete once `blocks` has been read. */
  warnings: string[];
  close(): Promise<void>;
}
