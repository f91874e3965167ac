import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { TwinbandProcess } from "../../bench/support/process.js";
import { readStatus } from "../../runner/status.js";
import { until } from "./support/campaigns.js";
import { liveRun, processes } from "./support/live.js";

it.skipIf(process.platform === "win32")(
  "on the real clock, captures are armed before their second, the report keeps up, and the slot's end or SIGTERM turns the transmitter off",
  async () => {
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
  },
);
