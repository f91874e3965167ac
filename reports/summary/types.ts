// report/summary.json. Its keys are released: add to them, and never rename one. Null means "not known".
import type { Flag } from "../estimate/flags.js";
import type { Outcome } from "../estimate/two-way.js";
import type { Alpha, Noise, Statistic } from "../stability/types.js";

export type SessionCounts = Record<Outcome, number>;

export interface StabilityPoint {
  tau_s: number;
  n: number;
  value: number;
  low: number | null;
  high: number | null;
  alpha: Alpha | null;
  alpha_from: Noise["alphaFrom"] | null;
  edf: number | null;
}

export interface StabilitySummary extends Record<Statistic, StabilityPoint[]> {
  /** What series the statistics are of. */
  basis: string;
  tau0_s: number;
  /** TDEV at `tau0_s` if thermal noise at the measured C/N0 were all. It falls as the root of tau. */
  bound_s: number;
}

export interface BudgetSummary {
  terms: { name: string; type: "A" | "B"; uncertainty_ns: number | null; basis: string }[];
  type_a_ns: number;
  type_b_ns: number;
  /** Null without a calibration, when the largest term is not known. */
  combined_ns: number | null;
}

/** What follows from a link's good sessions. */
export interface LinkResult {
  latest: { utc: string; mjd: number; sod: number; clock_difference_ns: number; uncertainty_ns: number };
  /** S of TF.1153 for the latest session. */
  switch: number;
  mean_ns: number;
  frequency_offset: { value: number; uncertainty: number } | null;
  daily_term: { amplitude_ns: number; uncertainty_ns: number } | null;
  corrections: Record<string, { mean_ns: number; peak_to_peak_ns: number }>;
  budget: BudgetSummary;
  stability: { within_tracks: StabilitySummary | null; across_sessions: StabilitySummary | null };
  /** Estimate less truth, for simulated links. */
  truth: { mean_error_ns: number; rms_error_ns: number; normalised_rms: number } | null;
}

export interface LinkSummary {
  name: string;
  stations: [string, string];
  sessions: SessionCounts;
  /** How many sessions carry each flag, and the reason of the latest. */
  flags: { flag: Flag; sessions: number; reason: string }[];
  /** Null until a session is good. */
  result: LinkResult | null;
}

export interface BandPhaseSummary {
  receiving: string;
  sending: string;
  declared_deg: number | null;
  estimated_deg: number | null;
  uncertainty_deg: number | null;
}

export interface ClosureSummary {
  stations: [string, string, string];
  sessions: number;
  mean_ns: number;
  /** Type A, of the mean. */
  uncertainty_ns: number;
  deviation_ns: number | null;
}

interface BandSummary {
  carrier_hz: number;
  bandwidth_hz: number;
  /** Where the carrier lands in each station's samples, for those that declare a rate. */
  aliases: { station: string; sample_rate_hz: number; frequency_hz: number; inverted: boolean }[];
}

export interface Summary {
  format: 1;
  campaign: string;
  simulated: boolean;
  /** Of the tracks that were due. */
  period: { from_utc: string; until_utc: string } | null;
  sessions: SessionCounts;
  links: LinkSummary[];
  band_phases: BandPhaseSummary[];
  closures: ClosureSummary[];
  frequency_plan: { chip_rate_hz: number; separation_hz: number | null; bands: BandSummary[] };
  provenance: {
    report_version: string;
    runs: { campaign: string; version: string; campaign_sha256: string; files: { path: string; sha256: string }[] }[];
    partner_files: { name: string; sha256: string }[];
  };
  warnings: string[];
}
