import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";

export const STATION_IDS = ["EAST01", "WEST01", "NORD01", "SUD01", "MID01", "FAR01"];

/** A narrow signal at a low rate, for work on the runner where the DSP should cost next to nothing. */
export const SMALL = {
  signal: {
    carriers: ["30 kHz", "90 kHz"],
    chip_rate: "20.46 kcps",
    generator_rate: "2.046 Msps",
    filter: { cutoff: "10 kHz", taps: 1025 },
  },
  sampler: { driver: "simulator", rate: "240 ksps", bits: 8 },
  receiver: { search: "200 Hz" },
  simulation: { cn0: "50 dBHz", transponder: { offset: "40 Hz" } },
};

interface SmallCampaign {
  /** Up to six. Every two of them are a pair, in three-minute slots. */
  stations: number;
  /** How many of them have a sampler. Absent: all. */
  samplers?: number;
  schedule: Record<string, string>;
  operation?: Record<string, string>;
}

/** Returns the file's path. */
export function writeSmallCampaign(
  folder: string,
  { stations, samplers = stations, schedule, operation = {} }: SmallCampaign,
): string {
  const ids = STATION_IDS.slice(0, stations);
  const station = (id: string, index: number): object => ({
    lab: id.slice(0, -2),
    position: { latitude: 20 + 3 * index, longitude: 125 + 5 * index, height: 100 },
    prn: index + 1,
    generator: { driver: "simulator" },
    sampler: index < samplers ? SMALL.sampler : undefined,
  });
  const pairs = ids.flatMap((first, index) => ids.slice(index + 1).map((second) => [first, second]));
  const campaign = {
    version: 1,
    name: "small",
    signal: SMALL.signal,
    satellite: { name: "EXAMPLE 1", link: 1, longitude: "172 E", uplink: "14.25 GHz", downlink: "12.5 GHz" },
    stations: Object.fromEntries(ids.map((id, index) => [id, station(id, index)])),
    pairs: pairs.map((pair, index) => ({ stations: pair, offset: `${3 * index} min` })),
    schedule: { start: "2026-01-05T00:00:00Z", every: "2 h", track: "4 s", ...schedule },
    receiver: SMALL.receiver,
    operation,
    simulation: SMALL.simulation,
  };
  const path = join(folder, "campaign.yaml");
  writeFileSync(path, stringify(campaign, { aliasDuplicateObjects: false }));
  return path;
}
