import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../schemas/errors.js";
import { sessionPath } from "../folder/layout.js";
import { readRunManifest } from "../folder/manifest.js";
import { storedSessionIds } from "../folder/records.js";
import { revisionReader } from "../folder/revisions.js";
import { DamagedError } from "../folder/stored-file.js";
import { Pool } from "../threads/pool.js";
import { abortable } from "../waiting.js";
import { type ReportVerdict, reproduceReport } from "./report.js";
import { reproduceSession, type SessionVerdict, type Workplace } from "./session.js";

interface ReproduceOptions {
  session?: string;
  /** A further place to look for recordings. */
  recordingsDir?: string;
  threads?: number;
  abort?: AbortSignal;
  onProgress?: (done: number, total: number) => void;
}

/** Printed as it is by --json. */
export interface Reproduction {
  identical: boolean;
  sessions: SessionVerdict[];
  report: ReportVerdict;
}

function chooseSessions(runDir: string, wanted: string | undefined): string[] {
  const ids = storedSessionIds(runDir).filter((id) => existsSync(sessionPath(runDir, id)));
  if (ids.length === 0) throw new InputError(`No session of ${runDir} has ended, so there is nothing to reproduce.`);
  if (wanted === undefined) return ids;
  if (ids.includes(wanted)) return [wanted];
  throw new InputError(`${runDir} holds no ended session ${wanted}. Its sessions run from ${ids[0]} to ${ids.at(-1)}.`);
}

async function compare(
  place: Workplace,
  ids: string[],
  campaign: string,
  options: ReproduceOptions,
): Promise<Reproduction> {
  const sessions: SessionVerdict[] = [];
  const waiting = ids.entries();
  let done = 0;
  // A lane for each thread, with one recording each at a time.
  const lane = async (): Promise<void> => {
    for (const [index, id] of waiting) {
      sessions[index] = await reproduceSession(place, id);
      options.onProgress?.(++done, ids.length);
    }
  };
  await Promise.all(Array.from({ length: place.pool.threads }, lane));
  let report: ReportVerdict = { verdict: "not_compared", details: ["only one session was asked for"] };
  try {
    place.revision(campaign);
    if (options.session === undefined) report = await reproduceReport(place);
  } catch (error) {
    if (!(error instanceof DamagedError)) throw error;
    report = { verdict: "different", details: [error.message] };
  }
  return {
    identical: report.verdict !== "different" && sessions.every(({ verdict }) => verdict === "identical"),
    sessions,
    report,
  };
}

/** Recomputes a run from its folder alone, which it does not change. It opens no instrument, command or module. */
export async function reproduce(folder: string, options: ReproduceOptions = {}): Promise<Reproduction> {
  const { campaign } = readRunManifest(folder);
  const ids = chooseSessions(folder, options.session);
  const runDir = resolve(folder);
  const recordingsDir = options.recordingsDir && resolve(options.recordingsDir);
  if (recordingsDir && !existsSync(recordingsDir)) throw new InputError(`There is no folder ${recordingsDir}.`);
  const scratchDir = await mkdtemp(join(tmpdir(), "twinband-reproduce-"));
  const pool = new Pool(options.threads);
  try {
    const work = compare(
      { runDir, revision: revisionReader(runDir), pool, scratchDir, recordingsDir },
      ids,
      campaign,
      options,
    );
    return await (options.abort ? abortable(work, options.abort) : work);
  } finally {
    await pool.close();
    await rm(scratchDir, { recursive: true, force: true, maxRetries: 3 });
  }
}
