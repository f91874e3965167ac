import { FlowProducer, Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import { codeOf, messageOf } from "../../schemas/errors.js";
import type { Log } from "../log.js";
import { withTimeout } from "../waiting.js";
import type { Backend } from "./backend.js";
import { parseRedisUrl } from "./redis-url.js";

const CONNECT_TIMEOUT_MS = 10_000;
const LONGEST_RETRY_MS = 1000;

/** Node's own messages name the host and port, which are part of the URL. */
function causeOf(error: unknown): string {
  const message = messageOf(error);
  if (/^(WRONGPASS|NOAUTH)/.test(message)) return "it wants another user name or password";
  if (/CERT|SIGNATURE/.test(codeOf(error) ?? "")) {
    return `its certificate is not trusted (${codeOf(error)}). For your own authority, set NODE_EXTRA_CA_CERTS`;
  }
  return codeOf(error) ?? message;
}

/** Fails at once if the server cannot be used. Once connected it reconnects for ever, and commands wait for that. */
export async function connectRedis(url: string): Promise<Redis> {
  const redis = new Redis({
    ...parseRedisUrl(url),
    keepAlive: 10_000,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => Math.min(attempt * 100, LONGEST_RETRY_MS),
  }).setMaxListeners(0);
  const ready = new Promise((resolve, reject) => redis.once("ready", resolve).on("error", reject));
  try {
    await withTimeout(ready, CONNECT_TIMEOUT_MS, "it does not answer. Does it want TLS (rediss://)?");
  } catch (error) {
    redis.disconnect();
    throw new Error(`Cannot use the Redis server: ${causeOf(error).replace(/([^?.])$/, "$1.")}`);
  }
  return redis;
}

/** Logs each outage once, and its end. */
export function watchConnection(redis: Redis, log: Log, onBack?: () => void): void {
  let connected = true;
  redis.on("reconnecting", () => {
    if (connected) log.warn({ event: "redis-lost" }, "Redis is away. Slots that the stations already hold go ahead.");
    connected = false;
  });
  redis.on("ready", () => {
    connected = true;
    log.info({ event: "redis-back" }, "Redis is back.");
    onBack?.();
  });
}

/** Why the server may drop the queue's keys, if it may. */
export async function evictionRisk(redis: Redis): Promise<string | undefined> {
  const policy = /^maxmemory_policy:(\S+)/m.exec(await redis.info("memory"))?.[1];
  if (policy === undefined || policy === "noeviction") return undefined;
  return `Redis may evict keys: its maxmemory-policy is ${policy}. No result would be lost, but a slot could be. Set it to noeviction.`;
}

export function redisBackend(connection: Redis, prefix: string): Backend {
  // The version check also prints a warning on eviction, once for each queue and outside our log.
  const shared = { connection, prefix, skipVersionCheck: true };
  return {
    flowProducer: () => new FlowProducer(shared),
    // Nothing reads BullMQ's event stream.
    queue: (name) => new Queue(name, { ...shared, streams: { events: { maxLen: 100 } } }),
    worker: (name, processor, options) => new Worker(name, processor, { ...options, ...shared }),
  };
}
