import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { powerLawPhase, uniformSource, withGaps } from "../../../bench/stability/records.js";
import { analyseRecord } from "../../../reports/stability/analysis.js";
import { stabilityOf } from "../../../reports/stability/stability.js";
import { STATISTICS } from "../../../reports/stability/types.js";
import { noReference, referencePath } from "../../support/reference.js";

const DEVIATIONS = STATISTICS.filter((name) => name !== "mtie");
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const valuesOf = (points) => points.map(({ value }) => value);
const expectClose = (actual, expected, tolerance) => {
  expect(actual).toHaveLength(expected.length);
  for (const [i, value] of expected.entries())
    expect(Math.abs(actual[i] / value - 1), `element ${i}`).toBeLessThan(tolerance);
};

describe.skipIf(noReference)("Stable32's tables", () => {
  const rowsOf = (name) =>
    readFileSync(referencePath("data/stability", name), "utf8")
      .split("\n")
      .filter((line) => /^\s*[-\d]/.test(line))
      .map((line) => line.trim().split(/\s+/).map(Number));

  test.each([
    ["PHASE.DAT", (statistic) => `phase_dat_${statistic}_octave.txt`],
    ["tic_phase.txt", (statistic) => `tic_${statistic}.txt`],
  ])("%s: values, counts, noise types and intervals", (record, tableOf) => {
    const stability = stabilityOf([rowsOf(record).flat()], { tau0S: 1 });
    for (const statistic of DEVIATIONS) {
      for (const [i, [m, , n, alpha, low, value, high]] of rowsOf(tableOf(statistic)).entries()) {
        const point = stability[statistic][i];
        expect([point.tauS, point.n]).toEqual([m, n]);
        expectClose([point.value], [value], 1e-4);
        // Stable32's own tables differ on the noise type there.
        if (statistic === "totdev" && m >= 8192) continue;
        expect(point.alpha).toBe(alpha);
        expectClose([point.low, point.high], [low, high], 0.03);
      }
    }
  });

  test("MTIE at listed taus", () => {
    const table = rowsOf("phase_dat_mtie.txt");
    const { mtie } = stabilityOf([rowsOf("PHASE.DAT").flat()], { tau0S: 1, factors: table.map(([m]) => m) });
    expect(mtie.map(({ n }) => n)).toEqual(table.map((row) => row[2]));
    expectClose(
      valuesOf(mtie),
      table.map((row) => row[3]),
      1e-4,
    );
  });
});

describe("the definitions", () => {
  const x = powerLawPhase(0, 200, uniformSource(1));

  test("a frequency drift D gives D tau / sqrt 2 at tau0 = 7200 s, with or without gaps, and no Hadamard deviation", () => {
    const drifting = Float64Array.from({ length: 100 }, (_, i) => (1e-18 * (7200 * i) ** 2) / 2);
    const taus = [1, 2, 4, 8, 16].map((m) => 7200 * m);
    const expected = taus.map((tauS) => (1e-18 * tauS) / Math.SQRT2);
    const options = { tau0S: 7200, factors: [1, 2, 4, 8, 16] };
    const whole = stabilityOf([drifting], options);
    expect(whole.oadev.map(({ tauS }) => tauS)).toEqual(taus);
    expectClose(valuesOf(whole.oadev), expected, 1e-9);
    expectClose(valuesOf(whole.mdev), expected, 1e-9);
    expectClose(
      valuesOf(whole.tdev),
      expected.map((mdev, i) => (mdev * taus[i]) / Math.sqrt(3)),
      1e-9,
    );
    expect(Math.max(...valuesOf(whole.ohdev))).toBeLessThan(1e-24);
    const gapped = stabilityOf([withGaps(drifting, 1, uniformSource(2))], options);
    expectClose(valuesOf(gapped.oadev), expected, 1e-9);
    expectClose(valuesOf(gapped.mdev), expected, 0.03);
  });

  test("tau0 scales the frequency statistics alone, and no interval or noise type", () => {
    const [fast, slow] = [1, 7200].map((tau0S) => stabilityOf([x], { tau0S }));
    for (const statistic of STATISTICS) {
      const scale = statistic === "tdev" || statistic === "mtie" ? 1 : 7200;
      expectClose(
        valuesOf(slow[statistic]),
        valuesOf(fast[statistic]).map((value) => value / scale),
        1e-12,
      );
      expect(slow[statistic].map(({ n, edf, alpha }) => [n, edf, alpha])).toEqual(
        fast[statistic].map(({ n, edf, alpha }) => [n, edf, alpha]),
      );
    }
  });

  test("a large offset and slope in phase change nothing, even with gaps", () => {
    const gapped = withGaps(x, 3, uniformSource(3)).map((value) => value * 1e-11);
    const [plain, offset] = [gapped, gapped.map((value, i) => value + 0.26 + 1e-6 * i)].map((phase) =>
      stabilityOf([phase], { tau0S: 1 }),
    );
    for (const statistic of DEVIATIONS) expectClose(valuesOf(offset[statistic]), valuesOf(plain[statistic]), 1e-4);
  });

  test("a large mean frequency does not swallow the fluctuations, and MTIE keeps it", () => {
    const y = powerLawPhase(2, 50_000, uniformSource(4)).map((value) => value * 1e-15);
    const [plain, offset] = [y, y.map((value) => value + 1e-3)].map((values) =>
      analyseRecord({ kind: "frequency", values, tau0S: 10 }, { factors: [1, 100] }),
    );
    expectClose(valuesOf(plain.stability.oadev), [1e-15, 1e-16], 0.06);
    for (const statistic of DEVIATIONS)
      expectClose(valuesOf(offset.stability[statistic]), valuesOf(plain.stability[statistic]), 1e-4);
    expectClose([...valuesOf(offset.stability.mtie), offset.frequency.offset], [1e-2, 1, 1e-3], 1e-9);
  });

  test("MTIE with gaps is that of a direct search", () => {
    const gapped = withGaps(x, 6, uniformSource(5)).with(0, 0).with(199, 0);
    const factors = [1, 2, 3, 7, 20, 21, 150, 199];
    const direct = factors.map((m) => {
      const windows = Array.from({ length: 200 - m }, (_, i) =>
        gapped.slice(i, i + m + 1).filter(Number.isFinite),
      ).filter(({ length }) => length > 1);
      return {
        tauS: m,
        n: windows.length,
        value: Math.max(...windows.map((window) => Math.max(...window) - Math.min(...window))),
      };
    });
    expect(stabilityOf([gapped], { tau0S: 1, factors }).mtie).toEqual(direct);
  });
});

describe("gaps stay gaps", () => {
  const factors = [1, 2, 4, 8, 16, 32, 64];
  const TVAR = { 2: (m) => 1 / m, 0: (m) => (m + 1 / m) / 6, [-2]: (m) => (11 * m ** 3 + 5 * m + 4 / m) / 120 };

  test.each([2, 0, -2].flatMap((alpha) => [1, 10, 100].map((block) => [alpha, block])))(
    "TDEV of alpha = %i is unbiased within 5 per cent when a fifth is removed in blocks of %i",
    (alpha, block) => {
      const uniform = uniformSource(block - alpha + 10);
      const trials = Array.from({ length: 16 }, () => withGaps(powerLawPhase(alpha, 16_384, uniform), block, uniform));
      const results = trials.map((phase) =>
        valuesOf(stabilityOf([phase], { tau0S: 1, factors, statistics: ["tdev"], alpha }).tdev),
      );
      expectClose(
        factors.map((_, k) => mean(results.map((values) => values[k]))),
        factors.map((m) => Math.sqrt(TVAR[alpha](m))),
        0.05,
      );
    },
  );

  test.each([2, 0])("long windows, which move by blocks, agree with those that move by steps: alpha = %i", (alpha) => {
    const uniform = uniformSource(alpha);
    const phase = withGaps(powerLawPhase(alpha, 60_000, uniform), 40, uniform);
    const [byBlocks, bySteps] = stabilityOf([phase], { tau0S: 1, factors: [1024, 1025] }).tdev;
    expectClose([byBlocks.value, byBlocks.n], [bySteps.value, bySteps.n], 0.015);
  });

  test("a missing session is not closed up: a steady frequency still gives zero", () => {
    const ramp = Float64Array.from({ length: 60 }, (_, i) => (i % 12 === 5 || i === 30 ? Number.NaN : i));
    const stability = stabilityOf([ramp], { tau0S: 7200 });
    for (const statistic of DEVIATIONS) expect(valuesOf(stability[statistic]).slice(0, 4)).toEqual([0, 0, 0, 0]);
    expect(valuesOf(stability.mtie).slice(0, 3)).toEqual([1, 2, 4]);
    expect(stability.oadev[0].n).toBe(58 - 4 * 3 - 4);
  });

  test("no term spans a gap in frequency", () => {
    const { stability, frequency } = analyseRecord({
      kind: "frequency",
      values: Float64Array.of(1, 1, 1, Number.NaN, 5, 5, 5),
      tau0S: 1,
    });
    expect(stability.oadev).toMatchObject([{ tauS: 1, n: 4, value: 0 }]);
    expect(frequency.offset).toBeCloseTo(3, 12);
  });
});

describe("noise types and intervals", () => {
  test.each([2, 1, 0, -1, -2])("alpha = %i is identified, with gaps too", (alpha) => {
    const uniform = uniformSource(alpha + 20);
    const phase = powerLawPhase(alpha, 3000, uniform);
    for (const record of [phase, withGaps(phase, 1, uniform)])
      expect(stabilityOf([record], { tau0S: 1, factors: [1, 2] }).oadev).toMatchObject(
        Array(2).fill({ alpha, alphaFrom: "data" }),
      );
  });

  test.each([2, 0, -2])("68 %% intervals hold the mean variance of alpha = %i about that often", (alpha) => {
    const uniform = uniformSource(alpha + 30);
    const trials = Array.from({ length: 200 }, () =>
      stabilityOf([powerLawPhase(alpha, 256, uniform)], { tau0S: 1, factors: [8], alpha }),
    );
    for (const statistic of DEVIATIONS) {
      const points = trials.map((trial) => trial[statistic][0]);
      const truth = Math.sqrt(mean(points.map(({ value }) => value ** 2)));
      expect(
        Math.abs(mean(points.map(({ low, high }) => Number(low < truth && truth < high))) - 0.683),
        statistic,
      ).toBeLessThan(0.11);
    }
  });

  test("a short record gets a stated assumption, and a long tau that of a shorter one", () => {
    const phase = powerLawPhase(0, 400, uniformSource(6));
    expect(stabilityOf([phase.slice(0, 3)], { tau0S: 1 }).tdev).toMatchObject([
      { n: 1, edf: 1, alpha: 0, alphaFrom: "assumed" },
    ]);
    expect(stabilityOf([phase.slice(0, 12)], { tau0S: 1, assumedAlpha: 2 }).tdev[0]).toMatchObject({
      alpha: 2,
      alphaFrom: "assumed",
    });
    expect(stabilityOf([phase], { tau0S: 1, factors: [64] }).tdev).toMatchObject([
      { alpha: 0, alphaFrom: "shorter-tau" },
    ]);
    for (const record of [[], [1], [Number.NaN, Number.NaN]])
      expect(Object.values(stabilityOf([record], { tau0S: 1 })).flat()).toEqual([]);
  });

  test("pooled tracks share no term, and add their degrees of freedom", () => {
    const uniform = uniformSource(7);
    const tracks = Array.from({ length: 200 }, (_, k) =>
      powerLawPhase(2, 120, uniform).map((value, i) => value + 1e6 * k + k * i),
    );
    const [pooled, single] = [tracks, tracks.slice(0, 1)].map((records) => stabilityOf(records, { tau0S: 1 }).tdev);
    expectClose(
      valuesOf(pooled),
      [1, 2, 4, 8, 16, 32].map((m) => m ** -0.5),
      0.1,
    );
    expect(pooled.map(({ alpha }) => alpha)).toEqual(Array(6).fill(2));
    expectClose([pooled[0].n, pooled[0].edf], [200 * 118, 200 * single[0].edf], 1e-9);
  });
});
