import { describe, expect, it } from "vitest";
import { PAPER_CHAIN } from "../../drivers/simulator/support.js";
import { BOTH, boundS, CYCLE_S, mean, PAPER_CARRIERS, receive, rms, seeded } from "./support.js";

const errors = ({ points }) => points.map((point) => point.errorS);
const sigmaOf = ({ points }) => rms(points.map((point) => point.sigma_s));
const cn0Of = ({ points }) => mean(points.flatMap((point) => point.cn0_dbhz));

describe("dual PN on the simulator", () => {
  it("meets eq. 25 on a rough link, and states its scatter", async () => {
    const transponder = { offset: "-49.7 kHz", drift: 1, phase_walk: 1 };
    const result = await receive({ seconds: 200, simulation: { cn0: 45, transponder } });
    expect(result.chart).toBe(".".repeat(200));
    expect(rms(errors(result)) / boundS(45)).toBeLessThan(1.1);
    expect(Math.abs(sigmaOf(result) / rms(errors(result)) - 1)).toBeLessThan(0.15);
    expect(cn0Of(result)).toBeCloseTo(45, 0);
    expect(result.wanted.arcs).toHaveLength(1);
  });

  it("has a point from the first second and the right cycle at 35 dBHz", async () => {
    const transponder = { offset: "31.4 kHz", drift: 1, phase_walk: 1 };
    const result = await receive({ seconds: 120, simulation: { cn0: 35, transponder } });
    expect(result.chart).toBe(".".repeat(120));
  });

  it("flags an arc too short to choose its cycle, and is right within the cycle", async () => {
    const result = await receive({ seconds: 3, simulation: { cn0: 35 } });
    expect(result.chart).toBe("aaa");
    for (const { errorS, sigma_s } of result.points) {
      expect(Math.abs(errorS - CYCLE_S * Math.round(errorS / CYCLE_S))).toBeLessThan(4 * sigma_s);
    }
  });

  it.each([
    ["in mid-band", {}, 1.2e3],
    ["on the filter's edges", PAPER_CARRIERS, 1.2e3],
    ["where one band's image overlaps the other", PAPER_CARRIERS, -50e3],
  ])("takes the paper's sampler out, to a picosecond, with carriers %s", async (_, signal, offset) => {
    const simulation = { cn0: 85, transponder: { offset, phase_walk: 0 } };
    const result = await receive({ seconds: 4, signal, sampler: PAPER_CHAIN, simulation });
    expect(result.chart).toBe("....");
    expect(Math.abs(mean(errors(result)))).toBeLessThan(1e-12);
    expect(Math.abs(result.wanted.arcs[0].band_phase_rad)).toBeLessThan(0.05);
  });

  it.each([
    [1, 1.96],
    [2, 0.55],
    [4, 0.05],
  ])("loses only what %i-bit samples must", async (bits, lossDb) => {
    const result = await receive({ seconds: 8, sampler: { rate: "8 Msps", bits }, simulation: { cn0: 45 } });
    expect(result.chart).toBe("........");
    expect(Math.abs(45 - lossDb - cn0Of(result))).toBeLessThan(0.3);
  });

  it("has no bias at 64 Msps", async () => {
    const result = await receive({ seconds: 1, sampler: { rate: "64 Msps" }, simulation: { cn0: 90 } });
    expect(Math.abs(result.points[0].errorS)).toBeLessThan(1e-12);
  });

  it("reports a declared band that is too wide, and still states its errors", async () => {
    const declare = (settings) => ({ ...settings, signal: { ...settings.signal, filter: undefined } });
    const result = await receive({ seconds: 4, declare });
    expect(result.chart).toBe("....");
    expect(result.warnings.join()).toContain("narrower than declared");
    // Eq. 11 gives 4.83 ns a band and a second, and the wrong replica can only do worse.
    const sigmaS = (result.wanted.arcs[0].band_phase_sigma_rad * CYCLE_S) / (2 * Math.PI);
    expect(sigmaS).toBeGreaterThan(4.83e-9 / Math.sqrt(2 * 4));
  });
});

describe("other signals", () => {
  const strongEcho = { seconds: 12, onAir: BOTH, simulation: { cn0: 70, echo_cn0: 76 } };

  it("cancels and measures the echo", async () => {
    const result = await receive(strongEcho);
    expect(result.chart).toBe(".".repeat(12));
    expect(sigmaOf(result) / boundS(70)).toBeLessThan(1.1);
    expect(result.echo).toHaveLength(12);
    expect(rms(result.echo.map((point) => point.errorS))).toBeLessThan(2 * boundS(76));
  });

  it("counts a code that is not listed as noise", async () => {
    const result = await receive({ ...strongEcho, listed: [] });
    expect(result.chart).toBe(".".repeat(12));
    expect(sigmaOf(result) / boundS(70)).toBeGreaterThan(5);
  });

  it("finds a weak code beneath an echo 35 dB stronger", async () => {
    expect((await receive({ onAir: BOTH, simulation: { cn0: 45, echo_cn0: 80 } })).chart).toBe(".....");
  });

  it("cancels a station from the second in which it comes on air", async () => {
    const result = await receive({ ...strongEcho, seconds: 7, times: { EAST01: [4, 1000] } });
    expect(result.echo.map((point) => point.second)).toEqual([4, 5, 6]);
    expect(sigmaOf(result) / boundS(70)).toBeLessThan(1.15);
  });

  it("has an empty track for a listed code that is absent", async () => {
    const result = await receive({ seconds: 2, listed: BOTH });
    expect([result.chart, result.others[0].name, result.echo]).toEqual(["..", "EAST01", []]);
  });

  it.each([
    ["another code", { onAir: ["EAST01"], listed: [], simulation: { cn0: 80 } }],
    ["its own code beyond the search", { simulation: { cn0: 70, transponder: { offset: "58 kHz" } } }],
  ])("does not lock to %s", async (_, link) => {
    expect((await receive({ ...link, seconds: 1 })).chart).toBe("_");
  });

  it("loses nothing to strong tones and DC", async () => {
    const tones = [
      { frequency: 66.9e6 + 17, cn0: 85 },
      { frequency: 87.12e6 + 1200, cn0: 60 },
    ];
    const result = await receive({ faults: { tones, dc_offset: 2 } });
    expect(result.chart).toBe(".....");
    expect(sigmaOf(result) / boundS(53.1)).toBeLessThan(1.1);
  });

  it.each([0, 0.25, 0.5, 0.75])("undoes the mixing of an echo in 1-bit samples, %d cycles apart", async (cycles) => {
    const simulation = { orbit: undefined, clocks: { EAST01: { offset: cycles * CYCLE_S } } };
    const result = await receive({ seconds: 3, onAir: BOTH, sampler: { rate: "8 Msps", bits: 1 }, simulation });
    expect(result.chart).toBe("...");
    expect(Math.abs(mean(errors(result)))).toBeLessThan(50e-12);
  });

  it("flags an echo in 1-bit samples that a tone dominates", async () => {
    const faults = { tones: [{ frequency: 66_997_206, cn0: 68 }] };
    const result = await receive({ seconds: 2, onAir: BOTH, sampler: { rate: "8 Msps", bits: 1 }, faults });
    expect(result.points.map(({ flags }) => flags.includes("distorted"))).toEqual([true, true]);
  });

  it("flags signals too strong for so few bits", async () => {
    const result = await receive({ ...strongEcho, seconds: 2, sampler: { rate: "8 Msps", bits: 2 } });
    expect(result.points.map(({ flags }) => flags.includes("distorted"))).toEqual([true, true]);
  });
});

describe("band phase", () => {
  const link = (declared) => ({
    faults: { receive_band_phase: 100 },
    simulation: { cn0: 60 },
    stations: declared === undefined ? {} : { EAST01: { band_phase: { WEST01: declared } } },
  });

  it("is reported, and not applied, when undeclared", async () => {
    const { points, wanted } = await receive(link());
    expect((wanted.arcs[0].band_phase_rad * 180) / Math.PI / 100).toBeCloseTo(1, 0);
    expect(mean(errors({ points })) / ((-100 / 360) * CYCLE_S)).toBeCloseTo(1, 2);
    expect(points.flatMap(({ flags }) => flags)).toEqual([]);
  });

  it("is taken out when declared", async () => {
    expect((await receive(link(100))).chart).toBe(".....");
  });

  it("is flagged when the data contradict the declaration", async () => {
    const result = await receive(link(20));
    expect(result.chart).toBe("bbbbb");
    expect(result.warnings.join()).toContain("declared band phase");
  });

  it("leaves the cycle ambiguous near 180°", async () => {
    expect((await receive({ faults: { receive_band_phase: 179 } })).chart).toBe("aaaaa");
  });
});

describe("single PN", () => {
  const random = seeded(9);
  const chips = () => Array.from({ length: 10_000 }, () => Math.round(random())).join("\n");
  const ownCodes = {
    files: { "a.txt": chips(), "b.txt": chips() },
    stations: { EAST01: { prn: undefined, chips: "a.txt" }, WEST01: { prn: undefined, chips: "b.txt" } },
  };

  // The factors are eq. 11 over eq. 20: 1 for a whole main lobe, 4.83 / 3.60 for the paper's filter.
  it.each([
    ["204.6 kcps, filtered", { chip_rate: 204.6e3 }, 1.34, {}],
    ["1.023 Mcps, unfiltered", { chip_rate: 1.023e6, filter: undefined }, 1.05, {}],
    ["2.5575 Mcps, filtered", { chip_rate: 2.5575e6, filter: { cutoff: 1.25e6, taps: 1311 } }, 1.34, {}],
    [
      "2.5 Mcps, 10000 chips",
      { chip_rate: 2.5e6, generator_rate: 200e6, filter: { cutoff: 1.22e6, taps: 1311 } },
      1.34,
      ownCodes,
    ],
  ])("measures %s", async (_, signal, factor, extra) => {
    const result = await receive({
      seconds: 3,
      signal: { carriers: [70e6], ...signal },
      sampler: { rate: "8 Msps" },
      ...extra,
    });
    expect(result.chart).toBe("...");
    const expectedS = factor / (3 * signal.chip_rate * 10 ** (53.1 / 20));
    expect(Math.abs(sigmaOf(result) / expectedS - 1)).toBeLessThan(0.1);
    expect(result.wanted.arcs[0].band_phase_rad).toBeNull();
  });
});
