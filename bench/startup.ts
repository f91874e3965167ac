import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { PACKAGE_DIR } from "../runner/package.js";
import type { BenchOptions, Figure } from "./figure.js";

const COMMANDS = ["init", "status", "report", "reproduce", "waveform", "inspect", "scan", "measure", "stats", "itu"];
const TARGET_S = 0.3;

/** The best of several, since a busy machine only adds time. */
function wallS(args: string[], repeats: number): number {
  const times = Array.from({ length: repeats }, () => {
    const before = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args);
    if (status !== 0) throw new Error(`${args.join(" ")} failed: ${stderr}`);
    return (performance.now() - before) / 1000;
  });
  return Math.min(...times);
}

/** `COMMAND --help` loads the command's code and does no work. */
export async function run({ quick }: BenchOptions): Promise<Figure[]> {
  const repeats = quick ? 2 : 7;
  const main = join(PACKAGE_DIR, "dist", "runner", "main.js");
  const demo = join(PACKAGE_DIR, "campaigns", "demo.yaml");
  const bareS = wallS(["--eval", ""], repeats);
  const cases = [["validate", demo], ["plan", demo], ...COMMANDS.map((name) => [name, "--help"])];
  return cases.map((words) => {
    const value = wallS([main, ...words], repeats);
    const name = words.join(" ").replace(demo, "campaigns/demo.yaml");
    return { name, value, unit: "s", atMost: TARGET_S, note: `${(value / bareS).toFixed(1)} times bare Node` };
  });
}
