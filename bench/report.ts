import { spawnSync } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_DIR } from "../runner/package.js";
import type { BenchOptions, Figure } from "./figure.js";
import { accuracyFigures } from "./report/accuracy.js";
import { hourlyRun } from "./report/year.js";

const YEAR_DAYS = 365;
const QUICK_DAYS = 30;
const PRINT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** The whole `report` process, from start-up and reading the folder to the last file. */
function timeReport(runDir: string): { cpuS: number; wallS: number; peakMb: number; good: number } {
  const args = ["--import", PRINT_USAGE, join(PACKAGE_DIR, "dist", "runner", "main.js"), "report", runDir, "--json"];
  const before = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`report failed: ${stderr}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(stderr);
  return {
    cpuS: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    wallS: (performance.now() - before) / 1000,
    peakMb: usage.maxRSS / 1000,
    good: JSON.parse(stdout).sessions.good,
  };
}

async function yearFigures({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  const days = quick ? QUICK_DAYS : YEAR_DAYS;
  const share = days / YEAR_DAYS;
  const runDir = await hourlyRun(workDir, days);
  const outDir = join(runDir, "report");
  rmSync(outDir, { recursive: true, force: true });
  const [first, again] = [timeReport(runDir), timeReport(runDir)];
  const timeOf = (name: string, { cpuS, wallS }: typeof first): Figure => ({
    name: `${days} days, three pairs, hourly: ${name}, CPU time`,
    value: cpuS,
    unit: "s",
    atMost: quick ? undefined : 15,
    note: `${wallS.toFixed(1)} s by the clock`,
  });
  return [
    { name: "good sessions", value: first.good, unit: "", atLeast: Math.floor(0.98 * 3 * 24 * days) },
    timeOf("first report", first),
    timeOf("report again", again),
    { name: "peak memory", value: first.peakMb, unit: "MB" },
    { name: "page", value: statSync(join(outDir, "index.html")).size / 1e6 / share, unit: "MB a year", atMost: 10 },
  ];
}

export async function run(options: BenchOptions): Promise<Figure[]> {
  return [...(await accuracyFigures(options)), ...(await yearFigures(options))];
}
