import type { BenchOptions, Figure } from "./figure.js";
import { type LinkChanges, linkCampaign, listen, onAirOf, PAPER_SAMPLER } from "./support/simulated.js";

/** A satellite at its fastest, about 5 ns/s, since a moving envelope costs the most. */
const MOVING = { orbit: { eccentricity: 2.7e-4, inclination: 0.05 } };
const FASTEST_AT_S = 21_600;

const CASES: (LinkChanges & { name: string; atLeast?: number })[] = [
  { name: "8 Msps", atLeast: 20 },
  { name: "64 Msps through 64 taps to 8 Msps", sampler: PAPER_SAMPLER },
  { name: "64 Msps", sampler: { rate: 64e6 } },
  { name: "25 Msps, complex, 16 bits", sampler: { rate: 25e6, center: 77e6, bits: 16 } },
  {
    name: "8 Msps, single PN at 2.5575 Mcps",
    signal: { carriers: [70e6], chip_rate: 2.5575e6, filter: { cutoff: 1.75e6, taps: 1025 } },
  },
];

/** CPU time to make a capture from scratch, given the waveforms. */
async function cpuSecondsOf(changes: LinkChanges, durationS: number): Promise<number> {
  const campaign = linkCampaign({ ...changes, simulation: MOVING });
  onAirOf(campaign);
  const before = process.cpuUsage();
  for await (const _ of listen(campaign, FASTEST_AT_S, durationS).blocks);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export async function run({ quick }: BenchOptions): Promise<Figure[]> {
  const durationS = quick ? 10 : 120;
  const figures: Figure[] = [];
  for (const { name, atLeast, ...changes } of CASES) {
    const value = durationS / (await cpuSecondsOf(changes, durationS));
    figures.push({ name: `${name}, partner and echo`, value, unit: "× real time", atLeast });
  }
  figures.push({ name: "CPU time to set a capture up", value: 1e3 * (await cpuSecondsOf({}, 0)), unit: "ms" });
  return figures;
}
