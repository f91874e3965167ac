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
