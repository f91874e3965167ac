import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathIn } from "../folder/layout.js";
import { lockOwner } from "../folder/lock.js";
import { readIfPresent } from "../folder/stored-file.js";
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

function hasOtherSources(summary: Buffer): boolean {
  try {
    const { runs, partner_files } = JSON.parse(summary.toString()).provenance;
    return runs.length > 1 || partner_files.length > 0;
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

/** Writes the report again, aside, and compares its CSV and TF.1153 files with the folder's. */
export async function reproduceReport({ runDir, scratchDir, pool }: Workplace): Promise<ReportVerdict> {
  const storedDir = pathIn(runDir, "report");
  const summary = readIfPresent(join(storedDir, "summary.json"));
  const skip = (why: string): ReportVerdict => ({ verdict: "not_compared", details: [why] });
  if (filesIn(storedDir).length === 0) return skip("the folder has none");
  if (lockOwner(runDir)) return skip("the run is under way");
  if (summary && hasOtherSources(summary)) return skip("it draws on other runs or on partners' files");

  const outDir = join(scratchDir, "report");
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
