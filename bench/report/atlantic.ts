// The parts of a campaign file that the report's benchmarks share.

export const START = "2026-01-01T00:00:00Z";
export const ORBIT = { eccentricity: 2e-4, inclination: 0.05 };

function station(lab: string, latitude: number, longitude: number, prn: number): object {
  // The lowest convenient rate for these carriers, since simulating takes most of the time.
  const sampler = { driver: "simulator", rate: "1.8 Msps" };
  return { lab, position: { latitude, longitude }, prn, generator: { driver: "simulator" }, sampler };
}

export const ATLANTIC = {
  version: 1,
  name: "atlantic",
  signal: { carriers: ["66.88 MHz", "87.12 MHz"], chip_rate: "204.6 kcps", filter: { cutoff: "100 kHz" } },
  satellite: { name: "EXAMPLE 2", longitude: "37.55 W", uplink: "14.05 GHz", downlink: "11.5 GHz" },
  stations: {
    NOR01: station("NOR", 52.3, 10.46, 3),
    SUD01: station("SUD", 36.46, -6.2, 7),
    AME01: station("AME", 38.92, -77.07, 9),
  },
};
