import type { Redis } from "ioredis";
import type { SourceFile } from "../../schemas/campaign/references.js";

// How runs and workers find each other on a Redis server. Everything here is written again every second or so,
// and expires, so it may be lost at any time.

const RUNS = "twinband:runs";
const LIFETIME_MS = 15_000;
/** Long enough for a worker that was cut off to learn that its run has stopped. */
const FAREWELL_MS = 86_400_000;

const keyOf = (run: string, ...names: string[]): string => ["twinband", run, ...names].join(":");

export interface Announcement {
  /** Differs between folders, copies included, so that no two runs share a key. */
  run: string;
  name: string;
  version: string;
  revision: string;
  realtime: boolean;
  stations: string[];
  /** For DSP workers on shared storage. */
  runDir: string;
  folderId: string;
  baseDir: string;
  stopped: boolean;
}

interface WorkerPresence {
  /** Differs each time a worker begins to serve. */
  instance: string;
  threads: number;
}

export interface Workers {
  stations: Map<string, WorkerPresence>;
  dspThreads: number;
}

/** A worker that has not yet seen an edit never meets the jobs made after it. */
export function queuePrefix({ run, revision }: Announcement): string {
  return keyOf(run, "queue", revision);
}

/** Resolves to false if the server had forgotten the run. */
export async function announce(redis: Redis, announcement: Announcement, files: SourceFile[]): Promise<boolean> {
  const { run, revision } = announcement;
  const filesKey = keyOf(run, "files", revision);
  const known = (await redis.pexpire(filesKey, FAREWELL_MS)) === 1;
  if (!known) {
    const encoded = files.map(({ path, bytes }) => ({ path, base64: Buffer.from(bytes).toString("base64") }));
    await redis.set(filesKey, JSON.stringify(encoded), "PX", FAREWELL_MS);
  }
  await redis.set(keyOf(run), JSON.stringify(announcement), "PX", LIFETIME_MS);
  await redis.sadd(RUNS, run);
  return known;
}

/** Deletes the run's queues and files, of any revision. */
export async function purge(redis: Redis, run: string): Promise<void> {
  for (const kind of ["queue", "files"]) {
    for await (const keys of redis.scanStream({ match: keyOf(run, kind, "*"), count: 1000 })) {
      if (keys.length > 0) await redis.del(keys);
    }
  }
}

/** Tells the run's workers to turn their transmitters off and let go. */
export async function announceStop(redis: Redis, announcement: Announcement): Promise<void> {
  await redis.set(keyOf(announcement.run), JSON.stringify({ ...announcement, stopped: true }), "PX", FAREWELL_MS);
  await redis.sadd(RUNS, announcement.run);
}

export async function announcements(redis: Redis): Promise<Announcement[]> {
  const runs = (await redis.smembers(RUNS)).sort();
  const texts = runs.length > 0 ? await redis.mget(runs.map((run) => keyOf(run))) : [];
  const expired = runs.filter((_, index) => texts[index] === null);
  if (expired.length > 0) await redis.srem(RUNS, expired);
  return texts.flatMap((text) => (text === null ? [] : [JSON.parse(text)]));
}

export async function campaignFiles(redis: Redis, { run, revision }: Announcement): Promise<SourceFile[] | undefined> {
  const text = await redis.get(keyOf(run, "files", revision));
  const encoded: { path: string; base64: string }[] | undefined = text === null ? undefined : JSON.parse(text);
  return encoded?.map(({ path, base64 }) => ({ path, bytes: Buffer.from(base64, "base64") }));
}

/** Resolves to false if a worker with another folder serves the station. */
export async function claimStation(
  redis: Redis,
  run: string,
  station: string,
  claim: WorkerPresence & { folder: string },
): Promise<boolean> {
  const key = keyOf(run, "station", station);
  const held = await redis.get(key);
  if (held === null) return (await redis.set(key, JSON.stringify(claim), "PX", LIFETIME_MS, "NX")) !== null;
  if (JSON.parse(held).folder !== claim.folder) return false;
  await redis.set(key, JSON.stringify(claim), "PX", LIFETIME_MS);
  return true;
}

export async function releaseStation(redis: Redis, run: string, station: string, folder: string): Promise<void> {
  const key = keyOf(run, "station", station);
  if (JSON.parse((await redis.get(key)) ?? "{}").folder === folder) await redis.del(key);
}

/** The server's clock, since the hosts' may disagree. */
async function serverMs(redis: Redis): Promise<number> {
  return Number((await redis.time())[0]) * 1000;
}

export async function offerThreads(redis: Redis, run: string, { instance, threads }: WorkerPresence): Promise<void> {
  const key = keyOf(run, "dsp");
  await redis.zadd(key, (await serverMs(redis)) + LIFETIME_MS, `${threads} ${instance}`);
  await redis.pexpire(key, LIFETIME_MS);
}

export async function workersOf(redis: Redis, { run, stations }: Announcement): Promise<Workers> {
  const claims = await redis.mget(stations.map((station) => keyOf(run, "station", station)));
  const offers = await redis.zrangebyscore(keyOf(run, "dsp"), await serverMs(redis), "+inf");
  return {
    stations: new Map(claims.flatMap((claim, index) => (claim === null ? [] : [[stations[index], JSON.parse(claim)]]))),
    dspThreads: offers.reduce((sum, offer) => sum + Number.parseInt(offer, 10), 0),
  };
}
