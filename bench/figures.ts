import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { BenchOptions, Figure } from "./figure.js";
import { againstBandwidth } from "./figures/bandwidth.js";
import { writeChart } from "./figures/chart.js";
import { againstCn0 } from "./figures/cn0.js";

/** From dist/bench. */
const MANUAL_FOLDER = fileURLToPath(new URL("../../docs/figures", import.meta.url));

/** Draws the manual's plots. A quick run's go to the work folder instead. */
export async function run({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  const folder = quick ? join(workDir, "figures") : MANUAL_FOLDER;
  mkdirSync(folder, { recursive: true });
  const all: Figure[] = [];
  for (const draw of [againstBandwidth, againstCn0]) {
    const { charts, figures } = await draw(quick ? 40 : 300);
    for (const [name, chart] of Object.entries(charts)) await writeChart(join(folder, `${name}.svg`), chart);
    all.push(...figures);
  }
  console.error(`  The plots are in ${folder}.`);
  return all;
}
