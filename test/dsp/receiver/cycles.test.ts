import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chooseCampaignCycles } from "../../../dsp/receiver/cycles.js";

const RAD = Math.PI / 180;
const arc = (deg, sigmaDeg = 5, trusted = true) => ({
  band_phase_rad: deg * RAD,
  band_phase_sigma_rad: sigmaDeg * RAD,
  trusted,
});
const undeclared = (arcs) => chooseCampaignCycles(arcs, { declared: false });
const cyclesOf = ({ arcs }) => arcs.map(({ cycles, safe }) => (safe ? cycles : "?"));

describe("chooseCampaignCycles", () => {
  it("keeps a band phase near 180° on the first arc's branch", () => {
    const result = undeclared([arc(176), arc(-177), arc(179), arc(-174)]);
    // A phase read 360° low came from a delay one cycle too long.
    expect(cyclesOf(result)).toEqual([0, -1, 0, -1]);
    expect(result.bandPhase.rad / RAD).toBeCloseTo(181, 6);
    expect(result.bandPhase.sigmaRad / RAD).toBeCloseTo(2.5, 6);
  });

  it("anchors on the first arc that is precise and trusted", () => {
    const result = undeclared([arc(170, 90), arc(175, 5, false), arc(-170), arc(178)]);
    expect(cyclesOf(result)).toEqual(["?", 1, 0, 1]);
  });

  it("calls nothing safe when no arc can anchor", () => {
    const result = undeclared([arc(0, 50), arc(10, 50)]);
    expect([cyclesOf(result), result.bandPhase]).toEqual([["?", "?"], null]);
  });

  it("doubts an arc half a turn from the others, and leaves it out of the mean", () => {
    const result = undeclared([arc(10), arc(-175), arc(10)]);
    expect(cyclesOf(result)).toEqual([0, "?", 0]);
    expect(result.bandPhase.rad / RAD).toBeCloseTo(10, 6);
  });

  it("follows a slow drift through a whole turn", () => {
    const degrees = Array.from({ length: 400 }, (_, n) => n);
    const result = undeclared(degrees.map((deg) => arc(deg > 180 ? deg - 360 : deg)));
    expect(cyclesOf(result)).toEqual(degrees.map((deg) => (deg > 180 ? -1 : 0)));
  });

  it("judges by a declared band phase alone", () => {
    const result = chooseCampaignCycles([arc(170), arc(-150), arc(0, 59), arc(0, 61)], { declared: true });
    expect(cyclesOf(result)).toEqual(["?", 0, 0, "?"]);
    expect(result.arcs[1].margin).toBeCloseTo(6, 6);
  });

  it("has no choice to make for one band", () => {
    const single = { band_phase_rad: null, band_phase_sigma_rad: null, trusted: true };
    expect(undeclared([single]).arcs).toEqual([{ cycles: 0, margin: null, safe: true }]);
  });

  it("never changes a safe choice when later sessions come", () => {
    const arcs = fc.array(fc.tuple(fc.integer({ min: -179, max: 180 }), fc.integer({ min: 1, max: 80 }), fc.boolean()));
    const property = fc.property(arcs, arcs, (early, late) => {
      const before = undeclared(early.map((values) => arc(...values))).arcs;
      const after = undeclared([...early, ...late].map((values) => arc(...values))).arcs;
      for (const [n, choice] of before.entries()) if (choice.safe) expect(after[n]).toEqual(choice);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
