import type { GeneratorSettings } from "./generator.js";
import type { OperationSettings } from "./operation.js";
import type { ReportSettings } from "./report.js";
import type { SamplerSettings } from "./sampler.js";
import type { SimulationSettings } from "./simulation.js";

/**
 * A checked campaign as plain JSON: SI units, defaults filled in, and the tables it refers to read in.
 * `UnixS` marks whole UTC seconds since 1970, without leap seconds.
 */
export interface Campaign {
  version: 1;
  name: string;
  signal: SignalSettings;
  satellite: Satellite;
  stations: Station[];
  pairs: Pair[];
  schedule: Schedule;
  receiver: { searchHz: number; cancel: boolean };
  report: ReportSettings;
  operation: OperationSettings;
  simulation: SimulationSettings;
}

export interface SignalSettings {
  carriersHz: number[];
  chipRateHz: number;
  generatorRateHz: number;
  filter?: { cutoffHz: number; taps: number };
}

/** Earth-fixed. */
export interface EphemerisRow {
  unixS: number;
  xM: number;
  yM: number;
  zM: number;
}

export interface Satellite {
  name: string;
  link: number;
  /** Nominal, east positive, in (-180, 180]. */
  longitudeDeg: number;
  uplinkHz: number;
  downlinkHz: number;
  /** In order of time. */
  ephemeris?: EphemerisRow[];
  tle?: [string, string];
}

/** On the WGS 84 ellipsoid; north and east positive. */
export interface Position {
  latitudeDeg: number;
  longitudeDeg: number;
  heightM: number;
}

export interface WeatherRow {
  unixS: number;
  temperatureC?: number;
  humidityPercent?: number;
  pressureHpa?: number;
}

export interface DelayRow {
  unixS: number;
  delayS: number;
  uncertaintyS?: number;
}

export interface Station {
  /** As in TF.1153 files: up to four letters and two digits. */
  id: string;
  lab: string;
  /** Stands for the station in the names of files of 1-s readings; differs between stations. */
  letter: string;
  position: Position;
  code: ({ prn: number } | { chips: number[] }) & { overlay?: number[] };
  /** Declared band phase of what this station hears, by sending station; its own id for its echo. */
  bandPhaseDeg: Record<string, number>;
  /** UTC(lab) - 1PPS TX. Where there is a log, the log holds instead. */
  referenceDelayS: number;
  referenceDelayUncertaintyS?: number;
  referenceDelayLog?: DelayRow[];
  /** ESDVAR, in order of time; each row holds from its time until the next. */
  delayChanges: DelayRow[];
  weatherLog?: WeatherRow[];
  /** Total electron content along the path to the satellite. */
  tecPerM2?: number;
  modem?: string;
  generator?: GeneratorSettings;
  sampler?: SamplerSettings;
}

export interface Calibration {
  id: number;
  type: string;
  mjd: number;
  /** CALR of the pair's first station; the second's is its negative. */
  valueS: number;
  uncertaintyS: number;
  /** S of TF.1153. 1: the link as a whole, Sagnac included. 0: the stations apart. */
  switch: 0 | 1;
  validFromUnixS?: number;
  /** Exclusive. */
  validUntilUnixS?: number;
}

export interface Pair {
  /** Results are first minus second. No other pair has the same two stations. */
  stations: [string, string];
  offsetS: number;
  /** Their times of validity do not overlap. */
  calibrations: Calibration[];
  /** XPNDR: the transponder's delay from the first station to the second, less that of the way back. */
  transponderDelayS?: number;
}

export interface Schedule {
  startUnixS: number;
  /** Absent: open-ended. */
  durationS?: number;
  everyS: number;
  lockTimeS: number;
  trackS: number;
  exclusions: { fromUnixS: number; untilUnixS: number; reason?: string }[];
}

/** One slot of one pair. */
export interface Session {
  /** Such as 20260105T000100Z-EAST01-WEST01; safe as a file name and a job id. */
  id: string;
  stations: [string, string];
  /** The generators are on air from here until the track ends. */
  slotStartUnixS: number;
  /** A capture starts here and lasts `trackS` + 1. */
  trackStartUnixS: number;
  trackS: number;
  /** Why it is not run: an exclusion window or a leap second. */
  skipReason?: string;
}
