import { describe, expect, it } from "vitest";
import { merge, testCampaign } from "../support/campaign.js";
import {
  CALIBRATION,
  ephemerisOf,
  errorsOf,
  idealRun,
  largest,
  MOVING,
  NETWORK,
  PS,
  QUIET,
  report,
  rms,
  swing,
  TRANSATLANTIC,
} from "./support.js";

const quiet = (overrides, files = {}) => testCampaign(merge({ simulation: { cn0: QUIET } }, overrides), files);
const rowsOf = async (campaign) => (await report(idealRun(campaign))).csv();
const pairWith = (keys) => ({ pairs: [{ stations: ["EAST01", "WEST01"], ...keys }] });
const CORRECTIONS = ["reference_delay", "delay_change", "calibration", "sagnac", "motion", "ionosphere", "transponder"];

const EVERY_TERM = merge(TRANSATLANTIC, {
  stations: {
    EAST01: { reference_delay: "737.133 ns", tec: 1e18, esdvar: [{ from: "2026-01-05T01:00:00Z", value: "-0.4 ns" }] },
    WEST01: { reference_delay: "964.858 ns", tec: 0 },
  },
  ...pairWith({ transponder_delay: "3 ns" }),
});

describe("corrections against the simulator's light time", () => {
  it("applies every term of an uncalibrated link, each in its column", async () => {
    const campaign = quiet(EVERY_TERM);
    const rows = await rowsOf(campaign);
    expect(largest(errorsOf(campaign, rows))).toBeLessThan(0.1 * PS);
    expect(Number(rows[1].sagnac_ns)).toBeCloseTo(-194.32, 2);
    expect(Number(rows[1].ionosphere_ns)).toBeCloseTo((0.662 - 0.86) / 2, 2);
    expect(rows[1]).toMatchObject({
      reference_delay_ns: "-227.72500",
      transponder_ns: "1.50000",
      switch: "9",
      flags: "",
    });
    expect(rows.map((row) => row.delay_change_ns)).toEqual(["0.00000", "-0.20000"]);
    const sumNs = CORRECTIONS.reduce(
      (sum, name) => sum + Number(rows[1][`${name}_ns`]),
      Number(rows[1].half_difference_ns),
    );
    expect(sumNs).toBeCloseTo(Number(rows[1].clock_difference_ns), 4);
  });

  const delays = { simulation: { stations: { EAST01: { transmit_delay: "40 ns", receive_delay: "6.2 ns" } } } };

  it("adds the path's terms to CALR when the stations are calibrated apart (S = 0)", async () => {
    const calibration = { ...CALIBRATION, switch: 0 };
    const campaign = quiet(merge(merge(EVERY_TERM, delays), pairWith({ calibration, transponder_delay: "3 ns" })));
    expect(largest(errorsOf(campaign, await rowsOf(campaign)))).toBeLessThan(0.1 * PS);
  });

  it("counts nothing twice when the link is calibrated as a whole (S = 1)", async () => {
    // As a travelling station would find it: the stations' 16.9 ns, Sagnac, the ionosphere and the transponder.
    const calibration = { ...CALIBRATION, value: `${16.9 - 194.32 - 0.099 + 1.5} ns` };
    const campaign = quiet(merge(merge(EVERY_TERM, delays), pairWith({ calibration, transponder_delay: "3 ns" })));
    const rows = await rowsOf(campaign);
    expect(largest(errorsOf(campaign, rows))).toBeLessThan(6 * PS);
    expect(rows[0]).toMatchObject({ sagnac_ns: "0.00000", ionosphere_ns: "0.00000", transponder_ns: "0.00000" });
  });

  it("gives the value at its stated epoch for clocks far apart in time and frequency", async () => {
    const clocks = { EAST01: { offset: "2 ms", frequency: 1e-9 } };
    const moving = { simulation: { orbit: MOVING }, schedule: { track: "120 s" }, report: { epoch: "60 s" } };
    const overrides = merge(moving, { simulation: { clocks }, satellite: { ephemeris: "orbit.csv" } });
    const campaign = quiet(overrides, { "orbit.csv": ephemerisOf(moving, 5) });
    const rows = await rowsOf(campaign);
    expect(rows[0].sod).toBe("120");
    // Which clock is wrong cannot be known, and shifts the epoch by 1 ms, which is 1 ps at this rate.
    expect(largest(errorsOf(campaign, rows))).toBeLessThan(1.2 * PS);
  });

  const day = merge(TRANSATLANTIC, { schedule: { duration: "1 d", track: "120 s" }, simulation: { orbit: MOVING } });
  const withEphemeris = (overrides, hours = 25) =>
    quiet(merge(merge(day, overrides), { satellite: { ephemeris: "orbit.csv" } }), {
      "orbit.csv": ephemerisOf(day, hours),
    });

  it.each([
    ["uncalibrated", {}],
    ["with S = 1", pairWith({ calibration: CALIBRATION })],
  ])("removes the daily term with an ephemeris, %s", async (_, overrides) => {
    const campaign = withEphemeris(overrides);
    const rows = await rowsOf(campaign);
    expect(swing(errorsOf(campaign, rows))).toBeLessThan(0.1 * PS);
    expect(swing(rows.map((row) => row.motion_ns * 1e-9))).toBeGreaterThan(20 * PS);
  });

  it("leaves a daily term without one, which the budget covers", async () => {
    const campaign = quiet(day);
    const { csv, summary } = await report(idealRun(campaign));
    const errorsS = errorsOf(campaign, csv());
    expect(swing(errorsS)).toBeGreaterThan(30 * PS);
    const sagnac = summary.links[0].result.budget.terms.find(({ name }) => name === "Sagnac");
    expect(sagnac.uncertainty_ns * 1e-9).toBeGreaterThan(rms(errorsS));
  });

  it("changes only the sign when the pair is swapped", async () => {
    const swapped = { stations: ["WEST01", "EAST01"], transponder_delay: "-3 ns" };
    const base = merge(EVERY_TERM, { simulation: { orbit: MOVING, cn0: "53.1 dBHz" } });
    const calibration = { ...CALIBRATION, switch: 0 };
    const one = await report(idealRun(testCampaign(merge(base, pairWith({ calibration, transponder_delay: "3 ns" })))));
    const pairs = [{ ...swapped, calibration: { ...calibration, value: "-16.9 ns" } }];
    const other = await report(idealRun(testCampaign(merge(base, { pairs }))));
    const mirrored = other.csv("WEST01-EAST01");
    for (const [i, row] of one.csv().entries()) {
      for (const name of ["clock_difference", "half_difference", ...CORRECTIONS]) {
        expect(Number(mirrored[i][`${name}_ns`]) + Number(row[`${name}_ns`])).toBe(0);
      }
      expect(mirrored[i].uncertainty_ns).toBe(row.uncertainty_ns);
    }
    expect(other.read("itu/TWEAST61.045")).toBe(one.read("itu/TWEAST61.045"));
  });
});

describe("times that the campaign's tables do not cover", () => {
  it("flags a session outside the ephemeris", async () => {
    const moving = { simulation: { orbit: MOVING } };
    const run = idealRun(quiet(moving));
    const { satellite } = testCampaign(
      { satellite: { ephemeris: "orbit.csv" } },
      { "orbit.csv": ephemerisOf(moving, 5) },
    );
    run.campaign.satellite.ephemeris = satellite.ephemeris.slice(0, 11);
    const { csv, summary } = await report(run);
    expect(csv().map((row) => row.flags)).toEqual(["", "outside-ephemeris"]);
    expect(summary.sessions).toMatchObject({ good: 1, flagged: 1 });
  });

  it("interpolates the REFDELAY log, and gives no value or row outside it or in its gaps", async () => {
    const log = ["utc,refdelay_ns", "2026-01-05T00:00:00Z,100", "2026-01-05T01:00:00Z,136", "2026-01-05T03:30:00Z,136"];
    const campaign = quiet(
      {
        stations: { EAST01: { reference_delay_log: "log.csv" } },
        schedule: { duration: "6 h" },
        report: { max_log_gap: "2 h" },
      },
      { "log.csv": log.join("\n") },
    );
    const { csv, rows } = await report(idealRun(campaign));
    expect(csv().map((row) => [row.reference_delay_ns, row.flags])).toEqual([
      ["100.62500", ""],
      ["", "outside-log"],
      ["", "outside-log"],
    ]);
    expect(csv()[1].clock_difference_ns).toBe("");
    expect(rows("TWEAST61.045").map((row) => row[4])).toEqual(["000100", "000100"]);
  });

  it("uses each calibration within its dates, and flags the time between", async () => {
    const calibration = [
      { ...CALIBRATION, valid_until: "2026-01-05T01:00:00Z" },
      { ...CALIBRATION, id: 102, value: "17.5 ns", valid_from: "2026-01-05T03:00:00Z" },
    ];
    const { csv, rows } = await report(
      idealRun(quiet({ ...pairWith({ calibration }), schedule: { duration: "6 h" } })),
    );
    expect(csv().map((row) => [row.calibration_id, row.flags])).toEqual([
      ["101", ""],
      ["", "outside-calibration"],
      ["102", ""],
    ]);
    const transfers = rows("TWWEST61.045").filter((row) => row[1] === "EAST01");
    expect(transfers.map((row) => row.slice(12, 15).join(" "))).toEqual([
      "101 1 -16.900",
      "999 9 999999999",
      "102 1 -17.500",
    ]);
  });

  it("keeps the step of a new calibration out of the frequency offset, the stability and the budget", async () => {
    const calibration = [
      { ...CALIBRATION, valid_until: "2026-01-05T09:00:00Z" },
      { ...CALIBRATION, id: 102, value: "17.5 ns", valid_from: "2026-01-05T09:00:00Z" },
    ];
    const simulation = { clocks: { EAST01: { frequency: 1e-14 } } };
    const campaign = quiet({ ...pairWith({ calibration }), simulation, schedule: { duration: "1 d" } });
    const { summary, warnings } = await report(idealRun(campaign));
    const { frequency_offset, stability, budget } = summary.links[0].result;
    expect(frequency_offset.value / 1e-14).toBeCloseTo(1, 3);
    expect(stability.across_sessions.tdev[0]).toMatchObject({ n: 3 + 5, value: expect.closeTo(0, 13) });
    expect(budget.type_a_ns).toBeLessThan(0.001);
    expect(warnings).toEqual([expect.stringMatching(/calibration changes at 2026-01-05T10:01:00Z/)]);
  });

  it("gives no value for a track in which ESDVAR changes", async () => {
    const esdvar = [{ from: "2026-01-05T00:01:01Z", value: "0.4 ns" }];
    const rows = await rowsOf(quiet({ stations: { EAST01: { esdvar } } }));
    expect(rows.map((row) => [row.delay_change_ns, row.flags])).toEqual([
      ["", "delay-change"],
      ["0.20000", ""],
    ]);
  });

  it("gives no value when a reading has wrapped past the second", async () => {
    const alter = ({ wanted }, { station }) => {
      for (const point of wanted.points) point.delay_s = (point.delay_s + (station === "EAST01" ? 0.3 : 0.7)) % 1;
    };
    const [row] = (await report(idealRun(testCampaign(), { alter }))).csv();
    expect(row).toMatchObject({ clock_difference_ns: "", flags: "wrapped" });
  });
});

describe("budget and closures", () => {
  it("combines type A and B terms", async () => {
    const campaign = testCampaign({
      ...pairWith({ calibration: CALIBRATION }),
      stations: { EAST01: { reference_delay_uncertainty: "30 ps" }, WEST01: { reference_delay_uncertainty: "40 ps" } },
      report: { budget: [{ name: "Temperature", uncertainty: "1.2 ns" }] },
    });
    const { budget } = (await report(idealRun(campaign))).summary.links[0].result;
    const term = (name) => budget.terms.find((one) => one.name === name);
    expect(term("Reference delay")).toMatchObject({ type: "B", uncertainty_ns: 0.05 });
    expect(term("Fit of the tracks").type).toBe("A");
    expect(term("Scatter between sessions").uncertainty_ns).toBeNull();
    expect(budget.combined_ns).toBeCloseTo(Math.hypot(0.5, 1.2, 0.05), 2);
  });

  it("states no combined uncertainty for an uncalibrated link", async () => {
    expect((await report(idealRun(testCampaign()))).summary.links[0].result.budget.combined_ns).toBeNull();
  });

  it("closes a triangle whatever the clocks do, shows a link's error, and bridges no gap", async () => {
    const clocks = { EAST01: { frequency: 1e-11 }, SUD01: { offset: "1 us", frequency: -3e-11 } };
    const campaign = quiet(merge(NETWORK, { schedule: { duration: "12 h" }, simulation: { clocks } }));
    const alter = ({ wanted }, { index, station }) => {
      if (index % 3 === 1 && station === "WEST01") for (const point of wanted.points) point.delay_s += 100 * PS;
    };
    const run = idealRun(campaign, { alter });
    run.sessions[6].state = "missed";
    const { summary, read } = await report(run);
    expect(summary.closures).toMatchObject([{ stations: ["EAST01", "WEST01", "SUD01"], sessions: 2 }]);
    expect(summary.closures[0].mean_ns).toBeCloseTo(0.05, 4);
    expect(read("closure/EAST01-WEST01-SUD01.csv")).toMatch(
      /^mjd,sod,closure_ns,uncertainty_ns\n61045,21902.5,0.0[45]/,
    );
  });
});
