import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { twinband } from "../support/cli.js";
import { until } from "./support/campaigns.js";
import { liveRun } from "./support/live.js";
import { noRedis, ownRedis } from "./support/redis.js";

describe.skipIf(process.platform === "win32")("the transmitter goes off", () => {
  it("when Ctrl-C is pressed again in the middle of stopping", async () => {
    const { dir, runDir, sinceOn, start, onAir } = liveRun();
    const runner = start();
    await onAir();
    writeFileSync(join(dir, "slow-stop"), "");
    runner.signal("SIGINT");
    await until(() => sinceOn().includes("stopping"));
    runner.signal("SIGINT");
    await until(() => runner.stderr.includes("Still stopping"));
    rmSync(join(dir, "slow-stop"));
    expect(await runner.ended).toBe(1);
    expect(sinceOn()).toEqual(["on", "stopping", "off"]);
    expect(runner.stdout).toContain("The same command resumes the run");
    expect(existsSync(join(runDir, "lock"))).toBe(false);
  });

  it("on an exception that nothing catches", async () => {
    const { dir, sinceOn, start, onAir } = liveRun();
    const runner = start();
    await onAir();
    writeFileSync(join(dir, "throw"), "");
    expect(await runner.ended).toBe(1);
    expect(sinceOn()).toEqual(["on", "stopping", "off"]);
    expect(runner.stderr).toContain("Stopped by an error: a bug in the driver");
  });

  it("first thing after kill -9, even if the campaign no longer loads, but not for a second runner", async () => {
    const { runDir, path, sinceOn, start, onAir } = liveRun();
    const runner = start();
    await onAir();
    expect((await twinband(["run", path, "--out", runDir])).stderr).toContain("is in use");
    await runner.signal("SIGKILL");
    expect(sinceOn()).toEqual(["on"]);
    writeFileSync(path, "version: 1\n");
    const { status, stderr } = await twinband(["run", path, "--out", runDir]);
    expect(sinceOn()).toEqual(["on", "stopping", "off"]);
    expect(stderr).toMatch(/^warning: The last run ended while the generator of EAST01 was in use. It is off now/);
    expect(status).toBe(2);
  });

  it.skipIf(noRedis)("first thing when a killed worker starts again, even with Redis away", async () => {
    const server = await ownRedis();
    const { dir, sinceOn, start, onAir } = liveRun();
    const args = ["worker", "--redis", server.url, "--station", "EAST01", "--out", join(dir, "east")];
    const worker = start(args);
    const runner = start(undefined, "--redis", server.url, "--remote", "EAST01");
    await onAir();
    await Promise.all([worker.signal("SIGKILL"), server.kill()]);
    expect(await start(args).ended).toBe(1);
    expect(sinceOn()).toEqual(["on", "stopping", "off"]);
    expect(await runner.signal("SIGTERM")).toBe(1);
    expect(runner.stderr).toContain("workers were not told to stop");
  });
});
