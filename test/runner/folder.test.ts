import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { refreshLogs } from "../../runner/folder/growing-logs.js";
import { lockOwner, takeLock } from "../../runner/folder/lock.js";
import { checkUsable, storeManifest } from "../../runner/folder/manifest.js";
import { readRunResults } from "../../runner/folder/results.js";
import { revisionOf, storeRevision } from "../../runner/folder/revisions.js";
import { loadCampaign } from "../../runner/load.js";
import { PACKAGE_DIR } from "../../runner/package.js";
import { InputError } from "../../schemas/errors.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import { readJson, runSmall, writeSmall } from "./support/campaigns.js";

const built = (name) => pathToFileURL(join(PACKAGE_DIR, "dist", "runner", "folder", name)).href;
const ignore = () => {};

async function emptyRun(dir, overrides) {
  const revision = revisionOf(loadCampaign(writeSmall(dir, overrides)));
  const runDir = join(dir, "run");
  await storeRevision(runDir, revision);
  await storeManifest(runDir, { role: "run", campaign: revision.id, realtime: false, remote: [] });
  return { runDir, revision };
}

it.skipIf(process.platform === "win32")(
  "leaves the old file whole when a write is cut short, as on a full disk",
  () => {
    const dir = scratchDir();
    const path = join(dir, "result.json");
    writeFileSync(path, "old");
    const script = `import("${built("atomic.js")}").then((m) => m.writeAtomically(process.argv[1], "x".repeat(1e5)))`;
    const { stderr } = spawnSync("sh", ["-c", 'ulimit -f 8; exec "$@"', "sh", process.execPath, "-e", script, path]);
    expect(String(stderr)).toContain("EFBIG");
    expect(readFileSync(path, "utf8")).toBe("old");
    expect(readdirSync(dir)).toEqual(["result.json"]);
  },
);

describe("the lock", () => {
  /** A lock such as this process would leave, with some facts changed. */
  async function leftBehind(dir, changes) {
    const lock = await takeLock(dir, ignore);
    const owner = lockOwner(dir);
    await lock.release();
    mkdirSync(join(dir, "lock"));
    writeFileSync(join(dir, "lock", "old.json"), changes ? JSON.stringify({ ...owner, ...changes }) : "");
    return join(dir, "lock", "old.json");
  }

  it("refuses a second runner and names the first", async () => {
    const dir = scratchDir();
    const { runDir } = await emptyRun(dir, {});
    const lock = await takeLock(runDir, ignore);
    await expect(runSmall(dir)).rejects.toThrow(`in use by process ${process.pid}`);
    await lock.release();
    expect(readdirSync(runDir)).toEqual(["campaigns", "run.json"]);
  });

  it("clears itself at once when its owner was killed, and goes to one of several that start together", async () => {
    const dir = scratchDir();
    const script = `import("${built("lock.js")}").then((m) => m.takeLock(process.argv[1])).then(() => process.kill(process.pid, 9))`;
    spawnSync(process.execPath, ["-e", script, dir]);
    expect(readdirSync(join(dir, "lock"))).toHaveLength(1);
    const attempts = await Promise.allSettled(Array.from({ length: 8 }, () => takeLock(dir, ignore)));
    expect(attempts.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
    for (const { reason } of attempts) if (reason) expect(reason.message).toContain("in use");
  });

  it.runIf(process.platform === "linux")("is not held by a later process with the owner's number", async () => {
    const dir = scratchDir();
    await leftBehind(dir, { birth: "an earlier boot/1" });
    expect(lockOwner(dir)).toBeUndefined();
  });

  it("is not held by a file that a power cut left empty", async () => {
    const dir = scratchDir();
    await leftBehind(dir, undefined);
    await takeLock(dir, ignore);
    expect(lockOwner(dir)?.pid).toBe(process.pid);
  });

  it("is held from another host for as long as its heartbeat lasts", async () => {
    const dir = scratchDir();
    const path = await leftBehind(dir, { host: "elsewhere" });
    const refusal = await takeLock(dir, ignore).catch((error) => error);
    expect(refusal.message).toContain("on elsewhere");
    // Status 2 would keep a service manager from trying again.
    expect(refusal).not.toBeInstanceOf(InputError);
    const longAgo = new Date(Date.now() - 120_000);
    utimesSync(path, longAgo, longAgo);
    await takeLock(dir, ignore);
    expect(existsSync(path)).toBe(false);
  });

  it("tells its owner when it has been taken away", async () => {
    const dir = scratchDir();
    let tell: (error) => void;
    const lost = new Promise((resolve) => (tell = resolve));
    const lock = await takeLock(dir, (error) => tell(error));
    rmSync(join(dir, "lock"), { recursive: true });
    lock.setRunning(["a session"]);
    expect((await lost).message).toContain("removed or taken over");
    await lock.release();
  });
});

describe("--out", () => {
  it.each(["notes.txt", "campaigns/mine.yaml", "report/index.html", "lock/key.txt", "lock"])(
    "is refused if it holds %s",
    async (name) => {
      const dir = scratchDir();
      const path = join(dir, "run", name);
      mkdirSync(join(path, ".."), { recursive: true });
      writeFileSync(path, "mine");
      await expect(runSmall(dir)).rejects.toThrow("holds other things");
      expect(readFileSync(path, "utf8")).toBe("mine");
      expect(readdirSync(join(dir, "run"))).toHaveLength(1);
    },
  );

  it("is refused if it is a file, or a worker's folder", async () => {
    const dir = scratchDir();
    const { runDir } = await emptyRun(dir, {});
    expect(() => checkUsable(join(dir, "campaign.yaml"), "run")).toThrow("is a file");
    expect(() => checkUsable(runDir, "worker")).toThrow("belongs to `twinband run`");
  });

  it.each([
    [{ schedule: { duration: undefined } }, {}, "would never finish"],
    [{}, { station: "MARS01" }, "no station MARS01"],
    [{}, { remote: ["EAST01"] }, "--remote needs --redis"],
    [{}, { redisUrl: "localhost:1" }, "must look like redis://"],
    [{ operation: { on_failure: ["mail", "{sesion}"] } }, {}, "{sesion} is not a placeholder"],
  ])("is not made for a request that is refused: %j %j", async (overrides, options, message) => {
    const dir = scratchDir();
    await expect(runSmall(dir, overrides, options)).rejects.toThrow(message);
    expect(existsSync(join(dir, "run"))).toBe(false);
  });
});

it("refuses a folder of a newer format, in every command that opens one", async () => {
  const dir = scratchDir();
  const { runDir } = await emptyRun(dir, {});
  const newer = JSON.stringify({ ...readJson(runDir, "run.json"), format: 2 });
  writeFileSync(join(runDir, "run.json"), newer);
  for (const args of [["status"], ["report"], ["reproduce"], ["run", join(dir, "campaign.yaml"), "--out"]]) {
    const { status, stderr } = await twinband([...args, runDir]);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/has format 2, and this twinband reads up to 1\. Upgrade/),
    ]);
  }
  expect(readFileSync(join(runDir, "run.json"), "utf8")).toBe(newer);
});

describe("the files that a campaign refers to", () => {
  const HEADER = "utc,temperature_c\n2026-01-05T00:00:00Z,10\n";
  const overrides = { stations: { EAST01: { weather_log: "../weather.csv" } } };
  const temperatures = async (runDir) =>
    (await readRunResults(runDir)).campaign.stations[0].weatherLog.map((row) => row.temperatureC);

  async function withLog() {
    const outer = scratchDir();
    const dir = join(outer, "campaign");
    mkdirSync(dir);
    const log = join(outer, "weather.csv");
    writeFileSync(log, HEADER);
    return { dir, log, ...(await emptyRun(dir, overrides)) };
  }

  it("are read from the folder's own copies, and a changed copy is noticed", async () => {
    const { runDir, log, revision } = await withLog();
    rmSync(log);
    expect(await temperatures(runDir)).toEqual([10]);
    writeFileSync(join(runDir, "campaigns", revision.id, "1-weather.csv"), HEADER.replace(",10", ",11"));
    await expect(readRunResults(runDir)).rejects.toThrow("1-weather.csv was altered");
  });

  it("follow a growing log, less a line that is half written, and outlast a spoilt one", async () => {
    const { runDir, dir, log } = await withLog();
    writeFileSync(log, `${HEADER}2026-01-05T01:00:00Z,12\n2026-01-05T02:00:00Z,1`);
    expect(await refreshLogs(runDir, dir)).toEqual([]);
    expect(await temperatures(runDir)).toEqual([10, 12]);
    writeFileSync(log, `${HEADER}yesterday,warm\n`);
    expect(await refreshLogs(runDir, dir)).toEqual([expect.stringContaining("last good copy of ../weather.csv")]);
    expect(await temperatures(runDir)).toEqual([10, 12]);
  });

  it("take a last line without its newline once the file is at rest, but not a log that was rotated", async () => {
    const { runDir, dir, log } = await withLog();
    writeFileSync(log, `${HEADER}2026-01-05T01:00:00Z,12`);
    utimesSync(log, 0, 0);
    expect(await refreshLogs(runDir, dir)).toEqual([]);
    writeFileSync(log, "utc,temperature_c\n2026-01-05T02:00:00Z,14\n");
    expect(await refreshLogs(runDir, dir)).toEqual([expect.stringContaining("has lost its first rows")]);
    expect(await temperatures(runDir)).toEqual([10, 12]);
  });

  it("do not follow a code that changes under a live run", async () => {
    const dir = scratchDir();
    const bits = (shift) => Array.from({ length: 20 }, (_, n) => ((n * n + shift) % 3 ? 1 : 0)).join("\n");
    writeFileSync(join(dir, "overlay.txt"), `${bits(0)}\n`);
    const { runDir, revision } = await emptyRun(dir, { stations: { EAST01: { overlay: "overlay.txt" } } });
    writeFileSync(join(dir, "overlay.txt"), `${bits(2)}\n`);
    expect(await refreshLogs(runDir, dir)).toEqual([expect.stringContaining("overlay.txt has changed")]);
    expect((await readRunResults(runDir)).campaign).toEqual(revision.campaign);
  });
});
