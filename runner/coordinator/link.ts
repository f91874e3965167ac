import { realpathSync } from "node:fs";
import { hostname } from "node:os";
import { hashOf } from "../folder/hash.js";
import { readManifest } from "../folder/manifest.js";
import { VERSION } from "../package.js";
import type { Backend } from "../queue/backend.js";
import {
  type Announcement,
  announce,
  announceStop,
  purge,
  queuePrefix,
  type Workers,
  workersOf,
} from "../queue/registry.js";
import type { Site } from "../stages/site.js";
import { withTimeout } from "../waiting.js";

const FAREWELL_TIMEOUT_MS = 3000;

/** A run's connection to its queue and, through Redis, to its workers. */
export interface Link {
  backend: Backend;
  /** Absent for the embedded queue, which nobody else can reach or lose. */
  network?: {
    /** Makes the run known. `lost`: since the last call, the server may have forgotten or missed something. */
    beat(): Promise<{ workers: Workers; lost: boolean }>;
    /** Tells the workers to stop. It never rejects. */
    farewell(): Promise<void>;
  };
  close(): Promise<void>;
}

async function openRedisLink(url: string, site: Site, stations: string[]): Promise<Link> {
  const { connectRedis, evictionRisk, redisBackend, watchConnection } = await import("../queue/redis.js");
  const { runDir, baseDir, revision, realtime, log } = site;
  const { id: folderId } = readManifest(runDir);
  const run = hashOf([folderId, hostname(), realpathSync(runDir)]).slice(0, 12);
  const { name } = revision.campaign;
  const announcement: Announcement = {
    run,
    name,
    version: VERSION,
    revision: revision.id,
    realtime,
    stations,
    runDir,
    folderId,
    baseDir,
    stopped: false,
  };
  const redis = await connectRedis(url);
  let interrupted = false;
  let began = false;
  watchConnection(redis, log, () => {
    interrupted = true;
  });

  async function begin(): Promise<void> {
    const risk = await evictionRisk(redis);
    if (risk) log.warn({ event: "eviction" }, risk);
    // What an earlier start left is of no use: the folder says what is missing.
    await purge(redis, run);
    await announce(redis, announcement, revision.files);
    log.info({ event: "announced", run }, `On Redis this is run ${run}.`);
    began = true;
  }

  return {
    backend: redisBackend(redis, queuePrefix(announcement)),
    network: {
      async beat() {
        if (!began) await begin();
        const known = await announce(redis, announcement, revision.files);
        const workers = await workersOf(redis, announcement);
        const lost = interrupted || !known;
        interrupted = false;
        return { workers, lost };
      },
      farewell: () =>
        withTimeout(announceStop(redis, announcement), FAREWELL_TIMEOUT_MS, "").catch(() =>
          log.warn("Redis is away, so workers were not told to stop. They will serve the slots that they hold."),
        ),
    },
    async close() {
      if (redis.status === "ready") await withTimeout(purge(redis, run), FAREWELL_TIMEOUT_MS, "").catch(() => {});
      redis.disconnect();
    },
  };
}

export async function openLink(redisUrl: string | undefined, site: Site, stations: string[]): Promise<Link> {
  if (redisUrl !== undefined) return openRedisLink(redisUrl, site, stations);
  return (await import("../queue/embedded.js")).openEmbeddedQueue();
}
