import type { SampleBlock, SampleStream } from "../../dsp/samples.js";
import type { Instant } from "../../schemas/time.js";
import type { Encoding } from "./encoding.js";

/** What a headerless file cannot say of itself, and which channels to read. Contradicting a header is an error. */
export interface RecordingOptions {
  /** SigMF's type name, such as ri8 or ci16_le. */
  format?: string;
  sampleRateHz?: number;
  centerHz?: number;
  /** How many channels are interleaved. */
  channelCount?: number;
  /** The first sample's time. */
  start?: Instant;
  /** How far into its second the first sample lies, where the date is of no interest. */
  startFractionS?: number;
  /** The first sample's time if the recording holds none. Unlike `start`, a header may differ from it. */
  expectedStart?: Instant;
  /** The caller sets the length against what it asked for, so a last frame that is cut short needs no warning. */
  lengthChecked?: boolean;
  /** One channel, or one for each band, from 0. Absent: channel 0. */
  channels?: number[];
  /** For looking at a recording: reads all channels, verifies a checksum, and needs no centre frequency. */
  inspecting?: boolean;
}

export type RecordingKind = "sigmf" | "k5" | "vdif" | "headerless";

/** What else a header says, under JSON keys. */
export type HeaderDetails = Record<string, string | number | number[] | undefined>;

export interface Recording extends SampleStream {
  kind: RecordingKind;
  /** The whole UTC second in which the first sample lies, if known. */
  startUnixS?: number;
  channelCount: number;
  /** The channels that `blocks` gives. */
  channels: number[];
  /** In one channel, by the file's size. Unknown for a pipe. */
  samples?: number;
  details: HeaderDetails;
  /** The files that make it up. */
  files: string[];
  /** Damage met so far; complete once `blocks` has been read. */
  warnings: string[];
  close(): Promise<void>;
}

/** What a format's reader finds, before it is set against the options. */
export interface Contents {
  kind: RecordingKind;
  encoding: Encoding;
  /** The converter's depth, where it differs from the stored one. */
  depth?: { bits: number; fullScale?: number };
  sampleRateHz: number;
  centerHz?: number;
  /** Absent: the recording holds no time. */
  start?: { unixS?: number; fractionS: number };
  channelCount: number;
  defaultChannels?: number[];
  samples?: number;
  details: HeaderDetails;
  blocks(channels: number[]): AsyncIterable<SampleBlock>;
}
