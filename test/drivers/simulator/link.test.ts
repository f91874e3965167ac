import { readFileSync } from "node:fs";
import { eciToEcf, gstime, propagate, twoline2satrec } from "satellite.js";
import { describe, expect, it } from "vitest";
import { trueClockDifferenceS } from "../../../drivers/simulator/clock.js";
import { linkOf } from "../../../drivers/simulator/link.js";
import { orbitOf } from "../../../drivers/simulator/orbit.js";
import { transponderOf } from "../../../drivers/simulator/transponder.js";
import { merge, testCampaign } from "../../support/campaign.js";
import { noReference, referencePath } from "../../support/reference.js";
import { mean, rms } from "./support.js";

/** The example of ITU-R TF.1153: VSL and USNO through a satellite at 317° E. */
const ATLANTIC = {
  satellite: { longitude: "317 E", uplink: "14.5 GHz" },
  stations: {
    EAST01: { position: { latitude: "51°59′08″ N", longitude: "4°23′17″ E", height: "76.8 m" } },
    WEST01: { position: { latitude: "38°55′14″ N", longitude: "77°04′00″ W", height: "46.9 m" } },
  },
  simulation: { clocks: undefined },
};
const MOVING = { simulation: { orbit: { eccentricity: 2e-4, inclination: 0.05 } } };
const DAY = Array.from({ length: 48 }, (_, k) => 1801 * k);

const atlantic = (overrides = {}) => testCampaign(merge(ATLANTIC, overrides));
const span = (values) => Math.max(...values) - Math.min(...values);

/** (TW_A - TW_B) / 2 of the pulses sent at `atS`, in ns, with A the first station. */
function halfDifferenceNs(campaign, atS = 1000) {
  const [a, b] = campaign.stations;
  const reading = (link) => link(atS, link(atS, link(atS, 0.25).delayS).delayS).delayS;
  return (1e9 * (reading(linkOf(campaign, b, a)) - reading(linkOf(campaign, a, b)))) / 2;
}

describe("the two-way difference", () => {
  const plainNs = halfDifferenceNs(atlantic());
  const addedNs = (overrides, atS = undefined) => halfDifferenceNs(atlantic(overrides), atS) - plainNs;

  it("holds the Sagnac effect of TF.1153's example", () => {
    expect(plainNs).toBeCloseTo(194.32, 2);
  });

  it("varies by tens of picoseconds a day through a moving satellite", () => {
    const campaign = atlantic(MOVING);
    const spanNs = span(DAY.map((atS) => halfDifferenceNs(campaign, atS)));
    expect(spanNs).toBeGreaterThan(0.03);
    expect(spanNs).toBeLessThan(0.3);
  });

  // Each is the negative of its term in TF.1153's equations, but for the clock.
  it.each([
    ["a clock ahead", { simulation: { clocks: { EAST01: { offset: "10 ns", frequency: 1e-12 } } } }, 11],
    ["REFDELAY", { stations: { EAST01: { reference_delay: "700 ns" } } }, -700],
    ["ESDVAR", { stations: { EAST01: { esdvar: [{ from: "2026-01-05T00:10:00Z", value: "4 ns" }] } } }, -2],
    ["an ESDVAR to come", { stations: { EAST01: { esdvar: [{ from: "2026-01-06T00:00:00Z", value: "4 ns" }] } } }, 0],
    ["XPNDR", { pairs: [{ stations: ["EAST01", "WEST01"], transponder_delay: "6 ns" }] }, -3],
    ["station delays", { simulation: { stations: { EAST01: { transmit_delay: "9 ns", receive_delay: "1 ns" } } } }, -4],
  ])("moves with %s", (_, overrides, expectedNs) => {
    expect(addedNs(overrides)).toBeCloseTo(expectedNs, 3);
  });

  it("follows a log of REFDELAY between its rows", () => {
    const campaign = atlantic();
    const { startUnixS } = campaign.schedule;
    campaign.stations[1].referenceDelayLog = [
      { unixS: startUnixS + 500, delayS: 100e-9 },
      { unixS: startUnixS + 2500, delayS: 104e-9 },
    ];
    const added = [0, 1000, 9000].map((atS) => halfDifferenceNs(campaign, atS) - plainNs);
    expect(added).toEqual([100, 101, 104].map((ns) => expect.closeTo(ns, 3)));
  });
});

describe("the ionosphere", () => {
  const campaign = atlantic({ stations: { EAST01: { tec: "100 TECU" } } });
  const [east, west] = campaign.stations;

  it.each([
    ["uplink", east, west, 0.639],
    ["downlink", west, east, 0.859],
  ])("delays the %s as in TF.1153's example, in the envelopes and between the phases", (_, from, to, expectedNs) => {
    const { delayS, groupDelaysS, phasesCycles } = linkOf(campaign, from, to)(0, 0);
    const fineS = -(phasesCycles[1] - phasesCycles[0]) / 20.24e6;
    for (const foundS of [mean(groupDelaysS), fineS]) {
      expect(Math.abs(1e9 * (foundS - delayS) - expectedNs)).toBeLessThan(0.002);
    }
    expect(groupDelaysS[0]).toBeGreaterThan(groupDelaysS[1]);
  });
});

describe("the orbit", () => {
  const moving = atlantic(MOVING);
  const { startUnixS } = moving.schedule;

  function followed(stepS) {
    const orbit = orbitOf(moving);
    const ephemeris = Array.from({ length: 86_400 / stepS + 1 }, (_, k) => {
      const [xM, yM, zM] = orbit(k * stepS);
      return { unixS: startUnixS + k * stepS, xM, yM, zM };
    });
    return { ...atlantic(), satellite: { ...moving.satellite, ephemeris } };
  }

  it.each([300, 7200])("from rows %i s apart is right to 0.01 ps of the two-way difference", (stepS) => {
    const campaign = followed(stepS);
    for (const atS of DAY) expect(halfDifferenceNs(campaign, atS)).toBeCloseTo(halfDifferenceNs(moving, atS), 5);
  });

  it("is not guessed beyond the ephemeris", () => {
    expect(() => orbitOf(followed(3600))(90_000)).toThrow(/2026-01-06T01:00:00Z.*ephemeris runs from/);
  });

  it("follows a TLE, and smoothly", () => {
    const tle = [
      "1 99999U 20001A   26004.50000000  .00000000  00000-0  00000-0 0  9990",
      "2 99999   0.0500  80.0000 0002000  30.0000 131.0000  1.00270000    10",
    ];
    const orbit = orbitOf({ ...moving, satellite: { ...moving.satellite, tle } });
    const date = new Date(1e3 * (startUnixS + 40_123));
    const { x, y, z } = eciToEcf(propagate(twoline2satrec(...tle), date).position, gstime(date));
    expect(Math.hypot(...orbit(40_123).map((valueM, axis) => valueM - 1e3 * [x, y, z][axis]))).toBeLessThan(1);
    // A third difference, across a change of the interpolated rows. 0.01 mm is 0.03 ps.
    const [a, b, c, d] = [299.7, 299.9, 300.1, 300.3].map(orbit);
    for (const axis of [0, 1, 2]) expect(Math.abs(d[axis] - 3 * c[axis] + 3 * b[axis] - a[axis])).toBeLessThan(1e-5);
  });

  it("shifts the carrier by the Doppler effect of both legs", () => {
    const link = linkOf(moving, moving.stations[0], moving.stations[0]);
    const phaseAt = (fractionS) => link(20_000, fractionS).commonCycles + mean(link(20_000, fractionS).phasesCycles);
    const rate = link(20_000, 1).delayS - link(20_000, 0).delayS;
    expect(Math.abs(rate)).toBeGreaterThan(1e-9);
    expect(phaseAt(1) - phaseAt(0)).toBeCloseTo(1200 - (rate * (14.5e9 + 12.5e9)) / 2, 2);
  });

  it.skipIf(noReference)("gives round trips like those measured through Telstar 11N", () => {
    const measured = readFileSync(referencePath("data/ranging/telstar11n_ranging_mjd59947-59976.csv"), "utf8")
      .split("\n")
      .map((line) => line.split(","))
      .filter(([station, mjd]) => station === "OP" && Number(mjd) < 59_948)
      .map((cells) => Number(cells[2]));
    const campaign = atlantic({
      satellite: { longitude: "37.55 W" },
      stations: { EAST01: { position: { latitude: "48.836 N", longitude: "2.335 E", height: "78 m" } } },
      ...MOVING,
    });
    const echo = linkOf(campaign, campaign.stations[0], campaign.stations[0]);
    const simulated = measured.map((_, k) => echo(7200 * k, 0).delayS);
    const steepest = (delays) => Math.max(...delays.slice(1).map((delayS, k) => Math.abs(delayS - delays[k])));
    // A station-keeping box of ±0.05° is worth ±30 µs.
    expect(Math.abs(mean(simulated) - mean(measured))).toBeLessThan(50e-6);
    expect(span(simulated) / span(measured)).toBeCloseTo(1, 0);
    expect(steepest(simulated) / span(simulated)).toBeCloseTo(steepest(measured) / span(measured), 1);
  });
});

describe("random walks", () => {
  const clocks = { EAST01: { offset: "5 ns", white_frequency_noise: 2e-12 } };
  const campaign = testCampaign({ simulation: { clocks, transponder: { phase_walk: 2, drift: 1 } } });
  const { startUnixS } = campaign.schedule;
  const difference = (atS) => trueClockDifferenceS(campaign, "EAST01", "WEST01", startUnixS + atS);
  const steps = (stepS, of) => Array.from({ length: 2000 }, (_, k) => of((k - 499) * stepS) - of((k - 500) * stepS));

  it.each([1, 7, 7200])("a clock's Allan deviation at %i s is that of white frequency noise", (tauS) => {
    const frequencies = steps(tauS, difference).map((stepS) => stepS / tauS);
    const deviation = rms(frequencies.slice(1).map((frequency, k) => frequency - frequencies[k])) / Math.SQRT2;
    expect(deviation / (2e-12 / Math.sqrt(tauS))).toBeCloseTo(1, 1);
  });

  it("a clock starts at its offset, and a swap changes only the sign", () => {
    expect(difference(0)).toBe(5e-9);
    expect(trueClockDifferenceS(campaign, "WEST01", "EAST01", startUnixS + 1e6 + 0.5)).toBe(-difference(1e6 + 0.5));
  });

  it.each([1 / 64, 1])("the transponder's phase walks as declared over %f s", (stepS) => {
    const { noiseCycles } = transponderOf(campaign);
    const stepsRad = steps(stepS, (atS) => 2 * Math.PI * noiseCycles(0, atS));
    expect(rms(stepsRad) / (2 * Math.sqrt(stepS))).toBeCloseTo(1, 1);
  });

  it("the transponder drifts as declared, and comes back", () => {
    const { offsetCycles } = transponderOf(campaign);
    const offsetHz = (atS) => offsetCycles(atS, 0.5) - offsetCycles(atS, -0.5);
    expect([0, 100, 86_400].map(offsetHz)).toEqual([1200, 1300, 1200].map((hz) => expect.closeTo(hz, 2)));
  });
});
