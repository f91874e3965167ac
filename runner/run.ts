import { rm } from "node:fs/promises";
import { resolve } from "node:path";
import { messageOf } from "../schemas/errors.js";
import { Coordinator, type CoordinatorParts } from "./coordinator/coordinator.js";
import { describeIntent, type Intent, intentOf, type Request } from "./coordinator/intent.js";
import { openLink } from "./coordinator/link.js";
import { Settler } from "./coordinator/settler.js";
import { pathIn } from "./folder/layout.js";
import { checkUsable, findManifest, storeManifest } from "./folder/manifest.js";
import { occupyFolder } from "./folder/occupy.js";
import { supersedeSession } from "./folder/records.js";
import { revisionOf, storeRevision } from "./folder/revisions.js";
import { loadCampaign } from "./load.js";
import { openLog, standardError, type Terminal } from "./log.js";
import { VERSION } from "./package.js";
import { type Site, type Surroundings, surroundingsOf } from "./stages/site.js";
import { silenceAfterCrash } from "./stages/transmitter.js";
import { type Counts, readStatus } from "./status.js";
import { Pool } from "./threads/pool.js";
import { abortable, childOf } from "./waiting.js";
import type { WrittenReport } from "./write-report.js";

export interface RunOptions extends Request, Partial<Surroundings> {
  campaignPath: string;
  outDir: string;
  /** For DSP. Absent: one for each core. */
  threads?: number;
  /** Stops the run, with its transmitters off. The folder can then be resumed. */
  abort?: AbortSignal;
  /** Absent: standard error. */
  terminal?: Terminal;
  /** How long a job may go without a sign of life before it is handed out again. */
  lockMs?: number;
}

export interface RunOutcome {
  counts: Counts;
  openEnded: boolean;
  interrupted: boolean;
  /** Absent if the run was interrupted. */
  report?: WrittenReport;
}

/** Makes the folder the edited campaign's. Outdated results go first, so that none is ever reported under it. */
async function adopt(runDir: string, { revision, survey, realtime, remote }: Intent, station?: string): Promise<void> {
  await storeRevision(runDir, revision);
  for (const id of Object.values(survey.outdated).flat()) await supersedeSession(runDir, id);
  await storeManifest(runDir, { role: "run", campaign: revision.id, station, realtime, remote });
}

async function coordinate(parts: Omit<CoordinatorParts, "link">, redisUrl: string | undefined): Promise<void> {
  const { site, intent, stopping } = parts;
  const link = await openLink(
    redisUrl,
    site,
    intent.scope.stations.map(({ id }) => id),
  );
  const coordinator = new Coordinator({ ...parts, link });
  try {
    await coordinator.run();
  } catch (error) {
    stopping.abort(error);
  }
  try {
    await coordinator.close(stopping.signal.reason ?? new Error("the run has ended"));
  } finally {
    if (stopping.signal.aborted) await site.pool.close();
    await coordinator.idle();
    await link.close();
  }
  stopping.signal.throwIfAborted();
}

/** Everything between taking the folder and giving it back. */
async function work(
  parts: Omit<CoordinatorParts, "link" | "settler">,
  redisUrl: string | undefined,
): Promise<WrittenReport> {
  const { site, intent, stopping } = parts;
  const settler = new Settler(site, intent.scope, stopping.signal);
  const sweep = settler.retention.sweep(stopping.signal);
  try {
    settler.hooks.catchUp();
    if (intent.remaining !== 0) await coordinate({ ...parts, settler }, redisUrl);
    return await abortable(settler.reporter.write(), stopping.signal);
  } finally {
    await Promise.all([sweep, site.pool.close(), settler.hooks.idle()]);
    await rm(pathIn(site.runDir, "scratch"), { recursive: true, force: true });
  }
}

/** Runs a campaign into a folder, or resumes it, and then writes its report. */
export async function runCampaign(options: RunOptions): Promise<RunOutcome> {
  const runDir = resolve(options.outDir);
  const { terminal = standardError(), lockMs } = options;
  const surroundings = surroundingsOf(options);
  const log = openLog(terminal, runDir);
  await silenceAfterCrash({ ...surroundings, runDir, log });
  checkUsable(runDir, "run");
  const loaded = loadCampaign(options.campaignPath);
  const revision = revisionOf(loaded);
  const plan = (): Intent => intentOf(runDir, revision, options, Math.floor(surroundings.clock.nowMs() / 1000));
  // A request that is refused should leave no folder behind.
  if (!findManifest(runDir)) plan();

  const stopping = childOf(options.abort);
  const lock = await occupyFolder(runDir, (error) => stopping.abort(error));
  let report: WrittenReport | undefined;
  try {
    const intent = plan();
    await adopt(runDir, intent, options.station);
    for (const warning of loaded.warnings) log.warn(warning);
    log.info({ event: "started", campaign: revision.id, version: VERSION }, describeIntent(intent).join("\n"));
    const { realtime, inputs } = intent;
    const site: Site = {
      ...surroundings,
      runDir,
      baseDir: loaded.baseDir,
      revision,
      log,
      realtime,
      inputs,
      pool: new Pool(options.threads),
    };
    report = await work({ site, intent, lock, terminal, stopping, lockMs }, options.redisUrl).catch((error) => {
      log.debug({ event: "stopped" }, messageOf(error));
      if (error !== options.abort?.reason) throw error;
      return undefined;
    });
    if (report) log.debug({ event: "finished" }, "The run has finished");
  } finally {
    stopping.abort();
    await lock.release();
  }
  const { counts, open_ended: openEnded } = readStatus(runDir, { nowMs: surroundings.clock.nowMs() });
  return { counts, openEnded, interrupted: !report, report };
}
