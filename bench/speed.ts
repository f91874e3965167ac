import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeSigmf } from "../drivers/recordings/sigmf-writer.js";
import { simulateReception } from "../drivers/simulator/reception.js";
import type { Track } from "../dsp/receiver/types.js";
import type { SampleStream } from "../dsp/samples.js";
import { PACKAGE_DIR } from "../runner/package.js";
import type { BenchOptions, Figure } from "./figure.js";
import { gnuRadioCpuS } from "./speed/gnu-radio.js";
import { timedNode, type Usage } from "./speed/timed.js";
import { linkCampaign, listen, onAirOf } from "./support/simulated.js";

const SIGNAL = "--carriers 66.88MHz,87.12MHz --chip-rate 204.6kcps --cutoff 100kHz --prn 1".split(" ");
const PIPED = "- --format ri8 --rate 8Msps --start-offset 0s".split(" ");
const BARE_READ = `
  const fs = require("node:fs"), file = fs.openSync(process.argv[1]), buffer = Buffer.alloc(1 << 18);
  while (fs.readSync(file, buffer) > 0);`;
const RUNS = 3;
const HEAP_NOTE = "V8's young generation grows to its fixed limit";

function oneCode(rate: number, durationS: number): SampleStream {
  return listen(linkCampaign({ sampler: { rate }, simulation: { echo: false } }), 0, durationS);
}

/** The partner, the listener's echo, and a third code that the listener sends too. */
function threeCodes(durationS: number): SampleStream {
  const campaign = linkCampaign({});
  const [station] = campaign.stations;
  const [third] = onAirOf({ ...campaign, stations: [{ ...station, code: { prn: 9 } }] });
  const { startUnixS } = campaign.schedule;
  return simulateReception({ campaign, station, startUnixS, durationS, onAir: [...onAirOf(campaign), third] });
}

/** The stem of a recording, which is made unless an earlier run left it. */
async function recorded(workDir: string, name: string, make: () => SampleStream): Promise<string> {
  const stem = join(workDir, `speed-${name}`);
  if (!existsSync(`${stem}.sigmf-meta`)) await writeSigmf(stem, make(), { startUnixS: 0, durable: false });
  return stem;
}

/** A run counts only if every code has a trusted point in every second. */
async function timedMeasure(args: string[], durationS: number, input?: SampleStream): Promise<Usage> {
  const main = join(PACKAGE_DIR, "dist", "runner", "main.js");
  const usage = await timedNode([main, "measure", ...args, ...SIGNAL, "--json"], input);
  const result: Track & { others: Track[] } = JSON.parse(usage.stdout);
  for (const { name, points } of [result, ...result.others]) {
    const trusted = points.filter(({ flags }) => flags.length === 0).length;
    if (trusted !== durationS) throw new Error(`${name} has ${trusted} trusted points in ${durationS} s.`);
  }
  return usage;
}

/** The run that the machine's other work disturbed least. */
async function best(timed: () => Promise<Usage>): Promise<Usage> {
  const usages: Usage[] = [];
  for (let n = 0; n < RUNS; n++) usages.push(await timed());
  return usages.reduce((a, b) => (b.cpuS < a.cpuS ? b : a));
}

function againstGnuRadio(dataPath: string, workDir: string, one: Usage, three: Usage): Figure[] {
  const name = "GNU Radio, only filtering the two bands, whole process";
  const runs = Array.from({ length: RUNS }, () => gnuRadioCpuS(dataPath, workDir) ?? Number.NaN);
  const cpuS = Math.min(...runs);
  if (Number.isNaN(cpuS))
    return [{ name, value: cpuS, unit: "", note: "not installed, so nothing is compared with it" }];
  const unit = "of GNU Radio";
  return [
    { name, value: cpuS, unit: "CPU s" },
    { name: "measure, one code", value: one.cpuS / cpuS, unit, atMost: 0.2, note: "the long-term aim is 0.05" },
    { name: "measure, two more codes cancelled", value: three.cpuS / cpuS, unit, atMost: 0.5 },
  ];
}

export async function run({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  const trackS = quick ? 40 : 120;
  const fastS = quick ? 8 : 15;
  const single = await recorded(workDir, `${trackS}s`, () => oneCode(8e6, trackS));
  const shared = await recorded(workDir, `${trackS}s-three-codes`, () => threeCodes(trackS));
  const fast = await recorded(workDir, `${fastS}s-64Msps`, () => oneCode(64e6, fastS));

  const read = await best(() => timedNode(["--eval", BARE_READ, `${single}.sigmf-data`]));
  const one = await best(() => timedMeasure([`${single}.sigmf-meta`], trackS));
  const three = await best(() => timedMeasure([`${shared}.sigmf-meta`, "--others", "7,9"], trackS));
  const wide = await best(() => timedMeasure([`${fast}.sigmf-meta`], fastS));
  // From standard input, which spares a file of 10 GB.
  const short = await timedMeasure(PIPED, trackS, oneCode(8e6, trackS));
  const long = await timedMeasure(PIPED, 10 * trackS, oneCode(8e6, 10 * trackS));

  const addedMb = (long.peakBytes - short.peakBytes) / 1e6;
  const peakMb = Math.max(...[one, three, wide, long].map(({ peakBytes }) => peakBytes)) / 1e6;
  return [
    { name: `Bare read of ${trackS} s at 8 Msps, 8 bits`, value: read.cpuS, unit: "CPU s" },
    { name: "measure, one code, whole process", value: one.cpuS, unit: "CPU s" },
    { name: "measure, two more codes cancelled, whole process", value: three.cpuS, unit: "CPU s" },
    ...againstGnuRadio(`${single}.sigmf-data`, workDir, one, three),
    { name: `measure, ${fastS} s at 64 Msps`, value: fastS / wide.cpuS, unit: "× real time", atLeast: 10 },
    { name: "Peak memory of measure, the largest of these runs", value: peakMb, unit: "MB", atMost: 200 },
    { name: "Peak memory added at ten times the length", value: addedMb, unit: "MB", atMost: 30, note: HEAP_NOTE },
    { name: "CPU time at ten times the length", value: long.cpuS / short.cpuS, unit: "×", atMost: 11 },
  ];
}
