import { realpathSync } from "node:fs";
import type { Command } from "commander";
import { checkOutputFolder } from "../../reports/output/folder.js";
import { InputError } from "../../schemas/errors.js";
import { pathIn } from "../folder/layout.js";
import { readRunResults } from "../folder/results.js";
import { writeReport } from "../write-report.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";

interface ReportFlags extends OutputOptions {
  partner?: string[];
  out?: string;
}

export function define(command: Command): void {
  command
    .argument("<runs...>", "a run's folder, or those of stations that ran apart")
    .option("--partner <files...>", "partners' TF.1153 daily files, or folders of them; later reports keep using them")
    .option("--out <folder>", "where the report goes (default: the first run's report folder)")
    .addHelpText(
      "after",
      "\nExample:\n  twinband report run --partner TWWEST61.045\n  twinband report run-east run-west --out joint",
    )
    .action(report);
}

async function report(runDirs: string[], flags: ReportFlags): Promise<void> {
  const outDir = flags.out ?? pathIn(runDirs[0], "report");
  const runs = await Promise.all(runDirs.map(readRunResults));
  if (new Set(runDirs.map((runDir) => realpathSync(runDir))).size < runDirs.length) {
    throw new InputError("The same run is given twice. Name each run once.");
  }
  if (flags.out !== undefined) checkOutputFolder(flags.out);
  const { summary, text, pagePath, warnings } = await writeReport(runs, { outDir, partnerFiles: flags.partner });
  warnings.forEach(printWarning);
  printResult(flags, { ...summary, page: pagePath }, () => text);
}
