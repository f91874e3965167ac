import type { CampaignDocument } from "../definitions/campaign.schema.js";

export interface SimulatedClock {
  /** By which the station's 1 PPS is ahead at the schedule's start. */
  offsetS: number;
  frequency: number;
  /** Allan deviation at 1 s of white frequency noise. */
  whiteFrequencyNoise: number;
}

export interface SimulatedStation {
  transmitDelayS: number;
  receiveDelayS: number;
  transmitBandPhaseDeg: number;
  receiveBandPhaseDeg: number;
  tecPerM2: number;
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
    tecPerM2: written?.tec ?? 0,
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
