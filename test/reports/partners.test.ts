import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { BASE, merge, testCampaign } from "../support/campaign.js";
import { scratchDir } from "../support/scratch.js";
import { CALIBRATION, errorsOf, filesIn, idealRun, MOVING, report, rms, TRANSATLANTIC } from "./support.js";

const LINK = merge(TRANSATLANTIC, {
  stations: {
    EAST01: { reference_delay: "737.133 ns" },
    WEST01: { reference_delay: "964.858 ns", esdvar: [{ from: "2026-01-01", value: "0.6 ns" }] },
  },
  pairs: [{ stations: ["EAST01", "WEST01"], calibration: CALIBRATION }],
  schedule: { duration: "6 h", track: "120 s" },
  simulation: { orbit: MOVING },
});
const campaign = testCampaign(LINK);
const joint = await report(idealRun(campaign));

/** One laboratory's half, whose campaign knows nothing of the other's equipment. */
function halfOf(own, other, overrides = {}) {
  const unknown = { reference_delay: undefined, esdvar: undefined, generator: undefined, sampler: undefined };
  const known = testCampaign(merge(merge(LINK, { stations: { [other]: unknown } }), overrides));
  const order = known.pairs[0].stations;
  const { sessions, ...run } = idealRun(campaign, { only: own });
  const renamed = sessions.map((session) => ({
    ...session,
    stations: order,
    id: `${session.id.slice(0, 17)}${order.join("-")}`,
  }));
  return { ...run, campaign: known, sessions: renamed };
}

describe("a partner's daily files", () => {
  function withPartner(edit = (text) => text, overrides = {}) {
    const path = join(scratchDir(), "twwest61.045");
    writeFileSync(path, edit(joint.read("itu/TWWEST61.045")));
    return report(halfOf("EAST01", "WEST01", overrides), { partnerFiles: [path] });
  }
  /** Edits the row of the second session. */
  const inRow = (from, to) => (text) => text.replace(/^WEST01 EAST01 .* 020100 .*$/m, (line) => line.replace(from, to));

  it("give the values that measuring both ends gives", async () => {
    const { csv, warnings, summary, outDir, read } = await withPartner();
    for (const [i, row] of joint.csv().entries()) {
      expect(Math.abs(csv()[i].clock_difference_ns - row.clock_difference_ns)).toBeLessThan(0.0005);
      expect(Math.abs(csv()[i].uncertainty_ns / row.uncertainty_ns - 1)).toBeLessThan(0.15);
    }
    expect(warnings).toEqual([]);
    expect(summary.provenance.partner_files).toMatchObject([{ name: "twwest61.045" }]);
    expect(summary.links[0].result.stability.within_tracks.basis).toBe("one-way residuals of 3 tracks");
    expect(read("itu/TWEAST61.045")).toBe(joint.read("itu/TWEAST61.045"));
    expect(existsSync(join(outDir, "itu/TWWEST61.045"))).toBe(false);
  });

  it.each(["3 s", "10 s"])("give honest uncertainties for tracks of %s, when the partner is first", async (track) => {
    const short = testCampaign({
      schedule: { track, every: "10 min", duration: "1 d" },
      report: { readings_files: false },
    });
    const theirs = await report(idealRun(short, { only: "EAST01" }));
    const rows = (await report(idealRun(short, { only: "WEST01" }), { partnerFiles: [theirs.outDir] })).csv();
    expect(
      Math.abs(rms(errorsOf(short, rows).map((errorS, i) => (errorS * 1e9) / rows[i].uncertainty_ns)) - 1),
    ).toBeLessThan(0.2);
  });

  it("are matched whatever the case of the stations' names", async () => {
    const stations = { EAST01: undefined, east01: BASE.stations.EAST01 };
    const lower = testCampaign({ stations, pairs: [{ stations: ["east01", "WEST01"] }], simulation: undefined });
    const theirs = await report(idealRun(lower, { only: "WEST01" }));
    const { summary, warnings } = await report(idealRun(lower, { only: "east01" }), { partnerFiles: [theirs.outDir] });
    expect([summary.sessions.good, warnings]).toEqual([2, []]);
  });

  it("leave our own file as it was, where an edit of the campaign changes it and says so", async () => {
    const { outDir, warnings } = await withPartner();
    expect(warnings).toEqual([]);
    const edited = halfOf("EAST01", "WEST01", { stations: { EAST01: { reference_delay: "700 ns" } } });
    expect((await report(edited, { outDir })).warnings).toEqual([expect.stringMatching(/changed in itu.TWEAST61.045/)]);
  });

  it("are awaited without harm to our own file", async () => {
    const { summary, read, csv } = await report(halfOf("EAST01", "WEST01"));
    expect(summary.sessions).toMatchObject({ unpaired: 3, flagged: 0 });
    expect(csv()[0]).toMatchObject({ clock_difference_ns: "", flags: "no-partner", readings_first: "120" });
    expect(read("itu/TWEAST61.045")).toBe(joint.read("itu/TWEAST61.045"));
  });

  it.each([
    ["another NTL", inRow("020100 119", "020100 120"), "partner-mismatch", /NTL is 120 at WEST01 and 119 here/],
    ["another S", inRow("101 1", "101 5"), "partner-mismatch", /S is 5 at WEST01 and 1 here/],
    ["another epoch", (text) => text.replace("NTL/2", "60 s"), "partner-mismatch", /is 60 at WEST01 and 59.5 here/],
    [
      "too few readings",
      inRow(" 120 119 ", "  12  11 "),
      "few-readings",
      /SMP is 12, and report.min_readings asks for 61/,
    ],
    ["no REFDELAY", inRow("+0.000000964858", "999999999999999"), "partner-unusable", /REFDELAY is missing/],
    ["no CALR", inRow("  -16.900", "999999999"), "partner-unusable", /CALR is missing/],
    [
      "two versions",
      inRow(/.*/, (line) => `${line}\n${line.replace("964858", "964859")}`),
      "partner-unusable",
      /two rows/,
    ],
  ])("give no value for a row with %s", async (_, edit, flags, reason) => {
    const row = (await withPartner(edit)).csv()[1];
    expect(row).toMatchObject({ clock_difference_ns: "", flags, reason: expect.stringMatching(reason) });
  });

  it("are less certain after a late lock", async () => {
    const [row] = (await withPartner((text) => text.replace(/0\.\d{3} 120 119 /g, "1.000  70  69 "))).csv();
    // Least squares: a quadratic through seconds 50 to 119 has 0.0412 of a reading's variance at 59.5 s.
    expect(row.uncertainty_ns / (Math.sqrt((0.0412 * 70) / 67) / 2)).toBeCloseTo(1, 1);
  });

  it("are kept for later reports, until a later version replaces them", async () => {
    const [half, text] = [halfOf("EAST01", "WEST01"), joint.read("itu/TWWEST61.045")];
    const give = (content, outDir) => {
      const path = join(scratchDir(), "incoming.txt");
      writeFileSync(path, content);
      return report(half, { outDir, partnerFiles: [path] });
    };
    const { outDir } = await give(text);
    const before = filesIn(outDir);
    expect((await report(half, { outDir })).summary.sessions.good).toBe(3);
    expect(filesIn(outDir)).toEqual(before);

    const nextDay = await give(text.replaceAll(" 61045 ", " 61046 "), outDir);
    expect(nextDay.summary.sessions.good).toBe(3);
    const withdrawn = await give(inRow(/.*/, "")(text), outDir);
    expect(withdrawn.csv().map((row) => row.outcome)).toEqual(["good", "unpaired", "good"]);
    expect(withdrawn.warnings.at(-1)).toMatch(/withdraw 1 of the rows of incoming.txt/);
    expect(Object.values(filesIn(join(outDir, "partners", "replaced")))).toEqual([text]);
  });

  it("flag a CALR that is not the negative of ours", async () => {
    const rows = (await withPartner(inRow("-16.900", " 16.900"))).csv();
    expect(rows.map((row) => row.flags)).toEqual(["", "calibration-mismatch", ""]);
  });

  it("are taken to share our epoch, with a warning, if they state none", async () => {
    const { warnings } = await withPartner((text) => text.replace(/^.*EPOCH.*\n/m, ""), { report: { epoch: "60 s" } });
    expect(warnings).toEqual([expect.stringMatching(/WEST state no epoch.*60 s/)]);
  });

  it("warn of rows that match no session, and of damaged ones", async () => {
    expect((await withPartner(inRow("020100", "020200"))).warnings).toEqual([
      expect.stringMatching(/match no .* 020200/),
    ]);
    const { warnings, csv } = await withPartner(inRow(/ 0\.2\d+/, " 0.2x"));
    expect(warnings).toEqual([expect.stringMatching(/twwest61.045:\d+: /)]);
    expect(csv()[1].flags).toBe("no-partner");
  });

  it("warn when they are of no use", async () => {
    const { warnings } = await report(halfOf("EAST01", "WEST01"), {
      partnerFiles: [join(joint.outDir, "itu/TWEAST61.045")],
    });
    expect(warnings).toEqual([expect.stringMatching(/were not used/)]);
  });
});

describe("runs made apart", () => {
  const results = (folder) => ({ ...filesIn(folder), "summary.json": "", "index.html": "" });
  const swapped = { pairs: [{ stations: ["WEST01", "EAST01"], calibration: { ...CALIBRATION, value: "-16.9 ns" } }] };

  it.each([
    ["the same order", {}],
    ["opposite orders", swapped],
  ])("give the files of one run, with the pair in %s", async (_, overrides) => {
    const { outDir } = await report([halfOf("EAST01", "WEST01"), halfOf("WEST01", "EAST01", overrides)]);
    expect(results(outDir)).toEqual(results(joint.outDir));
  });

  it("have their joint results set aside when one of them reports alone", async () => {
    const east = halfOf("EAST01", "WEST01");
    const { outDir } = await report([east, halfOf("WEST01", "EAST01")]);
    const { read, warnings } = await report(east, { outDir });
    const csv = "clock-difference/EAST01-WEST01.csv";
    expect(read(`earlier-joined/${csv}`)).toBe(joint.read(csv));
    expect(warnings).toEqual([expect.stringMatching(/joined 2 runs/)]);
  });

  it("keep each laboratory's header, and the state of a half that was lost", async () => {
    const west = halfOf("WEST01", "EAST01", { report: { comments: "From the west" } });
    Object.assign(west.sessions[1], { state: "missed", reason: "the host was down", tracks: {} });
    const { csv, read } = await report([halfOf("EAST01", "WEST01"), west]);
    expect(csv()[1]).toMatchObject({ outcome: "missed", reason: "the host was down" });
    expect(read("itu/TWEAST61.045")).toBe(joint.read("itu/TWEAST61.045"));
    expect(read("itu/TWWEST61.045")).toContain("From the west");
  });

  it.each([
    [{ signal: { carriers: ["66.88 MHz", "87.14 MHz"] } }, /signal\.carriers: .*87120000.*87140000/],
    [{ stations: { EAST01: { prn: 5 } } }, /stations\.EAST01\.prn/],
    [{ stations: { EAST01: { reference_delay: "700 ns" } } }, /stations\.EAST01\.reference_delay/],
    [{ schedule: { lock_time: "30 s" } }, /track start within the cycle/],
    [{ schedule: { track: "100 s" } }, /schedule\.track: 120 in one run, 100 in another/],
    [{ report: { epoch: "60 s" } }, /report\.epoch/],
    [{ pairs: [{ stations: ["WEST01", "EAST01"], calibration: CALIBRATION }] }, /calibration value/],
    [{ simulation: { seed: 2 } }, /simulation\.seed/],
  ])("are refused with the cause when they differ in %j", async (overrides, cause) => {
    const outDir = join(scratchDir(), "report");
    await expect(
      report([halfOf("EAST01", "WEST01"), halfOf("WEST01", "EAST01", overrides)], { outDir }),
    ).rejects.toThrow(cause);
    expect(existsSync(outDir)).toBe(false);
  });

  it("are refused when two measured one track differently", async () => {
    const other = idealRun(campaign, { alter: ({ wanted }) => wanted.points.pop() });
    await expect(report([idealRun(campaign), other])).rejects.toThrow(
      /measured session 20260105T000100Z-EAST01-WEST01 at EAST01/,
    );
  });
});
