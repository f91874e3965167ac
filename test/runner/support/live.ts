import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach } from "vitest";
import { TwinbandProcess } from "../../../bench/support/process.js";
import { isoOf } from "../../../schemas/time.js";
import { scratchDir } from "../../support/scratch.js";
import { NO_INSTRUMENTS, until, writeSmall } from "./campaigns.js";

const driver = { driver: "module", module: fileURLToPath(new URL("noting-driver.mjs", import.meta.url)) };
/** They are killed when the test ends. */
export const processes = [];
afterEach(() => Promise.all(processes.splice(0).map((process) => process.signal("SIGKILL"))));

/** On the real clock. By default one long slot has begun, so the transmitter goes on however slow the start-up. */
export function liveRun(schedule = { lock_time: "10 min", track: "10 min", every: "1 h", duration: "1 h" }) {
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
  function start(args = ["run", path, "--out", runDir], ...more) {
    processes.push(new TwinbandProcess([...args, ...more, "--threads", "1"]));
    return processes.at(-1);
  }
  return { dir, runDir, path, calls, names, sinceOn, start, onAir: () => until(() => names().includes("on")) };
}
