import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { filesUnder, logOf } from "../../bench/support/folders.js";
import { intentOf } from "../../runner/coordinator/intent.js";
import { sha256Of } from "../../runner/folder/hash.js";
import { revisionOf } from "../../runner/folder/revisions.js";
import { loadCampaign } from "../../runner/load.js";
import { flowOf, jobsIn } from "../../runner/queue/flows.js";
import { reproduce } from "../../runner/reproduce/reproduce.js";
import { sessionsOf } from "../../runner/schedule.js";
import { readStatus } from "../../runner/status.js";
import runTask from "../../runner/threads/tasks.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import {
  FIRST,
  NO_INSTRUMENTS,
  runSmall,
  SECOND,
  START_S,
  stageCounts,
  stored,
  storedPath,
  until,
  valuesNs,
  writeSmall,
} from "./support/campaigns.js";

/** A hook that adds its arguments to hooks.txt. */
const noting = (...words) => [
  process.execPath,
  "-e",
  'fs.appendFileSync("hooks.txt", process.argv.slice(1).join(" ") + "\\n")',
  ...words,
];

describe("recordings that another program makes", () => {
  const dir = scratchDir();
  const runDir = join(dir, "run");
  const overrides = {
    stations: { WEST01: { generator: undefined, sampler: { driver: "files", path: "rec/{start}.sigmf-meta" } } },
    operation: {
      keep: "none",
      on_failure: noting("{state}", "{session}", "{reason}"),
      on_day_complete: noting("{lab}", "{mjd}", "{file}"),
    },
  };
  const notes = () => readFileSync(join(dir, "hooks.txt"), "utf8").trim().split("\n");
  const dataPath = (id) => join(dir, "rec", `${id.slice(0, 16)}.sigmf-data`);

  async function record(index) {
    const { campaign } = loadCampaign(writeSmall(scratchDir()));
    const session = [...sessionsOf(campaign)][index];
    mkdirSync(join(dir, "rec"), { recursive: true });
    const outputStem = join(dir, "rec", session.id.slice(0, 16));
    await runTask({ name: "simulate", task: { campaign, station: "WEST01", session, outputStem, disposable: true } });
  }

  it("fail their own session if missing; the report appears, with what the other station measured", async () => {
    await record(0);
    const path = writeSmall(dir, overrides);
    const { status, stdout } = await twinband(["run", path, "--out", runDir, "--threads", "1", "--json"]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).run.counts).toMatchObject({ done: 1, failed: 1 });
    expect(Object.keys(valuesNs(runDir))).toEqual([FIRST]);
    expect(Object.keys(stored(runDir, SECOND).tracks)).toEqual(["EAST01"]);
    expect(readFileSync(join(runDir, "report", "itu", "TWEAST61.045"), "utf8")).toMatch(
      /EAST01 WEST01 +1 61045 020100/,
    );
    expect(notes()).toEqual([
      expect.stringMatching(new RegExp(`^failed ${SECOND} WEST01 capture: .*20260105T020100Z`)),
      `EAST 61045 ${join(runDir, "report", "itu", "TWEAST61.045")}`,
      `WEST 61045 ${join(runDir, "report", "itu", "TWWEST61.045")}`,
    ]);
  });

  it("show in status, whose exit status forgets old failures on request", async () => {
    const { status, stdout } = await twinband(["status", runDir]);
    expect(stdout).toMatch(new RegExp(`1 done, 1 failed[^]*Failed:\n  ${SECOND}  WEST01 capture: [^]*Not healthy`));
    expect(status).toBe(1);
    const healthyAt = (hours) => readStatus(runDir, { nowMs: (START_S + hours * 3600) * 1000, sinceS: 86_400 }).healthy;
    expect([healthyAt(25), healthyAt(27)]).toEqual([false, true]);
  });

  it("are looked for again by the next run, as is one that has changed; none is moved or deleted", async () => {
    await record(1);
    appendFileSync(dataPath(FIRST), Buffer.alloc(100));
    const { counts, said } = await runSmall(dir, overrides);
    expect(said).toMatch(/1 session to measure again.*1 session to try again/s);
    expect(counts).toMatchObject({ done: 2, failed: 0 });
    expect(stageCounts(runDir)).toEqual({ transmit: 2, capture: 5, measure: 5 });
    expect(filesUnder(join(runDir, "recordings"))).toEqual([]);
    for (const id of [FIRST, SECOND]) {
      expect(stored(runDir, id, "WEST01.capture").recording.files.map(({ sha256 }) => sha256)).toContain(
        sha256Of(readFileSync(dataPath(id))),
      );
    }
    // Only the file that changed is offered again.
    expect(notes().slice(3)).toEqual([expect.stringMatching(/^WEST 61045/)]);
  });

  it("are said to be gone by reproduce, which can be told where they went", async () => {
    renameSync(join(dir, "rec"), join(dir, "archive"));
    const { status, stdout } = await twinband(["reproduce", runDir, "--session", FIRST]);
    expect(stdout).toContain("the samples of WEST01 are gone");
    expect(status).toBe(1);
    expect(await reproduce(runDir, { session: FIRST, recordingsDir: join(dir, "archive") })).toMatchObject({
      identical: true,
    });
  });

  it("leave their measurements standing after an edit, and say so", async () => {
    const before = readFileSync(storedPath(runDir, FIRST, "WEST01.measure"));
    const edited = { ...overrides.stations.WEST01, band_phase: { EAST01: 1 } };
    const { counts, said } = await runSmall(dir, { ...overrides, stations: { WEST01: edited } });
    expect(said).toContain("2 sessions whose recordings are gone");
    expect(counts).toMatchObject({ done: 2 });
    expect(readFileSync(storedPath(runDir, FIRST, "WEST01.measure"))).toEqual(before);
    expect(stored(runDir, FIRST).warnings).toEqual([expect.stringContaining("WEST01: its recording is gone")]);
  });

  it("are due to be measured with the edit once they are back", () => {
    const revision = revisionOf(loadCampaign(join(dir, "campaign.yaml")));
    const due = () => intentOf(runDir, revision, {}, 0).survey.outdated.measure;
    expect(due()).toEqual([]);
    renameSync(join(dir, "archive"), join(dir, "rec"));
    expect(due()).toEqual([FIRST, SECOND]);
  });
});

it("leaves sessions pending whose recordings cannot exist yet", async () => {
  const sampler = { driver: "files", path: "{start}.sigmf-meta" };
  const overrides = {
    stations: { EAST01: { generator: undefined, sampler }, WEST01: NO_INSTRUMENTS },
    schedule: { duration: "300 d" },
  };
  const clock = { nowMs: () => (START_S + 3600) * 1000, sleep: async () => {} };
  expect((await runSmall(scratchDir(), overrides, { clock })).counts).toMatchObject({ failed: 1, pending: 3599 });
});

it("goes on after a disk that was too full to capture, and after one that could not take a result", async () => {
  const dir = scratchDir();
  const runDir = join(dir, "run");
  const overrides = { stations: { WEST01: NO_INSTRUMENTS }, schedule: { duration: "2 h" } };
  const full = await runSmall(dir, { ...overrides, operation: { min_free: 1e18 } });
  expect(full.said).toContain("The disk will not hold the recordings");
  expect(full.said).toMatch(/failed: EAST01 capture: the disk has .* free/);
  expect(existsSync(join(runDir, "report", "index.html"))).toBe(true);

  // A folder in the result's place makes the first attempt at measuring fail.
  const obstacle = storedPath(runDir, FIRST, "EAST01.measure");
  mkdirSync(obstacle);
  writeFileSync(join(obstacle, "x"), "");
  const resumed = runSmall(dir, overrides);
  await until(() => logOf(runDir).some(({ event }) => event === "attempt"));
  rmSync(obstacle, { recursive: true });
  expect((await resumed).counts).toMatchObject({ done: 1, failed: 0 });
  expect(stageCounts(runDir)).toEqual({ transmit: 1, capture: 1, measure: 1 });
});

it("gives jobs ids that BullMQ takes, and never tries an instrument twice", () => {
  const instruments = { driver: "command", start: ["on"], stop: ["off"] };
  const overrides = {
    stations: {
      EAST01: {
        generator: instruments,
        sampler: { driver: "command", capture: ["record", "{output}"], rate: "240 ksps" },
      },
    },
  };
  const { campaign } = loadCampaign(writeSmall(scratchDir(), overrides));
  const [session] = sessionsOf(campaign);
  const routes = campaign.stations.map((station) => ({
    station,
    remote: false,
    stages: ["transmit", "capture", "measure"],
  }));
  const flow = flowOf({ session, flow: "f1", silent: [] }, routes, true);
  const ids = jobsIn(flow).map(({ id }) => id);
  expect(new Set(ids).size).toBe(7);
  for (const id of ids) expect(id).not.toMatch(/:|^\d+$/);
  const [transmit, measure] = flow.children;
  expect([transmit, measure.children[0], measure].map(({ opts }) => opts.attempts ?? 1)).toEqual([1, 1, 3]);
});
