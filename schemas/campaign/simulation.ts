import type { CampaignDocument } from "../definitions/campaign.schema.js";

export interface SimulatedClock {
  /** By which UTC(lab) is ahead at the schedule's start. */
  offsetS: number;
  frequency: number;
  /** Allan deviation at 1 s of white frequency noise. */
  whiteFrequencyNoise: number;
}

/** Times count from the schedule's start. */
export interface Occurrence {
  atS: number;
  /** Absent: once. */
  everyS?: number;
}

export interface Fade extends Occurrence {
  durationS: number;
  /** Absent: the signals vanish. */
  depthDb?: number;
  /** From 1. Absent: both. */
  band?: number;
}

export interface Tone {
  frequencyHz: number;
  cn0Dbhz: number;
}

export interface Slip extends Occurrence {
  /** Lost, or repeated if negative. */
  samples: number;
}

export interface SimulatedStation {
  transmitDelayS: number;
  receiveDelayS: number;
  transmitBandPhaseDeg: number;
  receiveBandPhaseDeg: number;
  /** Absent: what the station declares. */
  tecPerM2?: number;
  /** Absent: the campaign's. */
  cn0Dbhz?: number;
  transmitPowerDb: number;
  transmitOffsetHz: number;
  samplerGainDb: number;
  /** In the rms of the converter's noise. */
  dcOffset: number;
  fades: Fade[];
  tones: Tone[];
  slips: Slip[];
}

/** The truth of a simulated campaign. The simulator alone reads it. */
export interface SimulationSettings {
  seed: number;
  cn0Dbhz: number;
  /** Absent: stations do not hear themselves. */
  echoCn0Dbhz?: number;
  /** Every station has an entry in both. */
  clocks: Record<string, SimulatedClock>;
  stations: Record<string, SimulatedStation>;
  /** Used where the satellite has neither ephemeris nor TLE. Both zero: a fixed satellite. */
  orbit: { eccentricity: number; inclinationDeg: number };
  transponder: { offsetHz: number; driftHzPerS: number; phaseWalkRadPerRootS: number };
}

type Written = CampaignDocument["simulation"];

function resolveClock(written?: Written["clocks"][string]): SimulatedClock {
  return {
    offsetS: written?.offset ?? 0,
    frequency: written?.frequency ?? 0,
    whiteFrequencyNoise: written?.white_frequency_noise ?? 0,
  };
}

function resolveStation(written?: Written["stations"][string]): SimulatedStation {
  return {
    transmitDelayS: written?.transmit_delay ?? 0,
    receiveDelayS: written?.receive_delay ?? 0,
    transmitBandPhaseDeg: written?.transmit_band_phase ?? 0,
    receiveBandPhaseDeg: written?.receive_band_phase ?? 0,
    tecPerM2: written?.tec,
    cn0Dbhz: written?.cn0,
    transmitPowerDb: written?.transmit_power ?? 0,
    transmitOffsetHz: written?.transmit_offset ?? 0,
    samplerGainDb: written?.sampler_gain ?? 0,
    dcOffset: written?.dc_offset ?? 0,
    fades: (written?.fades ?? []).map(({ at, every, duration, depth, band }) => ({
      atS: at,
      everyS: every,
      durationS: duration,
      depthDb: depth,
      band,
    })),
    tones: (written?.tones ?? []).map(({ frequency, cn0 }) => ({ frequencyHz: frequency, cn0Dbhz: cn0 })),
    slips: (written?.slips ?? []).map(({ at, every, samples }) => ({ atS: at, everyS: every, samples })),
  };
}

export function resolveSimulation(written: Written, stationIds: string[]): SimulationSettings {
  const { orbit, transponder } = written;
  return {
    seed: written.seed,
    cn0Dbhz: written.cn0,
    echoCn0Dbhz: written.echo ? (written.echo_cn0 ?? written.cn0) : undefined,
    clocks: Object.fromEntries(stationIds.map((id) => [id, resolveClock(written.clocks[id])])),
    stations: Object.fromEntries(stationIds.map((id) => [id, resolveStation(written.stations[id])])),
    orbit: { eccentricity: orbit.eccentricity, inclinationDeg: orbit.inclination },
    transponder: {
      offsetHz: transponder.offset,
      driftHzPerS: transponder.drift,
      phaseWalkRadPerRootS: transponder.phase_walk,
    },
  };
}
