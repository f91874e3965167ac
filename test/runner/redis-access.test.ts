import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { filesUnder } from "../../bench/support/folders.js";
import { checkQueue } from "../../runner/queue/check.js";
import { parseRedisUrl } from "../../runner/queue/redis-url.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import { NO_INSTRUMENTS, writeSmall } from "./support/campaigns.js";
import { noRedis, ownRedis } from "./support/redis.js";

const PASSWORD = "s3cr@t/w0rd";
const noOpenssl = spawnSync("openssl", ["version"]).status !== 0 && !process.env.TWINBAND_REQUIRE_TOOLS;

it("reads a Redis URL, and never quotes a bad one", () => {
  expect(parseRedisUrl("rediss://lab:p%40ss@queue.example.org:7000/3")).toEqual({
    ...{ host: "queue.example.org", port: 7000, db: 3, username: "lab", password: "p@ss" },
    tls: { servername: "queue.example.org" },
  });
  expect(parseRedisUrl("redis://[::1]:7000")).toMatchObject({ host: "::1", tls: undefined });
  for (const url of [
    "http://:hush@host",
    "redis://:hush#1@host",
    "redis://:hush%@host",
    "redis://:hush/@host",
    "hush",
  ]) {
    expect(() => parseRedisUrl(url)).toThrow(/^(?!.*hush).*must look like/);
  }
});

describe.skipIf(noRedis)("with a Redis server", () => {
  it("doctor's check runs a job, warns of eviction, leaves no keys, and names the cause of a failure", async () => {
    const server = await ownRedis();
    expect(await checkQueue(server.url)).toMatchObject([{ status: "ok" }, { status: "ok" }]);
    await server.command("CONFIG", "SET", "maxmemory-policy", "allkeys-lru");
    expect(await checkQueue(server.url)).toMatchObject([
      { status: "ok" },
      { status: "warning", detail: expect.stringContaining("allkeys-lru") },
    ]);
    expect(await server.command("KEYS", "*")).toEqual([]);
    await server.command("CONFIG", "SET", "requirepass", PASSWORD);
    for (const url of [server.url, server.url.replace("//", "//:wrong@")]) {
      expect(await checkQueue(url)).toMatchObject([
        { status: "failed", detail: expect.stringContaining("another user name or password") },
      ]);
    }
    await server.kill();
    expect(await checkQueue(server.url)).toMatchObject([
      { status: "failed", detail: "Cannot use the Redis server: ECONNREFUSED." },
    ]);
  });

  it.skipIf(noOpenssl)(
    "a run uses TLS and a password from the environment, which it neither shows, stores nor passes on",
    async () => {
      const dir = scratchDir();
      const [key, certificate] = [join(dir, "key.pem"), join(dir, "certificate.pem")];
      const request =
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
      spawnSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate]);
      const { port } = await ownRedis((free) => [
        ...[
          "--port",
          "0",
          "--tls-port",
          String(free),
          "--tls-cert-file",
          certificate,
          "--tls-key-file",
          key,
          "--tls-auth-clients",
          "no",
        ],
        ...["--requirepass", PASSWORD, "--maxmemory-policy", "volatile-lru"],
      ]);
      const url = `rediss://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
      expect((await checkQueue(url))[0].detail).toContain("NODE_EXTRA_CA_CERTS");

      const runDir = join(dir, "run");
      const hook = [
        process.execPath,
        "-e",
        "fs.writeFileSync(process.argv[1], JSON.stringify(process.env))",
        "{run}/environment.json",
      ];
      const path = writeSmall(dir, {
        stations: { WEST01: NO_INSTRUMENTS },
        schedule: { duration: "2 h" },
        operation: { on_day_complete: hook },
      });
      const env = { TWINBAND_REDIS_URL: url, NODE_EXTRA_CA_CERTS: certificate };
      const { status, stdout, stderr } = await twinband(["run", path, "--out", runDir, "--threads", "1"], { env });
      expect(stderr).toContain("warning: Redis may evict keys");
      expect(status).toBe(0);
      expect(filesUnder(runDir)).toContain("environment.json");
      for (const text of [
        stdout,
        stderr,
        ...filesUnder(runDir).map((name) => readFileSync(join(runDir, name), "latin1")),
      ]) {
        expect(text).not.toMatch(new RegExp(`s3cr|1:${port}`));
      }
    },
  );
});
