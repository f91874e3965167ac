import quantile from "@stdlib/stats-base-dists-chisquare-quantile";
import FFT from "fft.js";
import { describe, expect, it } from "vitest";
import { samplerTaps } from "../../../dsp/fir.js";
import { samplerFilterOf } from "../../../schemas/campaign/lookup.js";
import { testCampaign } from "../../support/campaign.js";
import { mean, PAPER_CHAIN, record, rms, same, transmission } from "./support.js";

const withSampler = (sampler, simulation = {}) =>
  testCampaign({ stations: { EAST01: { sampler }, WEST01: { sampler } }, simulation });

function correlation(a, b, lag = 0) {
  let [product, squareA, squareB] = [0, 0, 0];
  for (let n = lag; n < a.length; n++) {
    product += a[n] * b[n - lag];
    squareA += a[n] * a[n];
    squareB += b[n] * b[n];
  }
  return product / Math.sqrt(squareA * squareB);
}

describe("the noise", () => {
  const campaign = withSampler({ bits: 16 }, { stations: { EAST01: { sampler_gain: "-6 dB" } } });
  const noise = record(campaign, { onAir: [] });
  const sigma = (32_767 / 4.5) * 10 ** (-6 / 20);
  const chance = 4 / Math.sqrt(noise.length);

  it("is Gaussian, out to one value in 100,000", () => {
    const beyond = [1, 0.9, 0.7, 0.5, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4, 1e-5];
    const counts = new Uint32Array(32_768);
    for (let n = 0; n < noise.length; n++) counts[Math.abs(noise[n])]++;
    for (const share of beyond.slice(1)) {
      const edge = Math.round(sigma * Math.sqrt(quantile(1 - share, 1)));
      const found = counts.subarray(edge).reduce((sum, count) => sum + count, -counts[edge] / 2);
      expect(Math.abs(found - share * noise.length)).toBeLessThan(4 * Math.sqrt(share * noise.length));
    }
    expect(Math.abs(mean(noise)) / sigma).toBeLessThan(chance);
  });

  it("is white: the bins of a long transform are exponentially distributed", () => {
    const fft = new FFT(1 << 19);
    const spectrum = new Float64Array(2 * fft.size);
    fft.realTransform(spectrum, noise.subarray(0, fft.size));
    const power = Float64Array.from(
      { length: fft.size / 2 },
      (_, k) => spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2,
    ).map((value) => value / (fft.size * sigma ** 2));
    expect(mean(power, (value) => value ** 2)).toBeCloseTo(2, 1);
    expect(power.reduce((a, b) => Math.max(a, b))).toBeLessThan(Math.log(power.length) + 6);
  });

  it("is independent between samples, chunks, code periods, seconds, stations and seeds", () => {
    for (const lag of [1, 4, 8, 4096, 40_000]) expect(Math.abs(correlation(noise, noise, lag))).toBeLessThan(chance);
    const others = [
      record(campaign, { onAir: [], atS: 61 }),
      record(campaign, { onAir: [], id: "WEST01" }),
      record(withSampler({ bits: 16 }, { seed: 2 }), { onAir: [] }),
    ];
    for (const other of others) expect(Math.abs(correlation(noise, other))).toBeLessThan(chance);
  });

  it.each([
    ["real", {}, 1],
    ["complex", { center: "64 MHz" }, 2],
  ])("has the correlation that the sampler's FIR and decimation give it: %s", (_, sampler, parts) => {
    const filtered = withSampler({ ...PAPER_CHAIN, ...sampler, bits: 16 });
    const values = record(filtered, { onAir: [], durationS: 0.25 });
    const taps = samplerTaps(samplerFilterOf(filtered.stations[0].sampler));
    const overlap = (lag) => taps.reduce((sum, tap, k) => sum + tap * (taps[k + 8 * lag] ?? 0), 0);
    for (let lag = 1; lag <= 9; lag++) {
      expect(correlation(values, values, lag * parts)).toBeCloseTo(overlap(lag) / overlap(0), 2);
    }
  });
});

describe("C/N0 is that of one band", () => {
  /** Both bands' power over the noise's. The level is set for the signal's peaks, so the noise is measured before it. */
  function powerRatio(campaign) {
    const fromUnixS = campaign.schedule.startUnixS + 60;
    const values = record(campaign, { durationS: 0.5, onAir: [transmission(campaign, "WEST01", { fromUnixS })] });
    const noise = rms(values.subarray(0, 0.48 * values.length));
    return (rms(values.subarray(0.52 * values.length)) / noise) ** 2 - 1;
  }

  it("real samples hold noise of half their rate in width", () => {
    expect(powerRatio(withSampler({ bits: 16 }, { cn0: 70 })) / (2e7 / 4e6)).toBeCloseTo(1, 2);
  });

  it("complex samples hold noise of their whole rate", () => {
    expect(powerRatio(withSampler({ bits: 16, center: "77 MHz" }, { cn0: 70 })) / (2e7 / 8e6)).toBeCloseTo(1, 2);
  });

  it("a station's own C/N0 and the sender's power add", () => {
    const stations = { EAST01: { cn0: "76 dBHz" }, WEST01: { transmit_power: "-6 dB" } };
    expect(powerRatio(withSampler({ bits: 16 }, { stations })) / (2e7 / 4e6)).toBeCloseTo(1, 2);
  });
});

describe("few bits", () => {
  const fine = record(withSampler({ bits: 16 }), { onAir: [], durationS: 0.1 });

  // One less the mean squared error of Max's even quantisers.
  it.each([
    [1, 0.6366],
    [2, 0.8812],
    [4, 0.9885],
  ])("%i keep %f of the power, in odd levels", (bits, efficiency) => {
    const coarse = record(withSampler({ bits }), { onAir: [], durationS: 0.1 });
    expect(correlation(fine, coarse) ** 2).toBeCloseTo(efficiency, 2);
    expect([...new Set(coarse)].sort((a, b) => a - b)).toEqual(
      Array.from({ length: 2 ** bits }, (_, code) => 2 * code + 1 - 2 ** bits),
    );
  });
});

describe("the samples do not depend on", () => {
  const simulation = { clocks: { WEST01: { white_frequency_noise: 1e-12 } }, orbit: { eccentricity: 2e-4 } };
  const campaign = withSampler(PAPER_CHAIN, simulation);
  const onAir = ["EAST01", "WEST01"].map((id) => transmission(campaign, id));

  it("the order of stations, of a pair's names or of what is on air", () => {
    const [pair] = campaign.pairs;
    const straight = { ...campaign, pairs: [{ ...pair, transponderDelayS: 3e-9 }] };
    const pairs = [{ ...pair, stations: pair.stations.toReversed(), transponderDelayS: -3e-9 }];
    const swapped = { ...campaign, pairs, stations: campaign.stations.toReversed() };
    const values = record(straight, { onAir, durationS: 0.1 });
    expect(same(values, record(swapped, { onAir: onAir.toReversed(), durationS: 0.1 }))).toBe(true);
    expect(same(values, record(campaign, { onAir, durationS: 0.1 }))).toBe(false);
  });

  it("the capture's length", () => {
    const longer = record(campaign, { onAir, durationS: 0.2 });
    expect(same(record(campaign, { onAir, durationS: 0.1234 }), longer.subarray(0, 987_200))).toBe(true);
  });

  it("where the capture began, for the noise", () => {
    const earlier = record(campaign, { onAir: [], atS: 59, durationS: 1.1 });
    expect(same(record(campaign, { onAir: [], durationS: 0.1 }), earlier.subarray(8e6))).toBe(true);
  });
});
