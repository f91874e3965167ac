import { isIP } from "node:net";
import { FlowProducer, Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import { codeOf, InputError, messageOf } from "../../schemas/errors.js";
import type { Log } from "../log.js";
import { withTimeout } from "../waiting.js";
import type { Backend } from "./backend.js";

const CONNECT_TIMEOUT_MS = 10_000;
const LONGEST_RETRY_MS = 1000;

// The URL may hold a password, so no message quotes it, or any part of it.

function parseRedisUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (
    url?.hostname &&
    ["redis:", "rediss:"].includes(url.protocol) &&
    /^(\/\d*)?$/.test(url.pathname) &&
    !url.search &&
    !url.hash &&
    !/%(?![0-9a-f]{2})/i.test(text)
  ) {
    return url;
  }
  throw new InputError(
    "The Redis URL must look like redis://[[user]:password@]host[:port][/database], or rediss:// for TLS. " +
      "In a password, write characters such as @, /, # and % as %40, %2F, %23 and %25.",
  );
}

function causeOf(error: unknown): string {
  const message = messageOf(error);
  if (/^(WRONGPASS|NOAUTH)/.test(message)) return "it wants another user name or password";
  if (/CERT|SIGNATURE/.test(codeOf(error) ?? "")) {
    return `its certificate is not trusted (${codeOf(error)}). For your own authority, set NODE_EXTRA_CA_CERTS`;
  }
  return codeOf(error) ?? message;
}

/** Fails at once if the server cannot be used. Once connected it reconnects for ever, and commands wait for that. */
export async function connectRedis(text: string): Promise<Redis> {
  const url = parseRedisUrl(text);
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const redis = new Redis({
    host,
    port: Number(url.port || 6379),
    db: Number(url.pathname.slice(1)),
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || undefined,
    tls: url.protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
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
  return {
    flowProducer: () => new FlowProducer({ connection, prefix }),
    // Nothing reads BullMQ's event stream.
    queue: (name) => new Queue(name, { connection, prefix, streams: { events: { maxLen: 100 } } }),
    worker: (name, processor, options) => new Worker(name, processor, { ...options, connection, prefix }),
  };
}
