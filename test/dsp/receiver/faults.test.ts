import { describe, expect, it } from "vitest";
import { measure } from "../../../dsp/receiver/measure.js";
import { AT_S, BOTH, PAPER_CARRIERS, receive, seeded, simulate, valuesOf } from "./support.js";

const RATE_HZ = 1.8e6;
const fade = (atS, duration, more) => ({ fades: [{ at: AT_S + atS, duration, ...more }] });
const slip = (atS, samples) => ({ slips: [{ at: AT_S + atS, samples }] });
const asBlock = (format, values) => ({ format, blocks: [{ firstSample: 0, channels: [values] }] });

/** Keeps only these stretches of a stream, each at its true time. */
const keeping = (spansS) => (stream) => {
  const values = valuesOf(stream);
  const blocks = spansS.map((span) => {
    const [from, to] = span.map((timeS) => Math.round(timeS * RATE_HZ));
    return { firstSample: from, channels: [values.subarray(from, to)] };
  });
  return { format: stream.format, blocks };
};

describe("fades", () => {
  it("give no point, and the lock returns with the signal", async () => {
    const result = await receive({ seconds: 8, faults: fade(2.7, 2.6) });
    expect(result.chart).toBe("...__...");
    expect(result.wanted.arcs).toHaveLength(2);
    expect(result.points[2].t_s).toBeCloseTo(2.35, 1);
    expect(result.points[3].t_s).toBeCloseTo(5.65, 1);
  });

  it("end within 2 s of a weak signal's return, though the carrier has drifted", async () => {
    const simulation = { cn0: 35, transponder: { offset: "20 kHz", drift: 5 } };
    const { chart } = await receive({ seconds: 16, simulation, faults: fade(2, 10.5) });
    expect(chart).toMatch(/^aa_{10}[_a]aaa$/);
  });

  it("are followed when they only weaken the signal", async () => {
    expect((await receive({ seconds: 6, faults: fade(2, 2, { depth: 12 }) })).chart).toBe("......");
  });

  it("of one band leave flagged coarse delays", async () => {
    const result = await receive({ seconds: 6, faults: fade(2, 2, { band: 1 }) });
    expect(result.chart).toBe("..mm..");
    const { errorS, sigma_s, cn0_dbhz } = result.points[2];
    expect(Math.abs(errorS)).toBeLessThan(4 * sigma_s);
    expect(sigma_s / 4.83e-9).toBeCloseTo(1, 0);
    expect(cn0_dbhz[0]).toBe(0);
  });

  it("at a capture's end leave no point for the last quarter second", async () => {
    const times = { WEST01: [0, 4], EAST01: [0, 4] };
    const result = await receive({ onAir: BOTH, times });
    expect(result.chart).toBe("...._");
    expect(result.points[0].t_s).toBeCloseTo(0.63, 1);
  });
});

describe("slips", () => {
  it.each([
    ["one sample lost in mid-second", 2.5, 1],
    ["one sample repeated on the second", 3, -1],
    ["three samples lost late in a second", 2.98, 3],
    ["a chip and a half, which leaves the replica on a side lobe", 2.9, 13],
    ["a whole code period", 2.6, 9000],
  ])("flag every later point: %s", async (_, atS, samples) => {
    const result = await receive({ seconds: 6, faults: slip(atS, samples) });
    expect(result.chart).toMatch(/^\.\.[.s][s_]ss$/);
    expect(result.warnings.join()).toContain("a sample is lost");
  });

  it.each([
    [0.3, 1],
    [0.3, 100],
    [0.2, 9000],
    [0.5, 9000],
  ])("in the first second flag the whole track: at %d s, %i samples", async (atS, samples) => {
    expect((await receive({ seconds: 3, faults: slip(atS, samples) })).chart).toMatch(/^[s_][s_]s$/);
  });

  it("are found across a fade", async () => {
    const { chart } = await receive({ seconds: 8, faults: { ...fade(3, 3), ...slip(4, 1) } });
    expect(chart).toBe("...___ss");
  });

  it("are found in a weak signal even when they are whole cycles of the fine delay", async () => {
    const link = { signal: PAPER_CARRIERS, sampler: { rate: "8 Msps" }, simulation: { cn0: 36 } };
    expect((await receive({ ...link, seconds: 5, faults: slip(3.3, 2) })).chart).toBe("aasss");
  });

  it("are found with one band", async () => {
    const link = { signal: { carriers: [70e6] }, sampler: { rate: "8 Msps" }, simulation: { cn0: 42 } };
    expect((await receive({ ...link, faults: slip(3.3, 1) })).chart).toBe("..sss");
  });

  it.each([1, 2, 3])("are not mistaken for a brief fade in the first second (seed %i)", async (seed) => {
    const simulation = { seed, cn0: 47, transponder: { phase_walk: 0.5 } };
    expect((await receive({ seconds: 2, simulation, faults: fade(0.8, 0.03 + 0.005 * seed) })).chart).toMatch(
      /^[.a]+$/,
    );
  });

  it("are not mistaken for a jump of the carrier alone", async () => {
    const edit = (stream) =>
      asBlock(
        stream.format,
        valuesOf(stream).map((value, n) => (n > 2.5 * RATE_HZ ? -value : value)),
      );
    expect((await receive({ edit })).chart).toBe(".....");
  });
});

describe("the stream", () => {
  it("is flagged where it clips", async () => {
    expect((await receive({ seconds: 2, faults: { sampler_gain: 10 } })).chart).toBe("cc");
  });

  it("gives the same bytes whatever its blocks' lengths", async () => {
    const { stream, settings } = simulate({ seconds: 3, onAir: BOTH, faults: { sampler_gain: 6 } });
    const values = valuesOf(stream);
    const random = seeded(5);
    function* ragged() {
      for (let first = 0; first < values.length; ) {
        const block = values.subarray(first, first + Math.floor(300_000 * random() ** 8));
        yield { firstSample: first, channels: [block] };
        first += block.length;
      }
    }
    for (const others of [settings.others, []]) {
      const whole = await measure(asBlock(stream.format, values), { ...settings, others });
      expect(whole.wanted.points).toHaveLength(3);
      expect(await measure({ format: stream.format, blocks: ragged() }, { ...settings, others })).toEqual(whole);
    }
  });

  it("may miss blocks, without a shift in time", async () => {
    const spansS = [
      [0, 1.2],
      [1.2100003, 2.7],
      [5.3, 7],
    ];
    const result = await receive({ seconds: 7, onAir: BOTH, simulation: { cn0: 70 }, edit: keeping(spansS) });
    expect(result.chart).toBe("...__..");
    expect(result.points[2].t_s).toBeCloseTo(2.35, 1);
  });

  it("may jump by a day", async () => {
    const { stream, settings } = simulate({ seconds: 2, simulation: { orbit: undefined, clocks: undefined } });
    const channels = [valuesOf(stream)];
    const blocks = [0, 86_400 * RATE_HZ].map((firstSample) => ({ firstSample, channels }));
    const { wanted } = await measure({ format: stream.format, blocks }, settings);
    expect(wanted.points.map(({ t_s }) => Math.floor(t_s))).toEqual([0, 1, 86_400, 86_401]);
  });

  it.each([
    [0.25, "....", 0.375],
    [0.8123456, "_...", 0.688],
  ])("may start %d s into a second", async (fractionS, chart, firstS) => {
    const first = Math.round(fractionS * RATE_HZ);
    const edit = (stream) =>
      asBlock({ ...stream.format, startFractionS: first / RATE_HZ }, valuesOf(stream).subarray(first));
    const result = await receive({ seconds: 4, simulation: { cn0: 70 }, edit });
    expect(result.chart).toBe(chart);
    expect(result.points[0].t_s).toBeCloseTo(firstS, 1);
  });

  it("may hold a channel for each band, in floating point, with values that are not numbers", async () => {
    const edit = (stream) => {
      const values = Float32Array.from(valuesOf(stream), (value) => value * 1e-4).fill(Number.NaN, 2e6, 2e6 + 5);
      const format = { ...stream.format, bits: 32, fullScale: undefined };
      return { format, blocks: [{ firstSample: 0, channels: [values, values.map((value) => 3 * value)] }] };
    };
    expect((await receive({ seconds: 2, edit })).chart).toBe("..");
  });

  it.each([0, 10, RATE_HZ])("of %i zeros has no points, and a result that is plain JSON", async (length) => {
    const { stream, settings } = simulate({ seconds: 1 });
    const result = await measure(asBlock(stream.format, new Int8Array(length)), settings);
    expect(result.wanted.points).toEqual([]);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  it("is refused, with the cause, if its rate does not suit the code", async () => {
    const { stream, settings } = simulate({ seconds: 1 });
    const format = { ...stream.format, sampleRateHz: 33_333_333 };
    await expect(measure({ format, blocks: [] }, settings)).rejects.toThrow("Record at a multiple of 200 Hz");
  });
});

describe("the overlay", () => {
  const withOverlay = (bits) => ({ files: { "o.txt": bits.join("\n") }, stations: { WEST01: { overlay: "o.txt" } } });

  it("may mark the second with a single period", async () => {
    expect((await receive({ seconds: 2, ...withOverlay([1, ...Array(199).fill(0)]) })).chart).toBe("..");
  });

  it("is flagged if it cannot tell the periods apart", async () => {
    const declare = (settings) => {
      settings.wanted.code.overlay.fill(1);
      return settings;
    };
    const result = await receive({ seconds: 2, declare, ...withOverlay([1, ...Array(199).fill(0)]) });
    expect(result.points.map(({ flags }) => flags)).toEqual([["overlay"], ["overlay"]]);
    const periods = result.points[0].errorS / 0.005;
    expect(Math.abs(periods - Math.round(periods)) * 0.005).toBeLessThan(100e-12);
  });

  it("gives no point, and a warning, if it is not the one on air", async () => {
    const declare = (settings) => {
      settings.wanted.code.overlay.reverse();
      return settings;
    };
    const result = await receive({ seconds: 1, declare });
    expect(result.chart).toBe("_");
    expect(result.warnings.join()).toContain("not with the expected overlay");
  });
});
