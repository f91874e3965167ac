import type { BenchOptions, Figure } from "./figure.js";
import { BIAS_CASES } from "./precision/bias.js";
import { CYCLE_CASES } from "./precision/cycles.js";
import { FAULT_CASES } from "./precision/faults.js";
import { MIXED_FAULTS } from "./precision/mixed.js";
import { oracleSource } from "./precision/oracle.js";
import { SCATTER_CASES } from "./precision/scatter.js";
import { simulatedSource } from "./precision/simulated.js";
import { type Conditions, runTrial, type Source, silentlyWrong } from "./precision/trial.js";

const CASES = [...SCATTER_CASES, ...BIAS_CASES, ...CYCLE_CASES, ...FAULT_CASES, MIXED_FAULTS];

async function figuresOf(source: Source, quick: boolean, chosen: RegExp): Promise<Figure[]> {
  const figures: Figure[] = [];
  const culprits = new Set<string>();
  let [wrong, trusted] = [0, 0];
  for (const { name, run } of CASES) {
    const title = `${source.name}: ${name}`;
    if (!chosen.test(title)) continue;
    if (process.stderr.isTTY) console.error(`  ${title}`);
    const trial = async (conditions: Conditions) => {
      const outcome = await runTrial(source, conditions);
      // An undeclared band phase is a constant that calibration takes up, and so no error.
      if (conditions.bandPhaseDeg !== conditions.declaredBandPhaseDeg) return outcome;
      const count = silentlyWrong(outcome).length;
      if (count > 0) culprits.add(name);
      wrong += count;
      trusted += outcome.trusted.length;
      return outcome;
    };
    for (const figure of await run({ source, quick, trial }))
      figures.push({ ...figure, name: `${title}: ${figure.name}` });
  }
  if (figures.length === 0) return [];
  const name = `${source.name}: all cases: points over 6 σ off with no flag`;
  return [...figures, { name, value: wrong, unit: `of ${trusted}`, atMost: 0, note: [...culprits].join("; ") }];
}

/** TWINBAND_CASES, a regular expression, picks cases by name, such as "oracle: .*dBHz". */
export async function run({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  const { TWINBAND_REFERENCE_DIR: referenceDir, TWINBAND_CASES: pattern = "" } = process.env;
  const sources = [simulatedSource(quick), ...(referenceDir ? [oracleSource(referenceDir, workDir, quick)] : [])];
  if (!referenceDir) console.error("  TWINBAND_REFERENCE_DIR is not set, so the oracle's cases are left out.");
  const figures: Figure[] = [];
  for (const source of sources) figures.push(...(await figuresOf(source, quick, new RegExp(pattern))));
  if (figures.length === 0) throw new Error(`No case matches TWINBAND_CASES=${pattern}.`);
  return figures;
}
