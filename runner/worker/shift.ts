import { randomUUID } from "node:crypto";
import { realpathSync } from "node:fs";
import { hostname } from "node:os";
import type { Redis } from "ioredis";
import { stationOf } from "../../schemas/campaign/lookup.js";
import { InputError } from "../../schemas/errors.js";
import { checkEdit } from "../folder/edits.js";
import { hashOf } from "../folder/hash.js";
import { findManifest, storeManifest } from "../folder/manifest.js";
import { type Revision, storeRevision } from "../folder/revisions.js";
import type { Log } from "../log.js";
import { redisBackend } from "../queue/redis.js";
import { type Announcement, claimStation, offerThreads, queuePrefix, releaseStation } from "../queue/registry.js";
import { StageConsumers } from "../queue/stage-jobs.js";
import { warnOfDisk } from "../stages/disk.js";
import { inputsOf } from "../stages/inputs.js";
import { Retention } from "../stages/retention.js";
import type { Site, Surroundings } from "../stages/site.js";
import { StationService } from "../stages/station.js";
import { Pool } from "../threads/pool.js";
import { abortable, childOf, withTimeout } from "../waiting.js";

const RELEASE_TIMEOUT_MS = 1000;

interface ShiftOptions extends Surroundings {
  redis: Redis;
  announcement: Announcement;
  revision: Revision;
  /** Absent for a DSP worker. */
  station?: string;
  /** The station worker's own folder, or the run's folder as this host sees it. */
  runDir: string;
  baseDir: string;
  threads: number;
  log: Log;
  abort: AbortSignal;
  lockMs?: number;
}

/** A worker at work for one revision of one run. */
export interface Shift {
  announcement: Announcement;
  /** Since when the server has known nothing of the run. */
  silentSinceMs?: number;
  /** Tells the run that the worker is there. Resolves to false if another has the station. */
  beat(): Promise<boolean>;
  /** Rejects if the transmitter may still be on. */
  end(reason: Error): Promise<void>;
}

function checkSharedFolder({ runDir, announcement }: ShiftOptions): void {
  if (findManifest(runDir)?.id === announcement.folderId) return;
  throw new InputError(
    `A DSP worker needs the run's folder on shared storage, and ${runDir} is not it. Give --out its path on this host.`,
  );
}

/** The station's folder is the truth about what the station sent, so it has its own say on an edit. */
async function adopt({ runDir, revision, station, announcement }: ShiftOptions): Promise<void> {
  checkEdit(runDir, revision, inputsOf(revision.campaign));
  await storeRevision(runDir, revision);
  await storeManifest(runDir, {
    role: "worker",
    campaign: revision.id,
    station,
    realtime: announcement.realtime,
    remote: [],
  });
}

export async function beginShift(options: ShiftOptions): Promise<Shift> {
  const { redis, announcement, revision, station, runDir, baseDir, threads, log, clock, drivers, lockMs } = options;
  const { run, realtime } = announcement;
  const presence = { instance: randomUUID(), threads };
  if (station === undefined) checkSharedFolder(options);
  else await adopt(options);
  const folder = hashOf([hostname(), realpathSync(runDir)]);
  const beat = (): Promise<boolean> =>
    station === undefined
      ? offerThreads(redis, run, presence).then(() => true)
      : claimStation(redis, run, station, { ...presence, folder });
  // Before any instrument is touched.
  if (!(await abortable(beat(), options.abort))) throw new InputError(`Another worker serves ${station}.`);

  const stopping = childOf(options.abort);
  const abort = stopping.signal;
  const site: Site = {
    runDir,
    baseDir,
    revision,
    log,
    clock,
    drivers,
    realtime,
    inputs: inputsOf(revision.campaign),
    pool: new Pool(threads),
  };
  const service =
    station === undefined ? undefined : new StationService(site, stationOf(revision.campaign, station), abort);
  if (service) warnOfDisk(site, [service.station]);
  const retention = service && new Retention(site);
  const sweep = retention?.sweep(abort);
  const consumers = new StageConsumers(
    { backend: redisBackend(redis, queuePrefix(announcement)), log, abort, lockMs },
    {
      site,
      stations: new Map(service ? [[service.station.id, service]] : []),
      workerOf: station,
      sendsResults: true,
      retention,
    },
  );
  return {
    announcement,
    beat,
    async end(reason) {
      stopping.abort(reason);
      try {
        await service?.close(reason);
      } finally {
        await Promise.all([consumers.close(), site.pool.close()]);
        await Promise.all([service?.idle(), consumers.idle(), sweep]);
        if (station !== undefined)
          await withTimeout(releaseStation(redis, run, station, folder), RELEASE_TIMEOUT_MS, "").catch(() => {});
      }
    },
  };
}
