import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { idealMeasurement } from "../../bench/report/ideal-receiver.js";
import { gaussianAt, randomKey } from "../../drivers/simulator/random.js";
import { analyse } from "../../reports/analysis.js";
import { fitReception, fitSettingsOf, readingsOf } from "../../reports/estimate/one-way.js";
import { packSeries, unpackSeries } from "../../reports/packing.js";
import { isTrackFlagged, summariseTrack } from "../../reports/track.js";
import { sessionsOf } from "../../runner/schedule.js";
import { testCampaign } from "../support/campaign.js";
import { CYCLE_S, errorsOf, idealRun, largest, MOVING, PS, QUIET, report, rms, swing } from "./support.js";

const normalised = (campaign, rows) =>
  errorsOf(campaign, rows).map((errorS, i) => errorS / (rows[i].uncertainty_ns * 1e-9));
const many = (track, more = {}) =>
  testCampaign({ schedule: { track, every: "20 min", duration: "3 d" }, report: { readings_files: false }, ...more });

it("packs any series of whole numbers without loss", () => {
  const series = fc.array(fc.integer({ min: -(2 ** 48), max: 2 ** 48 }));
  const roundTrip = (values) => void expect(unpackSeries(packSeries(values), 1)).toEqual(values);
  fc.assert(fc.property(series, roundTrip), { seed: 1 });
});

describe("time tags", () => {
  const campaign = testCampaign({ schedule: { track: "120 s" } });
  const [session] = sessionsOf(campaign);
  const delayAt = (timeS) => 0.253456789012 + 1e-8 * timeS + 4e-13 * timeS ** 2;

  /** Points at uneven times, from a recording that starts `offsetS` after the track. */
  function trackOf(offsetS) {
    const measurement = idealMeasurement(campaign, session, "EAST01");
    const [model] = measurement.wanted.points;
    measurement.wanted.points = Array.from({ length: 124 }, (_, i) => i - 2 + 0.5 + 0.2 * Math.sin(i))
      .filter((timeS) => timeS >= offsetS)
      .map((timeS) => ({ ...model, t_s: timeS - offsetS, delay_s: delayAt(timeS) }));
    return summariseTrack({ session, station: "EAST01", measurement, firstSampleOffsetS: offsetS });
  }

  it.each([0, -2, 7.25])("makes reading k the delay at k + τ, with the first sample at %s s", (offsetS) => {
    const fit = fitReception(trackOf(offsetS).partner, [0], fitSettingsOf(campaign));
    const readingAt = (k) => delayAt(k + delayAt(k + 0.2535));
    expect(Math.abs(fit.twS - readingAt(59.5))).toBeLessThan(0.01 * PS);
    const first = Math.max(0, Math.floor(offsetS));
    expect(largest([...readingsOf(fit)].map((readingS, k) => readingS - readingAt(k)).slice(first))).toBeLessThan(
      0.02 * PS,
    );
    expect(fit).toMatchObject({ readings: 120 - first, spanS: 119 - first, outliers: 0 });
  });

  it("marks a track with missing seconds as worth keeping", () => {
    expect([0, 7.25].map((offsetS) => isTrackFlagged(trackOf(offsetS), 120))).toEqual([false, true]);
  });
});

describe("the stated uncertainty", () => {
  it.each(["3 s", "5 s", "10 s", "120 s"])("is honest for tracks of %s", async (track) => {
    const campaign = many(track);
    const value = rms(normalised(campaign, (await report(idealRun(campaign))).csv()));
    expect(value).toBeGreaterThan(0.78);
    expect(value).toBeLessThan(1.15);
  });

  it("follows the residuals where the receiver's estimate is too low", async () => {
    const campaign = many("20 s");
    const alter = ({ wanted }) => {
      for (const point of wanted.points) point.sigma_s /= 4;
    };
    const rows = (await report(idealRun(campaign, { alter }))).csv();
    expect(Math.abs(rms(normalised(campaign, rows)) - 1)).toBeLessThan(0.2);
  });

  it("allows for noise that is correlated from second to second", async () => {
    const campaign = many("120 s");
    const alter = ({ wanted }, { index, station }) => {
      const key = randomKey(7, index, station);
      let wanderS = 50 * PS * gaussianAt(key, -1);
      for (const [second, point] of wanted.points.entries()) {
        wanderS = 0.7 * wanderS + 36 * PS * gaussianAt(key, second);
        point.delay_s += wanderS;
      }
    };
    // Taken as white, it would give 2.4.
    expect(rms(normalised(campaign, (await report(idealRun(campaign, { alter }))).csv()))).toBeLessThan(1.5);
  });

  it("covers a quadratic's truncation where the stations kept different parts of a long track", () => {
    const campaign = testCampaign({
      schedule: { track: "900 s", duration: "8 h" },
      simulation: { orbit: MOVING, cn0: QUIET },
    });
    const estimates = (alter) =>
      analyse([idealRun(campaign, { alter })]).links[0].results.map(({ estimate }) => estimate);
    const whole = estimates(undefined);
    const cut = estimates(({ wanted }, { station }) => station === "EAST01" && wanted.points.splice(0, 300));
    const errorsS = cut.map(({ valueS }, i) => valueS - whole[i].valueS);
    expect(largest(errorsS)).toBeGreaterThan(5 * PS);
    expect(largest(errorsS.map((errorS, i) => errorS / cut[i].uncertaintyS))).toBeLessThan(1.3);
    expect(largest(whole.map(({ uncertaintyS }) => uncertaintyS))).toBeLessThan(0.1 * PS);
  });
});

describe("readings that cannot be used", () => {
  /** The first session, with EAST01's points spoilt. */
  async function spoilt(track, spoil, settings = {}) {
    const campaign = testCampaign({ schedule: { track }, report: settings });
    const alter = ({ wanted }, { index, station }) => index === 0 && station === "EAST01" && spoil(wanted.points);
    const { csv, rows } = await report(idealRun(campaign, { alter }));
    const submitted = rows("TWEAST61.045").some((row) => row[1] === "WEST01" && row[4] === "000100");
    return { row: csv()[0], errorS: errorsOf(campaign, csv())[0], submitted };
  }
  const shift = (from, until, byS) => (points) => {
    for (const point of points.slice(from, until)) point.delay_s += byS;
  };

  it.each([
    ["10 s", 0, 1, CYCLE_S],
    ["10 s", 4, 6, 1e-3],
    ["120 s", 50, 51, 200 * PS],
    ["120 s", 0, 40, CYCLE_S],
    ["120 s", 45, 75, 1e-9],
    ["120 s", 70, 120, -CYCLE_S],
  ])("drops outliers: of %s, seconds %i to %i", async (track, from, until, byS) => {
    const { row, errorS } = await spoilt(track, shift(from, until, byS));
    expect(row).toMatchObject({ outliers_first: `${until - from}`, flags: "" });
    expect(Math.abs(errorS)).toBeLessThan(3.5e-9 * row.uncertainty_ns);
  });

  it("keeps what a wider limit allows", async () => {
    expect((await spoilt("120 s", shift(50, 51, 200 * PS), { outlier_sigma: 20 })).row.outliers_first).toBe("0");
  });

  it("gives no value for a track that steps in its middle", async () => {
    const { row, submitted } = await spoilt("120 s", shift(60, 120, CYCLE_S));
    expect([row.clock_difference_ns, row.flags, submitted]).toEqual(["", "scatter", false]);
  });

  const flagFirst = (count) => (points) => {
    for (const point of points.slice(0, count)) point.flags = ["clipped"];
  };

  it("needs more than half of the track, or the count that is set", async () => {
    expect((await spoilt("120 s", flagFirst(59))).row).toMatchObject({ readings_first: "61", flags: "" });
    const { row, submitted } = await spoilt("120 s", flagFirst(60));
    expect([row.clock_difference_ns, row.flags, submitted]).toEqual(["", "few-readings", false]);
    expect(row.reason).toBe("EAST01: 60 readings are usable and 61 are needed (60 clipped)");
    expect((await spoilt("120 s", flagFirst(60), { min_readings: 50 })).submitted).toBe(true);
  });

  it("never gives a wrong value without a flag, whatever is lost or spoilt", () => {
    const campaign = testCampaign({ schedule: { track: "30 s", duration: "1 h" }, simulation: { orbit: MOVING } });
    const estimateOf = (alter) => analyse([idealRun(campaign, { alter })]).links[0].results[0].estimate;
    const soundS = estimateOf(undefined).valueS;
    const seconds = (maxLength) => fc.uniqueArray(fc.nat(29), { maxLength });
    const holds = (lost, wild, byS) => {
      const estimate = estimateOf(({ wanted }, { station }) => {
        if (station !== "WEST01") return;
        for (const second of wild) wanted.points[second].delay_s += byS;
        for (const second of lost) wanted.points[second].flags = ["jump"];
      });
      return !estimate || Math.abs(estimate.valueS - soundS) < 4 * estimate.uncertaintyS;
    };
    fc.assert(fc.property(seconds(30), seconds(14), fc.constantFrom(CYCLE_S, -5e-3, 2e-9), holds), {
      seed: 1,
      numRuns: 300,
    });
  });

  it("says so when the code was not found", async () => {
    expect((await spoilt("6 s", (points) => points.splice(0))).row.flags).toBe("no-signal");
  });
});

describe("the campaign's cycle", () => {
  /** What the receiver makes of a band phase at EAST01: it wraps each arc's estimate, and the delay with it. */
  const withBandPhase =
    (deg) =>
    (measurement, { station }) => {
      if (station !== "EAST01") return;
      for (const { arcs, points } of [measurement.wanted, ...measurement.others]) {
        const turns = deg / 360 + arcs[0].band_phase_rad / (2 * Math.PI);
        arcs[0].band_phase_rad = 2 * Math.PI * (turns - Math.round(turns));
        for (const point of points) {
          point.delay_s -= (deg / 360 - Math.round(turns)) * CYCLE_S;
          if (Math.abs(arcs[0].band_phase_rad) > 2.6) point.flags = ["ambiguous"];
        }
      }
    };
  const schedule = { duration: "1 d" };

  it("stays the same with an undeclared band phase of 180°, for echoes too", async () => {
    const campaign = testCampaign({ schedule });
    const run = idealRun(campaign, { alter: withBandPhase(180) });
    expect(
      new Set(run.sessions.map(({ tracks }) => Math.sign(tracks.EAST01.partner.arcs[0].band_phase_rad))).size,
    ).toBe(2);
    const { csv, rows, summary, text, warnings } = await report(run);
    expect(warnings).toEqual([expect.stringMatching(/another cycle.* EAST01 `band_phase: \{ WEST01: -?1[78]\d \}`/)]);
    expect(swing(errorsOf(campaign, csv()))).toBeLessThan(60 * PS);
    const rangesS = rows("TWEAST61.045").flatMap((row) => (row[1] === "EAST01" ? Number(row[6]) : []));
    expect(rangesS).toHaveLength(12);
    expect(swing(rangesS)).toBeLessThan(100 * PS);
    const phase = summary.band_phases.find(({ receiving, sending }) => receiving === "EAST01" && sending === "WEST01");
    expect(Math.abs(Math.abs(phase.estimated_deg) - 180)).toBeLessThan(10);
    expect(text).toMatch(/undeclared band phase .* constant, which a calibration absorbs/);
  });

  it.each([100, 180, -170])("applies a band phase of %i° that is declared after the measurement", async (deg) => {
    const campaign = testCampaign({ schedule, stations: { EAST01: { band_phase: { WEST01: deg } } } });
    const { csv } = await report(idealRun(campaign, { alter: withBandPhase(deg) }));
    expect(largest(errorsOf(campaign, csv()))).toBeLessThan(30 * PS);
  });

  it("still estimates the band phase when the declared one is wrong", async () => {
    const campaign = testCampaign({ schedule, stations: { EAST01: { band_phase: { WEST01: 0 } } } });
    const alter = (measurement, place) => {
      withBandPhase(90)(measurement, place);
      if (place.station === "EAST01") for (const point of measurement.wanted.points) point.flags = ["band-phase"];
    };
    const { summary } = await report(idealRun(campaign, { alter }));
    expect(summary.sessions.flagged).toBe(12);
    expect(Math.abs(summary.band_phases[1].estimated_deg - 90)).toBeLessThan(10);
  });

  it("gives no value and no row where the cycle is in doubt", async () => {
    const alter = ({ wanted }, { index, station }) => {
      if (index === 1 && station === "EAST01") wanted.arcs[0].band_phase_sigma_rad = 1.5;
    };
    const { csv, rows } = await report(idealRun(testCampaign(), { alter }));
    expect(csv()[1]).toMatchObject({ clock_difference_ns: "", flags: "ambiguous", outcome: "flagged" });
    expect(rows("TWEAST61.045").filter((row) => row[1] === "WEST01")).toHaveLength(1);
  });
});
