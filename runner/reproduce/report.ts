import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SUMMARY_FILE } from "../../reports/output/earlier-report.js";
import { KEPT_PARTNERS } from "../../reports/output/kept-partners.js";
import type { Summary } from "../../reports/summary/types.js";
import { pathIn } from "../folder/layout.js";
import { lockOwner } from "../folder/lock.js";
import { namesIn, readIfPresent } from "../folder/stored-file.js";
import type { Workplace } from "./session.js";

/** The report's folders that hold what is submitted and published. */
const COMPARED = ["clock-difference", "itu"];
const MOST_SHOWN = 10;

export interface ReportVerdict {
  verdict: "identical" | "different" | "not_compared";
  /** The differences, or why it was not compared. */
  details: string[];
}

function filesIn(reportDir: string): string[] {
  return COMPARED.filter((folder) => existsSync(join(reportDir, folder)))
    .flatMap((folder) =>
      readdirSync(join(reportDir, folder), { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
    )
    .filter((name) => statSync(join(reportDir, name)).isFile());
}

/** Other runs, or partners' files of which the report kept no copy. */
function hasOutsideSources(reportDir: string): boolean {
  try {
    const { provenance }: Summary = JSON.parse(readFileSync(join(reportDir, SUMMARY_FILE), "utf8"));
    const copies = namesIn(join(reportDir, KEPT_PARTNERS));
    return provenance.runs.length > 1 || provenance.partner_files.some(({ name }) => !copies.includes(name));
  } catch {
    return false;
  }
}

function differenceOf(name: string, stored: Buffer | undefined, fresh: Buffer | undefined): string | undefined {
  if (!stored) return `report/${name} is missing`;
  if (!fresh || stored.equals(fresh)) return undefined;
  const [before, after] = [stored, fresh].map((bytes) => bytes.toString().split("\n"));
  const index = (before.length > after.length ? before : after).findIndex((_, n) => before[n] !== after[n]);
  return `report/${name}, line ${index + 1}: stored ${JSON.stringify(before[index] ?? null)}, recomputed ${JSON.stringify(after[index] ?? null)}`;
}

/** Without their modes, which in a read-only archive would forbid clearing the copies away. */
function copyFiles(from: string, to: string): void {
  for (const name of namesIn(from).filter((entry) => statSync(join(from, entry)).isFile())) {
    mkdirSync(to, { recursive: true });
    writeFileSync(join(to, name), readFileSync(join(from, name)));
  }
}

/** Writes the report again, aside, and compares its CSV and TF.1153 files with the folder's. */
export async function reproduceReport({ runDir, scratchDir, pool }: Workplace): Promise<ReportVerdict> {
  const storedDir = pathIn(runDir, "report");
  const skip = (why: string): ReportVerdict => ({ verdict: "not_compared", details: [why] });
  if (filesIn(storedDir).length === 0) return skip("the folder has none");
  if (lockOwner(runDir)) return skip("the run is under way");
  if (hasOutsideSources(storedDir)) return skip("it draws on runs or files that the folder does not hold");

  const outDir = join(scratchDir, "report");
  copyFiles(join(storedDir, KEPT_PARTNERS), join(outDir, KEPT_PARTNERS));
  await pool.run("report", { runDir, outDir });
  const details = filesIn(outDir)
    .sort()
    .flatMap(
      (name) => differenceOf(name, readIfPresent(join(storedDir, name)), readIfPresent(join(outDir, name))) ?? [],
    );
  if (details.length === 0) return { verdict: "identical", details };
  const more = details.length > MOST_SHOWN ? [`${details.length - MOST_SHOWN} more files differ`] : [];
  return { verdict: "different", details: [...details.slice(0, MOST_SHOWN), ...more] };
}
