import type { SamplerFilter } from "../fir.js";
import type { Code, Signal } from "../signal.js";

export interface Emitter {
  /** A station's name or "PRN 7"; results carry it. */
  name: string;
  code: Code;
  /** The second band's instrumental phase less the first's, if declared. */
  bandPhaseRad?: number;
}

/** All that the receiver knows besides the samples. */
export interface ReceiverSettings {
  signal: Signal;
  wanted: Emitter;
  /** Codes that may be on air too. Each one found is cancelled and measured. */
  others: Emitter[];
  /** Carrier offsets are searched to plus and minus this. */
  searchHz: number;
  /** The sampler's declared filter, whose delay and band phase are taken out. */
  samplerFilter?: SamplerFilter;
}

// Results are printed and stored as they are, so their keys are the JSON ones.

/** Why a point cannot be trusted. docs/method.md describes each. */
export type Flag = "ambiguous" | "band-phase" | "clipped" | "distorted" | "jump" | "missing-band" | "overlay" | "slip";

/** The measurement of one UTC second of the recording. */
export interface Point {
  /** Reception time from the first sample: the middle of what was integrated. */
  t_s: number;
  /** τ at `t_s`, in [0, 1). */
  delay_s: number;
  sigma_s: number;
  coarse_delay_s: number;
  carrier_offset_hz: number;
  /** Of the first band against its nominal carrier: the mean over the second, continuous within an arc. */
  carrier_phase_rad: number;
  /** For each band; 0 for a missing one. */
  cn0_dbhz: number[];
  /** Empty if the point can be trusted. */
  flags: string[];
  /** Index into the track's `arcs`. */
  arc: number;
}

/** A stretch of unbroken lock, with one choice of cycle. */
export interface Arc {
  from_s: number;
  to_s: number;
  /** Band phase estimated from the coarse and fine delays, less the declared one, in (-π, π]. Null with one band. */
  band_phase_rad: number | null;
  band_phase_sigma_rad: number | null;
}

export interface Track {
  name: string;
  /** What the delays were made with; 0 if none was declared. */
  declared_band_phase_rad: number;
  points: Point[];
  arcs: Arc[];
}

export interface Measurement {
  /** It has no points if the code was not found. */
  wanted: Track;
  /** One for each of the settings' others, found or not. */
  others: Track[];
  /** Mean power of the received samples in even steps of frequency, as recorded (after aliasing). */
  spectrum: { from_hz: number; step_hz: number; power_db: number[] };
  warnings: string[];
}
