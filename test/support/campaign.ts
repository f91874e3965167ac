import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stringify } from "yaml";
import { loadCampaign } from "../../runner/load.js";

const simulated = { generator: { driver: "simulator" }, sampler: { driver: "simulator", rate: "8 Msps", bits: 8 } };

/** Two simulated stations, a fixed satellite, and two sessions of 6 s. */
export const BASE = {
  version: 1,
  name: "east-west",
  signal: { carriers: ["66.88 MHz", "87.12 MHz"], chip_rate: "204.6 kcps", filter: { cutoff: "100 kHz", taps: 16385 } },
  satellite: { name: "EXAMPLE 1", link: 1, longitude: "172 E", uplink: "14.25 GHz", downlink: "12.5 GHz" },
  stations: {
    EAST01: {
      lab: "EAST",
      position: { latitude: "35.71 N", longitude: "139.49 E", height: "130 m" },
      prn: 1,
      ...simulated,
    },
    WEST01: {
      lab: "WEST",
      position: { latitude: "24.95 N", longitude: "121.16 E", height: "200 m" },
      prn: 2,
      ...simulated,
    },
  },
  pairs: [{ stations: ["EAST01", "WEST01"] }],
  schedule: { start: "2026-01-05T00:00:00Z", duration: "4 h", every: "2 h", lock_time: "60 s", track: "6 s" },
  simulation: { seed: 1, cn0: "53.1 dBHz", clocks: { EAST01: { offset: "12.345 ns", frequency: 1e-14 } } },
};

const isMapping = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Lists replace, `undefined` removes, and a generator or sampler with another `driver` replaces. */
export function merge(base, overrides) {
  if (!isMapping(base) || !isMapping(overrides) || (overrides.driver && overrides.driver !== base.driver))
    return overrides;
  const merged = { ...base };
  for (const [key, value] of Object.entries(overrides)) merged[key] = merge(base[key], value);
  return merged;
}

export function writeCampaign(dir: string, overrides: object = {}, name = "campaign.yaml"): string {
  const path = join(dir, name);
  writeFileSync(path, stringify(merge(BASE, overrides), { aliasDuplicateObjects: false }));
  return path;
}

/** `files` holds the text of the files that the campaign refers to. */
export function testCampaign(overrides: object = {}, files: Record<string, string | Uint8Array> = {}) {
  const dir = mkdtempSync(join(tmpdir(), "twinband-test-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(dir, name), content);
    return loadCampaign(writeCampaign(dir, overrides)).campaign;
  } finally {
    rmSync(dir, { recursive: true });
  }
}
