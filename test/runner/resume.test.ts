import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { differingFiles, filesUnder } from "../../bench/support/folders.js";
import { describeIntent, intentOf } from "../../runner/coordinator/intent.js";
import { readRunResults } from "../../runner/folder/results.js";
import { revisionOf } from "../../runner/folder/revisions.js";
import { loadCampaign } from "../../runner/load.js";
import { reproduceReport } from "../../runner/reproduce/report.js";
import { reproduce } from "../../runner/reproduce/reproduce.js";
import runTask from "../../runner/threads/tasks.js";
import { writeReport } from "../../runner/write-report.js";
import { merge } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import {
  FIRST,
  NORD01,
  OWN,
  runSmall,
  SECOND,
  START_S,
  stageCounts,
  stored,
  storedPath,
  valuesNs,
  writeSmall,
} from "./support/campaigns.js";

const KEPT = { operation: { keep: "all" }, simulation: { clocks: { EAST01: { offset: "900 ns" } } } };
const CALIBRATION = { id: 1, type: "GPS", mjd: 60000, value: "16 ns", uncertainty: "1 ns", switch: 0 };
const original = scratchDir();
const originalRun = join(original, "run");
let first: Awaited<ReturnType<typeof runSmall>>;

beforeAll(async () => {
  first = await runSmall(original, KEPT);
});

/** The finished run, at another path. */
function copy() {
  const dir = scratchDir();
  cpSync(original, dir, { recursive: true });
  return { dir, runDir: join(dir, "run") };
}

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path, "latin1")), "latin1");
}

describe("a finished run", () => {
  it("recovers the clocks' difference, and shows its progress", () => {
    expect(first.counts).toMatchObject({ done: 2, failed: 0, missed: 0, pending: 0 });
    expect(Object.keys(valuesNs(originalRun))).toEqual([FIRST, SECOND]);
    // The narrow signal of these tests scatters by 5 ns.
    for (const valueNs of Object.values(valuesNs(originalRun))) expect(Math.abs(valueNs - 900)).toBeLessThan(25);
    expect(first.progress.at(0)).toBe("0 of 2 sessions");
  });

  it("is the same, byte for byte, from two halves on other numbers of threads", async () => {
    const dir = scratchDir();
    const halves = [];
    for (const [station, threads] of [
      ["EAST01", 2],
      ["WEST01", 1],
    ]) {
      const outDir = join(dir, station);
      await runSmall(dir, KEPT, { station, threads, outDir });
      expect(stageCounts(outDir)).toEqual({ transmit: 2, capture: 2, measure: 2 });
      expect(stored(outDir, SECOND, `${station}.measure`)).toEqual(stored(originalRun, SECOND, `${station}.measure`));
      halves.push(await readRunResults(outDir));
    }
    await writeReport(halves, { outDir: join(dir, "joined") });
    for (const part of ["clock-difference", "itu"]) {
      expect(filesUnder(join(dir, "joined", part))).not.toEqual([]);
      expect(differingFiles(join(originalRun, "report", part), join(dir, "joined", part))).toEqual([]);
    }

    // A half that was given its partner's file is compared too, from the copy that its report keeps.
    const [runDir, outDir] = [join(dir, "EAST01"), join(dir, "EAST01", "report")];
    await writeReport([halves[0]], { outDir, partnerFiles: [join(dir, "WEST01", "report", "itu", "TWWEST61.045")] });
    const pool = { run: async (name, task) => (await runTask({ name, task })).value };
    const verdict = async () => (await reproduceReport({ runDir, scratchDir: scratchDir(), pool })).verdict;
    expect(await verdict()).toBe("identical");
    edit(join(outDir, "clock-difference", "EAST01-WEST01.csv"), (text) => text.replace("61045,", "61046,"));
    expect(await verdict()).toBe("different");
    await expect(runSmall(dir, KEPT, { outDir: join(dir, "EAST01") })).rejects.toThrow(
      "was started with --station EAST01",
    );
  });

  it("is completed from whatever a crash left of it, with no stage done twice", async () => {
    const { dir, runDir } = copy();
    rmSync(join(runDir, "report"), { recursive: true });
    edit(storedPath(runDir, FIRST, "session"), (text) => text.slice(0, 100));
    for (const name of ["session", "WEST01.measure"]) rmSync(storedPath(runDir, SECOND, name));
    expect((await readRunResults(runDir)).sessions.map(({ state }) => state)).toEqual(["failed", "pending"]);
    await runSmall(dir, KEPT);
    expect(stageCounts(runDir)).toEqual({ transmit: 4, capture: 4, measure: 5 });
    for (const part of ["report", "sessions"])
      expect(differingFiles(join(originalRun, part), join(runDir, part))).toEqual([]);
  });
});

it("says how many slots a new run in real time is too late for", () => {
  const revision = revisionOf(loadCampaign(writeSmall(scratchDir(), { schedule: { duration: undefined } })));
  const said = (afterS) =>
    describeIntent(intentOf(scratchDir(), revision, { realtime: true }, START_S + afterS)).join();
  expect(said(59)).not.toContain("past");
  expect(said(86_400)).toContain("12 sessions already past");
});

describe("an edit", () => {
  function intentAfter(overrides) {
    const revision = revisionOf(loadCampaign(writeSmall(scratchDir(), merge(KEPT, overrides))));
    return describeIntent(intentOf(originalRun, revision, {}, 0)).join("\n");
  }

  it("of a calibration changes the report and nothing else", async () => {
    const { dir, runDir } = copy();
    const { said } = await runSmall(dir, {
      ...KEPT,
      pairs: [{ stations: ["EAST01", "WEST01"], calibration: CALIBRATION }],
    });
    expect(said).toMatch(/nothing to run.*\n.*edited \(pairs\)/);
    expect(differingFiles(join(originalRun, "sessions"), join(runDir, "sessions"))).toEqual([]);
    expect(valuesNs(runDir)[FIRST] - valuesNs(originalRun)[FIRST]).toBeCloseTo(16, 4);
  });

  it("of the receiver measures again, and keeps what it supersedes", async () => {
    const { dir, runDir } = copy();
    const { said } = await runSmall(dir, { ...KEPT, receiver: { cancel: false } });
    expect(said).toContain("2 sessions to measure again");
    expect(stageCounts(runDir)).toEqual({ transmit: 4, capture: 4, measure: 8 });
    expect(stored(runDir, FIRST, "EAST01.measure").result.measurement.others).toEqual([]);
    const superseded = filesUnder(join(runDir, "superseded", FIRST));
    expect(superseded.map((name) => name.replace(/\.\w+\.json$/, ""))).toEqual([
      "EAST01.measure",
      "WEST01.measure",
      "session",
    ]);
    expect(readFileSync(join(runDir, "superseded", FIRST, superseded[0]))).toEqual(
      readFileSync(storedPath(originalRun, FIRST, "EAST01.measure")),
    );
  });

  it.each([
    [{ report: { outlier_sigma: 4 } }, "2 sessions finished"],
    [{ operation: { prepare_ahead: "5 min" } }, "nothing to run"],
    [{ operation: { keep: "none" } }, "deleted once measured (operation.keep), the 4 already kept included"],
    [{ schedule: { duration: "6 h" } }, "1 session to run"],
    [
      {
        stations: { NORD01 },
        pairs: [{ stations: ["EAST01", "WEST01"] }, { stations: ["EAST01", "NORD01"], offset: "1 h" }],
      },
      "2 sessions finished",
    ],
    [{ stations: { WEST01: { band_phase: { EAST01: 10 } } } }, "2 sessions to measure again"],
    [{ simulation: { seed: 2 } }, "2 sessions to simulate and measure again"],
    [{ stations: { WEST01: { sampler: { bits: 4 } } } }, "2 sessions to simulate and measure again"],
  ])("%j is announced as: %s", (overrides, words) => {
    expect(intentAfter(overrides)).toContain(words);
  });

  it.each([
    [{ stations: { EAST01: { prn: 9 } } }, "with another signal, code or slot length"],
    [{ signal: { carriers: ["32 kHz", "90 kHz"] } }, "with another signal, code or slot length"],
    [{ schedule: { track: "5 s" } }, "with another signal, code or slot length"],
    [{ schedule: { duration: "2 h" } }, `${SECOND}, which is no longer in the schedule`],
    [{ schedule: { exclude: [{ from: "2026-01-05T02:00:00Z", until: "2026-01-06" }] } }, "would now be skipped"],
    [{ stations: { EAST01: { generator: OWN } } }, "simulated and real sessions would be mixed"],
  ])("%j contradicts what was sent, and is refused", async (overrides, words) => {
    const { dir, runDir } = copy();
    await expect(runSmall(dir, merge(KEPT, overrides))).rejects.toThrow(words);
    expect(differingFiles(originalRun, runDir)).toEqual([]);
  });

  it("is only described by --dry-run", async () => {
    const { dir, runDir } = copy();
    const path = writeSmall(dir, { ...KEPT, receiver: { cancel: false } });
    const { stdout } = await twinband(["run", path, "--out", runDir, "--dry-run", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({
      remaining: 2,
      edited: ["receiver"],
      outdated: { measure: [FIRST, SECOND] },
    });
    expect(differingFiles(originalRun, runDir)).toEqual([]);
  });
});

describe("reproduce", () => {
  it("finds a moved folder identical, from recordings or from the seed, and leaves it as it was", async () => {
    const { dir, runDir } = copy();
    rmSync(join(dir, "campaign.yaml"));
    rmSync(join(runDir, "recordings", `${SECOND}.EAST01`), { recursive: true });
    const before = filesUnder(runDir);
    const { status, stdout } = await twinband(["reproduce", runDir, "--threads", "1"]);
    expect(stdout).toContain("3 tracks from recordings and 1 from the seed");
    expect(stdout).toContain("identical in all 2 sessions");
    expect(status).toBe(0);
    expect(filesUnder(runDir)).toEqual(before);
  });

  it("names an altered recording, measurement, summary and CSV, and exits with 1", async () => {
    const { runDir } = copy();
    const data = join(runDir, "recordings", `${FIRST}.EAST01`, `${FIRST}.EAST01.sigmf-data`);
    edit(data, (text) => text.slice(0, -1) + (text.endsWith("a") ? "b" : "a"));
    const measured = stored(runDir, FIRST, "WEST01.measure");
    measured.result.measurement.wanted.points[1].delay_s += 2e-9;
    writeFileSync(storedPath(runDir, FIRST, "WEST01.measure"), `${JSON.stringify(measured)}\n`);
    const session = stored(runDir, SECOND);
    session.tracks.EAST01.partner.sigma_s *= 2;
    writeFileSync(storedPath(runDir, SECOND, "session"), JSON.stringify(session));
    edit(join(runDir, "report", "clock-difference", "EAST01-WEST01.csv"), (text) => text.replace("61045,", "61046,"));

    const { status, stdout } = await twinband(["reproduce", runDir, "--threads", "1"]);
    expect(stdout).toContain(`the recording ${data} was altered`);
    expect(stdout).toContain("WEST01.measure.json was altered");
    expect(stdout).toContain("WEST01.measure: delays differ by up to 2 ns");
    expect(stdout).toContain("session.tracks.EAST01.partner.sigma_s: stored");
    expect(stdout).toMatch(/EAST01-WEST01.csv, line 2: stored "61046,/);
    expect(status).toBe(1);
  });

  it("notices an altered campaign, and refuses an unknown session", async () => {
    const { runDir } = copy();
    const path = join(runDir, "campaigns", stored(runDir, FIRST).campaign, "campaign.yaml");
    expect(existsSync(path)).toBe(true);
    edit(path, (text) => text.replace("900 ns", "901 ns"));
    const { identical, sessions } = await reproduce(runDir, { session: SECOND });
    expect(identical).toBe(false);
    expect(sessions).toMatchObject([
      { session: SECOND, differences: [expect.stringContaining("campaign.yaml was altered")] },
    ]);
    await expect(reproduce(runDir, { session: "61045" })).rejects.toThrow(
      `Its sessions run from ${FIRST} to ${SECOND}`,
    );
  });
});
