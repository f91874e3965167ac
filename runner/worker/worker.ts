import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import type { Redis } from "ioredis";
import { InputError, messageOf } from "../../schemas/errors.js";
import { checkUsable, findManifest } from "../folder/manifest.js";
import { occupyFolder } from "../folder/occupy.js";
import { readRevision, revisionOf } from "../folder/revisions.js";
import { loadCampaignFiles } from "../load.js";
import { type Log, openLog, standardError, type Terminal } from "../log.js";
import { connectRedis, evictionRisk, watchConnection } from "../queue/redis.js";
import { parseRedisUrl } from "../queue/redis-url.js";
import { type Announcement, announcements, campaignFiles } from "../queue/registry.js";
import { type Surroundings, surroundingsOf } from "../stages/site.js";
import { silenceAfterCrash } from "../stages/transmitter.js";
import { abortable, childOf, pause } from "../waiting.js";
import { chooseRun } from "./choice.js";
import { beginShift, type Shift } from "./shift.js";

const POLL_MS = 250;
/** Between tries at a run that could not be served. */
const RETRY_MS = 2000;
/** After a flush, a run needs a moment to make itself known again, and a namesake may be quicker. */
const DEAD_MS = 15_000;

export interface WorkerOptions extends Partial<Surroundings> {
  redisUrl: string;
  /** Absent: DSP alone, on the run's own folder. */
  station?: string;
  /** A campaign's name or a run's id, where the server has several. */
  campaign?: string;
  /** A station's own folder, or the run's folder as this host sees it. */
  outDir?: string;
  /** Where the campaign's relative paths start on this host. */
  baseDir?: string;
  threads?: number;
  /** The worker serves one run after another until this aborts. */
  abort: AbortSignal;
  terminal?: Terminal;
  lockMs?: number;
}

interface Post {
  options: WorkerOptions;
  redis: Redis;
  /** A station's folder. */
  ownDir?: string;
  log: Log;
  abort: AbortSignal;
}

const isSameWork = (a: Announcement, b: Announcement): boolean =>
  a.run === b.run && a.revision === b.revision && a.realtime === b.realtime;

async function begin(
  { options, redis, ownDir, log, abort }: Post,
  announcement: Announcement,
): Promise<Shift | undefined> {
  const files = await abortable(campaignFiles(redis, announcement), abort);
  if (!files) return undefined;
  const { station, lockMs, threads = availableParallelism() } = options;
  const shift = await beginShift({
    ...surroundingsOf(options),
    ...{ redis, announcement, station, threads, log, abort, lockMs },
    revision: revisionOf({ campaign: loadCampaignFiles(files), files }),
    runDir: ownDir ?? resolve(options.outDir ?? announcement.runDir),
    baseDir: resolve(options.baseDir ?? (existsSync(announcement.baseDir) ? announcement.baseDir : ".")),
  });
  const { name, run } = announcement;
  log.info({ event: "serving", run, station }, `Serving ${station ?? "DSP"} for ${name} (${run}).`);
  return shift;
}

/** Why the shift is over, if it is. A run that is only silent may be back, and its slots are paid for. */
async function reasonToEnd({ redis, options }: Post, shift: Shift): Promise<string | undefined> {
  const all = await announcements(redis);
  const { run, name } = shift.announcement;
  const latest = all.find((other) => other.run === run);
  if (latest?.stopped) return "the run has ended";
  if (latest && !isSameWork(latest, shift.announcement)) return "the campaign was edited";
  shift.silentSinceMs = latest ? undefined : (shift.silentSinceMs ?? performance.now());
  const isDead = performance.now() - (shift.silentSinceMs ?? Number.POSITIVE_INFINITY) > DEAD_MS;
  if (isDead && options.campaign !== run && all.some((other) => !other.stopped && other.name === name))
    return "another run has taken up the campaign";
  return (await shift.beat()) ? undefined : "another worker has the station";
}

async function serve(post: Post): Promise<void> {
  const { options, redis, ownDir, log, abort } = post;
  const { station, campaign } = options;
  const manifest = ownDir === undefined ? undefined : findManifest(ownDir);
  let folderCampaign = ownDir && manifest && readRevision(ownDir, manifest.campaign).campaign.name;
  let shift: Shift | undefined;
  let complaint: string | undefined;
  log.info({ event: "waiting" }, `Waiting for a run${station === undefined ? "" : ` with ${station}`}.`);
  while (!abort.aborted) {
    try {
      const reason = shift && (await abortable(reasonToEnd(post, shift), abort));
      if (reason) {
        log.info({ event: "waiting" }, `Letting go: ${reason}.`);
        const ending = shift?.end(new Error(reason));
        shift = undefined;
        await ending;
      }
      const chosen = shift
        ? undefined
        : chooseRun(await abortable(announcements(redis), abort), { station, campaign, folderCampaign });
      if (chosen) shift = await begin(post, chosen);
      if (shift && ownDir) folderCampaign = shift.announcement.name;
      complaint = undefined;
    } catch (error) {
      // Unattended, it is better to say so and stay than to be gone when the cause has been put right.
      if (!abort.aborted && messageOf(error) !== complaint) log.error(messageOf(error));
      complaint = messageOf(error);
    }
    await pause(complaint ? RETRY_MS : POLL_MS, abort);
  }
  await shift?.end(abort.reason);
}

async function connectAndServe(post: Omit<Post, "redis">): Promise<void> {
  const redis = await connectRedis(post.options.redisUrl);
  try {
    watchConnection(redis, post.log);
    const risk = await abortable(evictionRisk(redis), post.abort).catch(() => undefined);
    if (risk) post.log.warn({ event: "eviction" }, risk);
    await serve({ ...post, redis });
  } finally {
    redis.disconnect();
  }
}

/** Serves a station's instruments and measures its recordings, or only measures, for runs on a Redis server. */
export async function runWorker(options: WorkerOptions): Promise<void> {
  const { station, terminal = standardError() } = options;
  parseRedisUrl(options.redisUrl);
  if (station === undefined) return connectAndServe({ options, log: openLog(terminal), abort: options.abort });
  if (!/^\w+$/.test(station)) throw new InputError(`--station must be a station's id, such as EAST01, not ${station}.`);

  const ownDir = resolve(options.outDir ?? `twinband-${station}`);
  checkUsable(ownDir, "worker");
  const served = findManifest(ownDir)?.station ?? station;
  if (served !== station) throw new InputError(`${ownDir} is the folder of ${served}. Give --out another.`);
  const log = openLog(terminal, ownDir);
  await silenceAfterCrash({ ...surroundingsOf(options), runDir: ownDir, log });
  const stopping = childOf(options.abort);
  const lock = await occupyFolder(ownDir, (error) => stopping.abort(error));
  try {
    await connectAndServe({ options, ownDir, log, abort: stopping.signal });
    if (!options.abort.aborted) stopping.signal.throwIfAborted();
  } finally {
    stopping.abort();
    await lock.release();
  }
}
