import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { merge, testCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { CALIBRATION, filesIn, idealRun, MOVING, NETWORK, report, TRANSATLANTIC } from "./support.js";

const WEATHER =
  "utc,temperature_c,humidity_percent,pressure_hpa\n2026-01-04T23:00:00Z,10,60,1000\n2026-01-05T01:00:00Z,14,80,1020";

function laboratoryCampaign(calibration, more = {}) {
  const overrides = merge(TRANSATLANTIC, {
    stations: {
      EAST01: {
        reference_delay: "737.1334 ns",
        reference_delay_uncertainty: "12 ps",
        esdvar: [{ from: "2026-01-01", value: "-0.4 ns", uncertainty: "0.1 ns" }],
        weather_log: "weather.csv",
        tec: 5e17,
      },
      WEST01: { tec: 1e17 },
    },
    pairs: [{ stations: ["EAST01", "WEST01"], calibration, transponder_delay: "3 ns" }],
    schedule: { duration: "26 h", track: "120 s" },
    simulation: { orbit: MOVING },
  });
  return testCampaign(merge(overrides, more), { "weather.csv": WEATHER });
}

describe("TF.1153 files", () => {
  it.each([
    ["1", CALIBRATION, ["sagnac", "motion", "ionosphere", "transponder"]],
    ["9", [], ["sagnac", "motion", "ionosphere", "transponder"]],
    ["0", { ...CALIBRATION, switch: 0 }, ["motion", "ionosphere"]],
  ])("pass the check, and their difference agrees with the CSV for S = %s", async (_, calibration, leftOut) => {
    const { outDir, csv, warnings } = await report(idealRun(laboratoryCampaign(calibration)));
    expect(warnings).toEqual([]);
    const check = await twinband(["itu", "check", "--strict", outDir]);
    expect(check.stdout).toMatch(/^30 files, .* 0 errors, 0 warnings/);
    const { points } = JSON.parse((await twinband(["itu", "diff", "--json", join(outDir, "itu")])).stdout);
    expect(points).toHaveLength(13);
    for (const [i, row] of csv().entries()) {
      const expectedNs = leftOut.reduce((rest, name) => rest - row[`${name}_ns`], Number(row.clock_difference_ns));
      expect(Math.abs(points[i].clock_difference_ns - expectedNs)).toBeLessThan(0.002);
    }
  });

  it("take their rows and header from the campaign", async () => {
    const settings = { comments: ["First light"], revision_date: "2025-11-03", epoch: "60 s" };
    const { read, rows } = await report(idealRun(laboratoryCampaign(CALIBRATION, { report: settings })));
    const [ranging, transfer, , later] = rows("TWEAST61.045");
    expect(transfer.slice(0, 6).join(" ")).toBe("EAST01 WEST01 1 61045 000100 119");
    expect(transfer.slice(8).join(" ")).toBe("120 119 +0.000000737133 0.012 101 1 16.900 -0.400 0.100 12 70 1010");
    expect(ranging.slice(0, 2).concat(ranging.slice(12, 17)).join(" ")).toBe(
      "EAST01 EAST01 999 9 999999999 999999999 99999",
    );
    expect(later.slice(17).join(" ")).toBe("999 999 9999");
    const text = read("itu/TWEAST61.045");
    for (const part of [
      "REV DATE  2025-11-03",
      "CAL   101 TYPE: PORT ES REL",
      "SIMULATED",
      "First light",
      "STTIME + 60 s",
    ]) {
      expect(text).toContain(part);
    }
    expect(text).toMatch(/XPNDR: +3.000 ns/);
    expect(read("itu/TWWEST61.045")).toMatch(/XPNDR: +-3.000 ns/);
  });

  it("hold 1-s readings whose quadratic is the row's TW", async () => {
    const { read, rows } = await report(
      idealRun(laboratoryCampaign([], { schedule: { track: "5 s", duration: "1 h" } })),
    );
    const lines = read("itu-readings/61045/E6104500.01W").split("\n");
    const readingsS = lines.filter((line) => line.startsWith("61045")).map((line) => Number(line.split(" ")[2]));
    // Savitzky and Golay's weights for the middle of five points.
    const middleS = [-3, 12, 17, 12, -3].reduce((sum, weight, k) => sum + (weight * readingsS[k]) / 35, 0);
    expect(Math.abs(middleS - rows("TWEAST61.045")[1][6])).toBeLessThan(1.2e-12);
  });

  it("put a track across midnight in the day it starts, and its value in the day of its epoch", async () => {
    const schedule = { start: "2026-01-05T23:58:30Z", duration: "1 h" };
    const { csv, rows, read } = await report(idealRun(laboratoryCampaign([], { schedule })));
    expect(csv()[0]).toMatchObject({ mjd: "61046", sod: "29.5" });
    expect(rows("TWEAST61.045")[1].slice(3, 5)).toEqual(["61045", "235930"]);
    expect(read("itu-readings/61045/E6104523.59W")).toContain("\n61046 000000 ");
  });

  it("hold all of a laboratory's stations and partners in one file", async () => {
    const { rows, dailyFiles } = await report(
      idealRun(testCampaign(merge(NETWORK, { stations: { SUD01: { lab: "EAST" } } }))),
    );
    expect(dailyFiles.map(({ lab }) => lab)).toEqual(["EAST", "WEST"]);
    expect(new Set(rows("TWEAST61.045").map((row) => `${row[0]} ${row[1]}`)).size).toBe(6);
  });

  it("are complete once the day has no session to come", async () => {
    const run = idealRun(testCampaign({ schedule: { duration: "2 d" } }));
    Object.assign(run.sessions[23], { state: "pending", tracks: {} });
    const completeness = async () =>
      (await report(run)).dailyFiles.flatMap(({ lab, complete }) => (lab === "EAST" ? complete : []));
    expect(await completeness()).toEqual([true, false]);
    run.sessions.pop();
    delete run.campaign.schedule.durationS;
    expect(await completeness()).toEqual([true, false]);
  });

  it("warn of two tracks in one minute, whose readings would share a name", async () => {
    const schedule = { every: "20 s", lock_time: "5 s", duration: "40 s" };
    const { warnings } = await report(idealRun(testCampaign({ schedule })));
    expect(warnings[0]).toMatch(/^20260105T000025Z-EAST01-WEST01: .* E6104500.00W/);
  });
});

describe("the CSV and phase files", () => {
  function lossyRun() {
    const run = idealRun(testCampaign({ schedule: { duration: "12 h" } }));
    Object.assign(run.sessions[0], { state: "skipped", reason: '=HYPERLINK("x");@SUM(1)\nnext', tracks: {} });
    Object.assign(run.sessions[2], { state: "failed", reason: "the reference was lost" });
    Object.assign(run.sessions[5], { state: "pending", tracks: {} });
    return run;
  }

  it("has a row for each session that was due, and none of a failed session's readings", async () => {
    const { csv, read, rows } = await report(lossyRun());
    expect(read("clock-difference/EAST01-WEST01.csv")).toMatch(/^mjd,sod,clock_difference_ns,uncertainty_ns,/);
    expect(csv().map((row) => row.outcome)).toEqual(["skipped", "good", "failed", "good", "good"]);
    expect(csv()[2]).toMatchObject({ clock_difference_ns: "", flags: "failed", reason: "the reference was lost" });
    expect(rows("TWEAST61.045")).toHaveLength(6);
  });

  it("submits our own reading when only the partner's capture failed, and passes on the run's warnings", async () => {
    const run = idealRun(testCampaign(), { only: "EAST01" });
    Object.assign(run.sessions[0], { state: "failed", reason: "WEST01 capture", warnings: ["EAST01: it is old."] });
    const { csv, rows, warnings } = await report(run);
    expect(csv()[0]).toMatchObject({ clock_difference_ns: "", flags: "failed", readings_first: "6" });
    expect(rows("TWEAST61.045")).toHaveLength(4);
    expect(warnings).toEqual(["In 1 of the sessions, EAST01: it is old."]);
  });

  it("keeps a reason from being a formula", async () => {
    expect((await report(lossyRun())).csv()[0].reason).toBe(`'=HYPERLINK("x");'@SUM(1) next`);
  });

  it("keeps gaps as gaps", async () => {
    const { read, csv, summary } = await report(lossyRun());
    const values = (name) => read(`phase/${name}`).match(/^[^#\n].*/gm);
    expect(values("EAST01-WEST01.txt")).toEqual([expect.any(String), "nan", expect.any(String), expect.any(String)]);
    expect(values("EAST01-WEST01.stable32.dat")[1]).toBe("0");
    expect(values("EAST01-WEST01.txt")[0] * 1e9).toBeCloseTo(Number(csv()[1].clock_difference_ns), 4);
    expect(read("phase/EAST01-WEST01.txt")).toContain("Start: 2026-01-05T02:01:02.5");
    expect(summary.links[0].result.stability.across_sessions).toBeNull();
  });
});

describe("the summary", () => {
  it("finds the clocks' frequency offset, and a stability at the thermal bound", async () => {
    const campaign = testCampaign({
      schedule: { track: "120 s", every: "20 min", duration: "3 d" },
      report: { readings_files: false },
    });
    const { summary, read } = await report(idealRun(campaign));
    const { frequency_offset: frequency, stability, truth } = summary.links[0].result;
    expect(Math.abs(frequency.value - 1e-14)).toBeLessThan(4 * frequency.uncertainty);
    // 17.4 ps one way, √2 better both ways, and 1.5 / √120 of that for a quadratic's middle.
    expect(stability.within_tracks.bound_s * 1e12).toBeCloseTo(12.3, 1);
    expect(stability.across_sessions.bound_s * 1e12).toBeCloseTo(1.68, 1);
    for (const { tdev, bound_s } of Object.values(stability))
      expect(Math.abs(tdev[0].value / bound_s - 1)).toBeLessThan(0.2);
    expect(truth.rms_error_ns).toBeLessThan(0.0021);
    expect(JSON.parse(read("summary.json"))).toEqual(summary);
  });

  it("shows the truth, and lets it change nothing else", async () => {
    const run = idealRun(testCampaign());
    const before = await report(run);
    run.campaign.simulation.clocks.EAST01.offsetS += 1e-9;
    const after = await report(run);
    const [was, is] = [before, after].map(({ summary }) => summary.links[0].result.truth.mean_error_ns);
    expect(was - is).toBeCloseTo(1, 4);
    const [old, current] = [before, after].map(({ outDir }) => ({
      ...filesIn(outDir),
      "summary.json": "",
      "index.html": "",
    }));
    expect(current).toEqual(old);
  });

  it("has no truth and no mark for recordings", async () => {
    const run = idealRun(testCampaign());
    for (const station of run.campaign.stations)
      Object.assign(station, { generator: undefined, sampler: { driver: "files" } });
    const { summary, outDir } = await report(run);
    expect(summary).toMatchObject({ simulated: false, links: [{ result: { truth: null } }] });
    expect(Object.values(filesIn(outDir)).join("")).not.toMatch(/SIMULATED|Simulated (data|truth)/);
  });

  it("has neither cycle nor band phase for single PN", async () => {
    const alter = ({ wanted }) => Object.assign(wanted.arcs[0], { band_phase_rad: null, band_phase_sigma_rad: null });
    const run = {
      ...idealRun(testCampaign(), { alter }),
      campaign: testCampaign({ signal: { carriers: ["66.88 MHz"] } }),
    };
    const { summary, read } = await report(run);
    expect(summary).toMatchObject({ sessions: { good: 2 }, band_phases: [], frequency_plan: { separation_hz: null } });
    // One band gives 4.83 ns each way at 53.1 dBHz.
    expect(summary.links[0].result.stability.within_tracks.bound_s * 1e9).toBeCloseTo(4.83 / Math.SQRT2, 0);
    expect(read("index.html")).not.toContain("Ambiguity margin");
  });

  it("is written before any session has run", async () => {
    const run = idealRun(testCampaign());
    for (const session of run.sessions) Object.assign(session, { state: "pending", tracks: {} });
    const { text, csv } = await report(run);
    expect(text).toMatch(/2 pending.*no good session yet/s);
    expect(csv()).toEqual([]);
  });
});

describe("the report's folder", () => {
  it("gets the same bytes again and anywhere, and only what differs is written", async () => {
    const run = idealRun(testCampaign());
    const { outDir } = await report(run);
    const first = filesIn(outDir);
    const inodes = () => ["index.html", "itu/TWWEST61.045"].map((name) => statSync(join(outDir, name)).ino);
    const untouched = inodes();
    writeFileSync(join(outDir, "itu/TWEAST61.045"), "damaged");
    await report(run, { outDir });
    expect(filesIn(outDir)).toEqual(first);
    expect(inodes()).toEqual(untouched);
    expect(filesIn((await report(run)).outDir)).toEqual(first);
  });

  it("loses our stale files and keeps the user's", async () => {
    const { outDir } = await report(idealRun(testCampaign({ schedule: { duration: "26 h" } })));
    writeFileSync(join(outDir, "itu/TWNOR61.046"), "a partner's");
    await report(idealRun(testCampaign()), { outDir });
    expect(["itu/TWEAST61.046", "itu-readings/61046"].filter((name) => existsSync(join(outDir, name)))).toEqual([]);
    expect(readFileSync(join(outDir, "itu/TWNOR61.046"), "utf8")).toBe("a partner's");
  });
});
