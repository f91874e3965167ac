import type { Waveform } from "../dsp/waveform.js";
import type { Campaign, Station } from "../schemas/campaign/types.js";

/** What a driver is opened with. */
export interface DriverContext {
  campaign: Campaign;
  station: Station;
  /** The folder that the campaign's relative paths start from, on this host. */
  baseDir: string;
  /** For the driver's own files, such as a waveform for a vendor's program. It exists, and outlasts a restart. */
  workDir: string;
  log: (message: string) => void;
}

/** One finding of `doctor`. */
export interface Check {
  name: string;
  status: "ok" | "warning" | "failed";
  detail: string;
}

export interface Transmission {
  station: string;
  waveform: Waveform;
  fromUnixS: number;
  untilUnixS: number;
}

/** What a generator knows against the signal that it sent. */
export interface Findings {
  warnings: string[];
  /** Why readings of it must not be used. */
  fault?: string;
}

/** Opening a driver touches no instrument. It connects when first needed, and again after a failure. */
export interface Generator {
  /** Loads the waveform, with the output off. */
  prepare(transmission: Transmission, abort: AbortSignal): Promise<void>;
  /** Goes on air at the next 1 PPS. In real time it is called in the second before `fromUnixS`. */
  start(transmission: Transmission, abort: AbortSignal): Promise<void>;
  /** Turns the output off. Works in any state, a fresh process's included; rejects if the output may still be on. */
  stop(): Promise<void>;
  /** Called after `stop`, for all that has happened since the last call. */
  takeFindings?(): Findings;
  /** Identifies the instrument and checks that it can play `waveform`. Never transmits. */
  check(waveform: Waveform): Promise<Check[]>;
  close(): Promise<void>;
}

export interface CaptureRequest {
  /** The 1 PPS of the first sample. */
  startUnixS: number;
  durationS: number;
  /** A path without extension, in an existing folder, for the files that the capture makes. */
  outputStem: string;
  /** What is on air during the capture, the station's own signal included. Only a simulated sampler needs it. */
  onAir: Transmission[];
  /** The recording can be made again and will not be kept, so it need not reach the disk. */
  disposable?: boolean;
}

export interface Capture {
  /** A recording in any format that twinband reads. */
  path: string;
  /** The recording is the user's own, and is never moved or deleted. */
  borrowed: boolean;
  warnings: string[];
}

export interface Sampler {
  /** Arms at once and resolves when the recording is complete. In real time it is called ahead of `startUnixS`. */
  capture(request: CaptureRequest, abort: AbortSignal): Promise<Capture>;
  check(): Promise<Check[]>;
  close(): Promise<void>;
}
