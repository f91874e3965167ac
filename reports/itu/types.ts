import type { Position } from "../../schemas/campaign/types.js";

/** One row of a daily file, in SI units. A field that the file fills with 9s is absent. */
export interface ItuRow {
  /** LOC */
  local: string;
  /** REM; equal to `local` for ranging. */
  remote: string;
  /** LI */
  link: number;
  mjd: number;
  /** STTIME: the track's nominal start, as a second of the UTC day. */
  startSod: number;
  /** NTL: 119 for 120 readings. */
  nominalLengthS: number;
  /** TW: the fit's value at the epoch, uncorrected. */
  twS?: number;
  /** DRMS */
  residualRmsS?: number;
  /** SMP */
  readings?: number;
  /** ATL */
  actualLengthS?: number;
  /** REFDELAY */
  referenceDelayS?: number;
  /** RSIG */
  referenceDelayUncertaintyS?: number;
  /** CI */
  calibrationId?: number;
  /** S: which equation applies. */
  switch: number;
  /** CALR */
  calibrationS?: number;
  /** ESDVAR */
  delayChangeS?: number;
  /** ESIG */
  delayChangeUncertaintyS?: number;
  temperatureC?: number;
  humidityPercent?: number;
  pressureHpa?: number;
}

export type TrackKey = Pick<ItuRow, "local" | "remote" | "link" | "mjd" | "startSod">;

export interface ItuLink {
  id: number;
  satellite: string;
  /** NLO, east positive. */
  longitudeDeg?: number;
  /** XPNDR: the transponder's delay from the local station to the remote one, less that of the way back. */
  transponderDelayS?: number;
  /** SAT-NTX */
  downlinkHz?: number;
  /** SAT-NRX */
  uplinkHz?: number;
  bandwidthHz?: number;
}

export interface ItuCalibration {
  id: number;
  type: string;
  mjd?: number;
  uncertaintyS?: number;
}

export interface ItuHeader {
  lab: string;
  /** REV DATE, as YYYY-MM-DD. */
  revisionDate?: string;
  stations: { id: string; position?: Position }[];
  referenceFrame?: string;
  links: ItuLink[];
  calibrations: ItuCalibration[];
  /** LOC-MON */
  localMonitoring?: boolean;
  modem?: string;
  /** From STTIME to the epoch of TW, in seconds, as stated in COMMENTS. Absent: not stated. */
  epoch?: number | "NTL/2";
  /** Stated in COMMENTS. */
  simulated?: boolean;
  /** The rest of COMMENTS. */
  comments: string[];
}

export interface Fault {
  /** From 1; absent for the file as a whole. */
  line?: number;
  /** An error makes a row or the file unusable, or its result wrong. */
  severity: "error" | "warning";
  message: string;
}

export interface ReadRow extends ItuRow {
  line: number;
}

/** A daily file as it was read. A row that could not be read is among the faults only. */
export interface DailyFile {
  path: string;
  header: ItuHeader;
  rows: ReadRow[];
  faults: Fault[];
}

export interface WrittenFile {
  name: string;
  text: string;
  /** What did not fit, and what was done about it. Show these to the user. */
  problems: string[];
}
