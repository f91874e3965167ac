import type { Check } from "../../drivers/instruments.js";
import { messageOf } from "../../schemas/errors.js";
import { withTimeout } from "../waiting.js";
import type { Backend } from "./backend.js";

const ROUND_TRIP_MS = 15_000;

/** Puts one job through a queue of its own, and removes the queue. */
async function roundTrip(backend: Backend): Promise<void> {
  const queue = backend.queue("check").on("error", () => {});
  const worker = backend.worker("check", async () => {}, {}).on("error", () => {});
  try {
    const completed = new Promise((resolve) => worker.once("completed", resolve));
    await withTimeout(Promise.all([queue.add("check", {}), completed]), ROUND_TRIP_MS, "A test job was not run.");
    await worker.close();
    await queue.obliterate({ force: true });
  } finally {
    await Promise.all([worker.close(true), queue.close()]);
  }
}

async function checkEmbedded(): Promise<Check[]> {
  const { backend, close } = await (await import("./embedded.js")).openEmbeddedQueue();
  await roundTrip(backend).finally(close);
  return [{ name: "queue", status: "ok", detail: "The embedded queue ran a test job." }];
}

async function checkRedis(url: string): Promise<Check[]> {
  const { connectRedis, evictionRisk, redisBackend } = await import("./redis.js");
  const redis = await connectRedis(url);
  try {
    await roundTrip(redisBackend(redis, `twinband:check:${crypto.randomUUID()}`));
    const version = /^redis_version:(\S+)/m.exec(await redis.info("server"))?.[1];
    const risk = await evictionRisk(redis);
    return [
      { name: "queue", status: "ok", detail: `Redis ${version} ran a test job.` },
      { name: "eviction", status: risk ? "warning" : "ok", detail: risk ?? "Redis evicts no keys." },
    ];
  } finally {
    redis.disconnect();
  }
}

/** For `doctor`: whether the queue that `run` would use works. */
export async function checkQueue(redisUrl?: string): Promise<Check[]> {
  try {
    return await (redisUrl === undefined ? checkEmbedded() : checkRedis(redisUrl));
  } catch (error) {
    return [{ name: "queue", status: "failed", detail: messageOf(error) }];
  }
}
