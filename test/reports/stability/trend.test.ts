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
  expect(
    Math.abs(rms(trends.map(({ frequency }) => (frequency.offset - 1e-14) / frequency.uncertainty)) - 1),
  ).toBeLessThan(0.25);
  expect(Math.abs(rms(trends.map(({ daily }) => (daily.amplitudeS - 2e-10) / daily.uncertaintyS)) - 1)).toBeLessThan(
    0.25,
  );
  expect(
    trends.filter(({ frequency }) => frequency.alpha === alpha && frequency.method === method).length,
  ).toBeGreaterThan(90);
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
