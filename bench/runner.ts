import { mkdtempSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { readRunResults } from "../runner/folder/results.js";
import { PACKAGE_DIR } from "../runner/package.js";
import type { BenchOptions, Figure } from "./figure.js";
import { hourlyRun } from "./report/year.js";
import { levelMemory } from "./runner/memory.js";
import { filesUnder } from "./support/folders.js";
import { TwinbandProcess } from "./support/process.js";
import { writeSmallCampaign } from "./support/small-campaign.js";

const DISK_POLL_MS = 200;
/** Makes a command's last line of standard error its CPU time in microseconds. */
const REPORT_CPU = `--import=data:text/javascript,${encodeURIComponent(
  'process.on("exit", () => { const { user, system } = process.cpuUsage(); console.error(user + system); })',
)}`;

/** CPU time, which a busy machine changes little. */
async function timeCommand(name: string, args: string[], target: Pick<Figure, "atMost"> = {}): Promise<Figure> {
  const startMs = performance.now();
  const command = new TwinbandProcess(args, { NODE_OPTIONS: REPORT_CPU });
  // `status` tells of missed sessions with 1.
  if ((await command.ended) !== 1 || args[0] !== "status") await command.succeed();
  const note = `${((performance.now() - startMs) / 1000).toFixed(1)} s elapsed`;
  return {
    name: `${name}, CPU time`,
    value: Number(command.stderr.trim().split("\n").at(-1)) / 1e6,
    unit: "s",
    ...target,
    note,
  };
}

async function planning(folder: string): Promise<Figure[]> {
  const path = writeSmallCampaign(folder, { stations: 6, schedule: { duration: "90 d", track: "120 s" } });
  const name = "90 days, six stations, 16,200 sessions";
  return [
    await timeCommand(`${name}: plan`, ["plan", path], { atMost: 2 }),
    await timeCommand(`${name}: run --dry-run`, ["run", path, "--out", join(folder, "unused"), "--dry-run"], {
      atMost: 2,
    }),
  ];
}

async function demo(folder: string): Promise<Figure[]> {
  const outDir = join(folder, "demo");
  let peakBytes = 0;
  const timer = setInterval(() => {
    try {
      const sizes = filesUnder(outDir).map((name) => statSync(join(outDir, name)).size);
      peakBytes = Math.max(
        peakBytes,
        sizes.reduce((sum, size) => sum + size, 0),
      );
    } catch {
      // A recording went while it was being counted.
    }
  }, DISK_POLL_MS);
  const args = ["run", join(PACKAGE_DIR, "campaigns", "demo.yaml"), "--out", outDir, "--threads", "2"];
  const time = await timeCommand("the demo on two threads", args).finally(() => clearInterval(timer));
  return [time, { name: "the demo's folder at its largest", value: peakBytes / 1e6, unit: "MB", atMost: 1000 }];
}

async function longRun(workDir: string, days: number): Promise<Figure[]> {
  const runDir = await hourlyRun(workDir, days);
  const before = process.cpuUsage();
  const { sessions } = await readRunResults(runDir);
  const { user, system } = process.cpuUsage(before);
  const name = `${sessions.length} stored sessions`;
  return [
    { name: `${name}: reading the results, CPU time`, value: (user + system) / 1e6, unit: "s", atMost: 4 },
    await timeCommand(`${name}: status`, ["status", runDir]),
  ];
}

export async function run({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  // First, while this process has done nothing else.
  const memory = await levelMemory(workDir, quick ? 1000 : 10_000);
  const folder = mkdtempSync(join(workDir, "runner-"));
  try {
    return [
      ...memory,
      ...(await planning(folder)),
      ...(await demo(folder)),
      ...(await longRun(workDir, quick ? 30 : 365)),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
