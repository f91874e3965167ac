import { expect, test } from "vitest";
import { powerLawPhase, uniformSource, withGaps } from "../../../bench/stability/records.js";
import { trendOf } from "../../../reports/stability/trend.js";

const MIDNIGHT = 1_767_571_200;
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

test.each([
  [2, "least-squares"],
  [0, "end-points"],
])("with alpha = %i and gaps, the offset and the daily term scatter as their uncertainties say", (alpha, method) => {
  const uniform = uniformSource(alpha + 1);
  const trends = Array.from({ length: 120 }, () => {
    const noise = withGaps(powerLawPhase(alpha, 360, uniform), 3, uniform);
    const phaseS = noise.map((value, i) => 1e-11 * value + 1e-14 * 7200 * i + 2e-10 * Math.cos((2 * Math.PI * i) / 12));
    return trendOf(phaseS, { tau0S: 7200 });
  });
  const normalised = rms(trends.map(({ frequency }) => (frequency.offset - 1e-14) / frequency.uncertainty));
  // White PM could always hide a little white FM, for which the uncertainty allows.
  expect(normalised).toBeGreaterThan(alpha === 2 ? 0.7 : 0.75);
  expect(normalised).toBeLessThan(1.25);
  expect(Math.abs(rms(trends.map(({ daily }) => (daily.amplitudeS - 2e-10) / daily.uncertaintyS)) - 1)).toBeLessThan(
    0.25,
  );
  expect(
    trends.filter(({ frequency }) => frequency.alpha === alpha && frequency.method === method).length,
  ).toBeGreaterThan(90);
});

test.each([
  ["flicker FM", 0, -1, 1, 0.55],
  ["random-walk FM", 0, -2, 1, 0.55],
  ["white FM under white PM", 1, 0, 0.3, 0.5],
])("three days of %s give an offset that is mostly within its 1σ", (_, white, alpha, red, least) => {
  const uniform = uniformSource(7);
  const covered = Array.from({ length: 150 }, () => {
    const noise = powerLawPhase(alpha, 36, uniform);
    const phaseS = powerLawPhase(2, 36, uniform).map((value, i) => white * value + red * noise[i]);
    const { offset, uncertainty } = trendOf(phaseS, { tau0S: 7200 }).frequency;
    return Math.abs(offset) < uncertainty;
  }).filter(Boolean);
  expect(covered.length / 150).toBeGreaterThan(least);
  expect(covered.length / 150).toBeLessThan(0.8);
});

test("white FM under stronger white PM still sets the offset's uncertainty", () => {
  const uniform = uniformSource(5);
  const walk = powerLawPhase(0, 4000, uniform);
  const { frequency } = trendOf(
    powerLawPhase(2, 4000, uniform).map((value, i) => value + 0.1 * walk[i]),
    { tau0S: 1 },
  );
  expect(frequency.alpha).toBe(0);
  expect(Math.abs(frequency.uncertainty / (0.1 / Math.sqrt(4000)) - 1)).toBeLessThan(0.35);
});

test("the daily term peaks at the right time of day, and does not tilt the line", () => {
  const phaseS = Array.from({ length: 30 }, (_, i) =>
    i < 2 ? Number.NaN : 3e-11 * Math.cos((2 * Math.PI * (120 + 7200 * i - 50_000)) / 86_400),
  );
  const { frequency, daily } = trendOf(phaseS, { tau0S: 7200, startUnixS: MIDNIGHT + 120 });
  expect(daily).toMatchObject({ amplitudeS: expect.closeTo(3e-11, 18), peakSod: 50_000 });
  expect(Math.abs(frequency.offset)).toBeLessThan(1e-25);
});

test("there is no daily term from one day, or from one time of day", () => {
  const noise = powerLawPhase(2, 240, uniformSource(6));
  expect(trendOf(noise.slice(0, 24), { tau0S: 3600 })).not.toHaveProperty("daily");
  expect(
    trendOf(
      noise.map((value, i) => (i % 24 < 2 ? value : Number.NaN)),
      { tau0S: 3600 },
    ),
  ).not.toHaveProperty("daily");
});

test("a short record gets the textbook regression under its stated assumption", () => {
  // The residuals are -1/6, 1/3 and -1/6, with one degree of freedom, and the times' squares add up to 2.
  expect(trendOf([0, 2, 3], { tau0S: 1, assumedAlpha: 2 }).frequency).toEqual({
    offset: expect.closeTo(1.5, 12),
    uncertainty: expect.closeTo(Math.sqrt(1 / 12), 12),
    method: "least-squares",
    alpha: 2,
    alphaFrom: "assumed",
  });
  expect([[], [1], [1, 2]].map((phaseS) => trendOf(phaseS, { tau0S: 1 }))).toEqual([{}, {}, {}]);
});
