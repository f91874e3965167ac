/** Why a session's value is missing or in doubt. The names are in the CSV, so they never change. */
export type Flag =
  | "missed"
  | "failed"
  | "skipped"
  | "no-signal"
  | "ambiguous"
  | "few-readings"
  | "scatter"
  | "wrapped"
  | "delay-change"
  | "no-partner"
  | "partner-unusable"
  | "partner-mismatch"
  | "calibration-mismatch"
  | "outside-calibration"
  | "outside-ephemeris"
  | "outside-log";

export interface Doubt {
  flag: Flag;
  reason: string;
}
