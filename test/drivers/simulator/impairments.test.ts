import { describe, expect, it } from "vitest";
import { testCampaign } from "../../support/campaign.js";
import { mean, record, rms, same } from "./support.js";

const RATE_HZ = 1.8e6;

function impaired(EAST01, { cn0 = 53.1, bits = 16 } = {}) {
  return testCampaign({
    stations: { EAST01: { sampler: { rate: RATE_HZ, bits } } },
    simulation: { cn0, stations: { EAST01 } },
  });
}

const part = (values, fromS, toS) => values.subarray(fromS * RATE_HZ, toS * RATE_HZ);

function amplitudeAt(values, frequencyHz) {
  const along = (wave) => mean(values, (value, n) => value * wave((2 * Math.PI * frequencyHz * n) / RATE_HZ));
  return 2 * Math.hypot(along(Math.cos), along(Math.sin));
}

describe("a campaign can declare", () => {
  it("fades: whole or of a depth, once or repeating", () => {
    const fades = [
      { at: "60.1 s", duration: "0.1 s" },
      { at: "10.5 s", every: "25 s", duration: "0.2 s", depth: "20 dB" },
    ];
    const values = record(impaired({ fades }, { cn0: 110 }));
    const clear = rms(part(values, 0, 0.099));
    expect(rms(part(values, 0.101, 0.199)) / clear).toBeLessThan(0.003);
    expect(rms(part(values, 0.501, 0.699)) / clear).toBeCloseTo(0.1, 2);
    expect(rms(part(values, 0.701, 1)) / clear).toBeCloseTo(1, 2);
  });

  it.each([
    [1, 720e3],
    [2, 280e3],
  ])("a fade of band %i, which leaves the one on %i Hz", (band, aliasHz) => {
    const values = record(impaired({ fades: { at: 0, duration: "1 d", band } }, { cn0: 110 }), { durationS: 0.1 });
    const correlation = mean(values.subarray(1), (value, n) => value * values[n]) / rms(values) ** 2;
    expect(correlation).toBeCloseTo(Math.cos((2 * Math.PI * aliasHz) / RATE_HZ), 1);
  });

  it("a tone, which is steady across seconds", () => {
    const values = record(impaired({ tones: { frequency: 66_900_000.25, cn0: 60 } }), { onAir: [], durationS: 1.2 });
    const power = amplitudeAt(values, 300_000.25) ** 2 / 2;
    expect(power / ((rms(values) ** 2 - power) / (RATE_HZ / 2)) / 1e6).toBeCloseTo(1, 1);
  });

  it("a DC offset", () => {
    const values = record(impaired({ dc_offset: -0.5 }), { onAir: [], durationS: 0.3 });
    expect(mean(values) / Math.sqrt(rms(values) ** 2 - mean(values) ** 2)).toBeCloseTo(-0.5, 2);
  });

  it("a level that clips", () => {
    const clipped = (sampler_gain) => {
      const values = record(impaired({ sampler_gain }, { bits: 8 }), { onAir: [], durationS: 0.1 });
      return mean(values, (value) => Number(Math.abs(value) === 127));
    };
    expect(clipped(0)).toBeLessThan(1e-4);
    // Full scale is then at one standard deviation.
    expect(clipped(20 * Math.log10(4.5))).toBeCloseTo(0.319, 2);
  });

  it("lost and repeated samples, in a recording of the usual length", () => {
    const slips = [{ at: "0.5 s", every: "1 min" }, { at: "61.25 s", samples: -3 }, { at: "59 s" }];
    const values = record(impaired({ slips }), { durationS: 2 });
    const whole = record(impaired({}), { durationS: 2 });
    const expected = new Int16Array(3.6e6);
    expected.set(whole.subarray(0, 900_000));
    expected.set(whole.subarray(900_001, 2_250_000), 900_000);
    expected.set(whole.subarray(2_249_997, 3.6e6 - 2), 2_249_999);
    expect(same(values, expected)).toBe(true);
  });

  it("no fade of a negative depth", () => {
    expect(() => impaired({ fades: { at: 0, duration: 1, depth: "-3 dB" } })).toThrow(/fades.*depth/);
  });
});
