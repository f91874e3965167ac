import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach, describe, expect, it } from "vitest";
import { TwinbandProcess } from "../../bench/support/process.js";
import { readStatus } from "../../runner/status.js";
import { isoOf } from "../../schemas/time.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import { NO_INSTRUMENTS, until, writeSmall } from "./support/campaigns.js";

const driver = { driver: "module", module: fileURLToPath(new URL("support/noting-driver.mjs", import.meta.url)) };
const processes = [];
afterEach(() => Promise.all(processes.splice(0).map((process) => process.signal("SIGKILL"))));

/** On the real clock. By default one long slot has begun, so the transmitter goes on however slow the start-up. */
function liveRun(schedule = { lock_time: "10 min", track: "10 min", every: "1 h", duration: "1 h" }) {
  const dir = scratchDir();
  const runDir = join(dir, "run");
  const stations = {
    EAST01: { generator: driver, sampler: { ...driver, rate: "240 ksps", format: "ri8" } },
    WEST01: NO_INSTRUMENTS,
  };
  const path = writeSmall(dir, { stations, schedule: { start: isoOf(Math.floor(Date.now() / 1000)), ...schedule } });
  const log = join(dir, "calls.jsonl");
  const calls = () =>
    existsSync(log)
      ? readFileSync(log, "utf8")
          .split("\n")
          .slice(0, -1)
          .map((line) => JSON.parse(line))
      : [];
  const names = () => calls().map(({ call }) => call);
  const sinceOn = () => names().slice(names().lastIndexOf("on"));
  function start() {
    processes.push(new TwinbandProcess(["run", path, "--out", runDir, "--threads", "1"]));
    return processes.at(-1);
  }
  return { dir, runDir, path, calls, names, sinceOn, start, onAir: () => until(() => names().includes("on")) };
}

describe.skipIf(process.platform === "win32")("the transmitter goes off", () => {
  it("at each slot's end, with captures armed before their second and the report keeping up; and on SIGTERM", async () => {
    const { runDir, calls, names, sinceOn, start } = liveRun({
      lock_time: "3 s",
      track: "2 s",
      every: "6 s",
      duration: undefined,
    });
    const runner = start();
    const watcher = await until(
      () => existsSync(join(runDir, "run.json")) && new TwinbandProcess(["status", runDir, "--watch"]),
    );
    processes.push(watcher);
    const status = () => readStatus(runDir, { nowMs: Date.now() });
    await until(() => status().counts.done > 0);
    const csv = join(runDir, "report", "clock-difference", "EAST01-WEST01.csv");
    const [, done] = await until(() => /(\S+) done/.exec(runner.stderr));
    await until(() => existsSync(csv) && new RegExp(`${done},(?!pending)`).test(readFileSync(csv, "utf8")));
    await until(() => status().running.length > 0 && status().next && watcher.stdout.includes("Runner: process"));
    await until(() => sinceOn().join() === "on" || sinceOn().join() === "on,armed");
    // Being stopped is how an open-ended run ends.
    expect(await runner.signal("SIGTERM")).toBe(0);
    expect(sinceOn()).toContain("off");

    expect(names().slice(0, 2)).toEqual(["stopping", "off"]);
    for (const { atS, startUnixS } of calls().filter(({ call }) => call === "armed"))
      expect(atS).toBeLessThan(startUnixS);
    const [on, off] = calls()
      .slice(names().indexOf("on"))
      .filter(({ call }) => call === "on" || call === "off");
    expect(on.atS).toBeGreaterThan(on.fromUnixS - 1);
    expect(off.call).toBe("off");
    expect(off.atS).toBeGreaterThanOrEqual(on.untilUnixS);
    expect(await watcher.ended).toBe(1);
    expect(watcher.stdout).toContain("Sessions remain, and nothing is running");
  });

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
});
