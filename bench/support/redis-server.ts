import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";

export const hasRedisServer = (): boolean => spawnSync("redis-server", ["--version"]).status === 0;

/** A server of our own on a free loopback port. It saves only when told to. */
export interface RedisServer {
  port: number;
  url: string;
  /** On a connection of its own. */
  command(name: string, ...args: string[]): Promise<unknown>;
  kill(): Promise<void>;
  /** After `kill`, on the same port, with what was last saved. */
  start(): Promise<void>;
  close(): Promise<void>;
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

function launch(args: string[]): Promise<ChildProcess> {
  const child = spawn("redis-server", args, { stdio: ["ignore", "pipe", "inherit"] });
  let output = "";
  return new Promise((resolve, reject) => {
    child.once("error", reject).once("exit", () => reject(new Error(`redis-server ended:\n${output}`)));
    child.stdout.on("data", (chunk) => {
      output += chunk;
      if (/ready to accept connections/i.test(output)) resolve(child);
    });
  });
}

export async function startRedisServer(settings: (port: number) => string[] = () => []): Promise<RedisServer> {
  const folder = mkdtempSync(join(tmpdir(), "twinband-redis-"));
  const port = await freePort();
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--dir", folder, "--save", "", ...settings(port)];
  let child = await launch(args);
  async function kill(): Promise<void> {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill("SIGKILL");
    await once(child, "exit");
  }
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    async command(name, ...words) {
      const redis = new Redis({ host: "127.0.0.1", port, retryStrategy: () => null });
      return redis.call(name, ...words).finally(() => redis.disconnect());
    },
    kill,
    async start() {
      child = await launch(args);
    },
    async close() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
