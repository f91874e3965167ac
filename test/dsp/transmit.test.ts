import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { buildCode, goldChips } from "../../dsp/codes.js";
import { lowPassTaps, samplerTaps, zeroPhaseGain } from "../../dsp/fir.js";
import { aliasOf } from "../../dsp/signal.js";
import { buildWaveform, shapedChips } from "../../dsp/waveform.js";
import { noReference, referencePath } from "../support/reference.js";

const signal = {
  carriersHz: [66.88e6, 87.12e6],
  chipRateHz: 204.6e3,
  generatorRateHz: 204.6e6,
  filter: { cutoffHz: 100e3, taps: 16385 },
};

const firstTenOctal = (prn) =>
  Number.parseInt(Array.from(goldChips(prn).subarray(0, 10), (chip) => (chip < 0 ? 1 : 0)).join(""), 2).toString(8);

/** One bin of the discrete Fourier transform, by its definition. */
function bin(values, cycles) {
  let [re, im] = [0, 0];
  for (let n = 0; n < values.length; n++) {
    const angle = (-2 * Math.PI * ((cycles * n) % values.length)) / values.length;
    re += values[n] * Math.cos(angle);
    im += values[n] * Math.sin(angle);
  }
  return { size: Math.hypot(re, im) / values.length, phase: Math.atan2(im, re) };
}

describe("Gold codes (IS-GPS-200)", () => {
  it("PRN 1 starts with octal 1440", () => expect(firstTenOctal(1)).toBe("1440"));

  it.skipIf(noReference)("all start as the standard's table says", () => {
    const rows = readFileSync(referencePath("data/gps/gps-ca-codes.csv"), "utf8").trim().split("\n").slice(1);
    expect(rows.map((_, k) => firstTenOctal(k + 1))).toEqual(rows.map((row) => row.trim().split(",")[4]));
  });

  it("cross-correlate to -65, -1 and 63 only", () => {
    const [a, b] = [goldChips(3), goldChips(29)];
    const sums = Array.from(a, (_, lag) => a.reduce((sum, chip, k) => sum + chip * b[(k + lag) % 1023], 0));
    expect(new Set(sums)).toEqual(new Set([-65, -1, 63]));
  });

  it("give their first chips as the overlay", () => {
    expect(buildCode({ prn: 5 }, 204.6e3).overlay).toEqual(goldChips(5).slice(0, 200));
  });

  it("refuse a number or a rate that cannot work", () => {
    expect(() => goldChips(38)).toThrow(/1 to 37, not 38/);
    expect(() => buildCode({ prn: 1 }, 200e3)).toThrow(/whole number of code periods/);
  });
});

describe("filters", () => {
  it("the transmit filter is 6 dB down at its cutoff, with a Hamming window's stop band", () => {
    const taps = lowPassTaps(16385, 100e3, 204.6e6);
    expect(zeroPhaseGain(taps, 100e3, 204.6e6)).toBeCloseTo(0.5, 2);
    for (let f = 122e3; f < 400e3; f += 3e3)
      expect(Math.abs(zeroPhaseGain(taps, f, 204.6e6))).toBeLessThan(10 ** (-50 / 20));
  });

  it("the sampler's filter passes both bands, and an even one changes sign in the next zone", () => {
    const taps = samplerTaps({
      rateHz: 64e6,
      taps: 64,
      passbandsHz: [
        [2e6, 4e6],
        [22e6, 24e6],
      ],
    });
    expect(zeroPhaseGain(taps, 23e6, 64e6)).toBeCloseTo(1, 1);
    expect(zeroPhaseGain(taps, 67e6, 64e6)).toBeCloseTo(-1, 9);
    expect(Math.abs(zeroPhaseGain(taps, 12e6, 64e6))).toBeLessThan(0.01);
  });
});

describe("the waveform", () => {
  const code = buildCode({ prn: 1 }, signal.chipRateHz);

  it("has no delay: each line has the phase of chips that fill [k, k+1)", () => {
    const shaped = shapedChips(signal, code.chips);
    for (const line of [7, 230, 450]) {
      const expected = bin(code.chips, line).phase - (Math.PI * line) / 1023;
      expect(Math.abs(Math.sin((bin(shaped, line).phase - expected) / 2))).toBeLessThan(1e-9);
    }
  });

  it("is 1,023,000 bytes that fill the range, with both bands alike and nothing between", () => {
    const { samples } = buildWaveform(signal, code);
    expect(samples.length).toBe(1_023_000);
    expect(samples.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0)).toBe(127);
    const [low, high] = [bin(samples, 334_400 + 230), bin(samples, 435_600 + 230)];
    expect(high.size / low.size).toBeCloseTo(1, 2);
    expect(high.phase).toBeCloseTo(low.phase, 2);
    expect(bin(samples, 334_400 + 800).size / low.size).toBeLessThan(0.01);
  });
});

describe("undersampling", () => {
  it.each([
    [66.88e6, 8e6, undefined, 2.88e6, false],
    [87.12e6, 8e6, undefined, 0.88e6, true],
    [87.12e6, 64e6, undefined, 23.12e6, false],
    [66.88e6, 25e6, 77e6, -10.12e6, false],
  ])("%d Hz at %d sps", (carrierHz, rateHz, centerHz, frequencyHz, inverted) => {
    expect(aliasOf(carrierHz, rateHz, centerHz)).toEqual({ frequencyHz, inverted });
  });
});
