import type { Arc } from "../dsp/receiver/types.js";
import type { Campaign, Session } from "../schemas/campaign/types.js";

// A track's summary is stored as it is, so its keys are the JSON ones.

export interface ArcSummary extends Arc {
  /** How many of the packed readings are this arc's; they follow those of the arc before. */
  readings: number;
}

/** One code as one station heard it during one track. Points flagged other than `ambiguous` are left out. */
export interface Reception {
  /** Reception times from the track's start, in microseconds, as packed by `packSeries`. */
  times: string;
  /** τ at those times, in units of 10 fs, packed likewise. */
  delays: string;
  arcs: ArcSummary[];
  /** The band phase that the delays were made with; 0 if none was declared. */
  declared_band_phase_rad: number;
  /** RMS of the receiver's `sigma_s` over the readings; 0 if there are none. */
  sigma_s: number;
  /** Mean for each band; empty if the code was not found. */
  cn0_dbhz: number[];
  /** How many of the track's points carried each flag. */
  flags: Record<string, number>;
}

/** All that the report needs of one station's measurement. It depends on no setting of the campaign. */
export interface TrackSummary {
  partner: Reception;
  /** The station's own signal, if it was found. */
  echo?: Reception;
  /** `power` is in tenths of a decibel, packed. */
  spectrum: { from_hz: number; step_hz: number; power: string };
  warnings: string[];
}

export type SessionState = "done" | "missed" | "failed" | "skipped" | "pending";

export interface SessionRecord extends Session {
  state: SessionState;
  /** Why it was missed, failed or skipped. */
  reason?: string;
  /** By receiving station, for each one that measured soundly, whatever befell the other. */
  tracks: Record<string, TrackSummary>;
  warnings?: string[];
}

export interface Provenance {
  /** Of the software that made the measurements. */
  version: string;
  /** SHA-256 of the resolved campaign. */
  campaignHash: string;
  /** The campaign file and the files it referred to, with paths as written there. */
  files: { path: string; sha256: string }[];
}

export interface RunResults {
  campaign: Campaign;
  provenance: Provenance;
  /** In the schedule's order. */
  sessions: SessionRecord[];
}
