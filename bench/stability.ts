import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { mean } from "../reports/averages.js";
import { stabilityOf } from "../reports/stability/stability.js";
import { trendOf } from "../reports/stability/trend.js";
import { type Alpha, NOISE_NAMES } from "../reports/stability/types.js";
import { PACKAGE_DIR } from "../runner/package.js";
import { isoOf } from "../schemas/time.js";
import type { BenchOptions, Figure } from "./figure.js";
import { powerLawPhase, uniformSource, withGaps } from "./stability/records.js";

const POINTS = 1_000_000;
const TARGET_S = 2;
const START_UNIX_S = 1_767_571_200;
const REPORT_CPU = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.cpuUsage())))';

/** The whole process, on all its threads. The best of several, since a busy machine only adds time. */
function timeCommand(path: string, repeats: number): { cpuS: number; wallS: number } {
  const runs = Array.from({ length: repeats }, () => {
    const before = performance.now();
    const args = ["--import", REPORT_CPU, join(PACKAGE_DIR, "dist", "runner", "main.js"), "stats", path, "--json"];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
    const wallS = (performance.now() - before) / 1000;
    if (status !== 0 || JSON.parse(stdout).oadev.length < 19) throw new Error(`stats ${path} failed: ${stderr}`);
    const { user, system } = JSON.parse(stderr.trim().split("\n").at(-1) ?? "");
    return { cpuS: (user + system) / 1e6, wallS };
  });
  return { cpuS: Math.min(...runs.map(({ cpuS }) => cpuS)), wallS: Math.min(...runs.map(({ wallS }) => wallS)) };
}

function speedFigures({ quick, workDir }: BenchOptions): Figure[] {
  const uniform = uniformSource(1);
  const whole = powerLawPhase(0, POINTS, uniform);
  const gapped = withGaps(whole, 1, uniform);
  const mjd = (i: number): string => `${(61045 + i / 86_400).toFixed(8)} `;
  const cases: [string, Float64Array, (i: number) => string][] = [
    ["one column", whole, () => ""],
    ["one column, gzipped", whole, () => ""],
    ["MJD tags", whole, mjd],
    ["ISO tags", whole, (i) => `${isoOf(START_UNIX_S + i)},`],
    ["MJD tags, a fifth missing", gapped, mjd],
  ];
  return cases.map(([name, phase, tagOf]) => {
    const text = Array.from(phase, (value, i) =>
      Number.isNaN(value) ? "" : `${tagOf(i)}${(value * 1e-11).toExponential(12)}\n`,
    ).join("");
    const path = join(workDir, `stability-${name.replace(/\W+/g, "-")}.txt`);
    writeFileSync(path, name.endsWith("gzipped") ? gzipSync(text, { level: 1 }) : text);
    const { cpuS, wallS } = timeCommand(path, quick ? 1 : 3);
    return {
      name: `stats on a million points, ${name}`,
      value: cpuS,
      unit: "CPU s",
      atMost: TARGET_S,
      note: `${wallS.toFixed(2)} s elapsed`,
    };
  });
}

/** Against the same records without gaps, which takes most of the trials' own scatter out of the comparison. */
function gapBiasFigure(alpha: Alpha, trials: number): Figure {
  const uniform = uniformSource(10 + alpha);
  const factors = [1, 2, 4, 8, 16, 32, 64];
  const records = Array.from({ length: trials }, () => powerLawPhase(alpha, 4096, uniform));
  const meanTdev = (phases: Float64Array[]): number[] => {
    const results = phases.map(
      (phase) => stabilityOf([phase], { tau0S: 1, factors, statistics: ["tdev"], alpha }).tdev,
    );
    return factors.map((_, k) => mean(results.map((points) => points[k].value)));
  };
  const whole = meanTdev(records);
  const biases = [1, 5, 20, 100].flatMap((block) =>
    meanTdev(records.map((phase) => withGaps(phase, block, uniform))).map((tdev, k) => Math.abs(tdev / whole[k] - 1)),
  );
  return {
    name: `worst TDEV bias with a fifth missing, ${NOISE_NAMES[alpha]}`,
    value: 100 * Math.max(...biases),
    unit: "%",
    atMost: 5,
    note: `m up to 64, blocks of 1 to 100, ${trials} trials of 4096 points`,
  };
}

/** `whiteSigma` adds white PM, in units of the noise that drives the other. */
function coverageFigure(alpha: Alpha, points: number, trials: number, whiteSigma = 0): Figure {
  const uniform = uniformSource(20 + alpha);
  const covered = Array.from({ length: trials }, () => {
    const [red, white] = [powerLawPhase(alpha, points, uniform), powerLawPhase(2, points, uniform)];
    const { frequency } = trendOf(
      red.map((value, i) => value + whiteSigma * white[i]),
      { tau0S: 7200 },
    );
    return Number(frequency !== undefined && Math.abs(frequency.offset) < frequency.uncertainty);
  });
  return {
    name: `frequency offset within its 1σ, ${NOISE_NAMES[alpha]}${whiteSigma ? " under white PM" : ""}, ${points} points`,
    value: 100 * mean(covered),
    unit: "%",
    note: "ideally 68",
  };
}

export async function run(options: BenchOptions): Promise<Figure[]> {
  const alphas: Alpha[] = [2, 1, 0, -1, -2];
  return [
    ...speedFigures(options),
    ...alphas.map((alpha) => gapBiasFigure(alpha, options.quick ? 40 : 100)),
    ...[36, 360].flatMap((points) => alphas.map((alpha) => coverageFigure(alpha, points, options.quick ? 100 : 500))),
    ...[36, 84, 360].map((points) => coverageFigure(0, points, options.quick ? 100 : 500, 3)),
  ];
}
