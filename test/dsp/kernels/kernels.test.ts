import { describe, expect, it } from "vitest";
import { asDoubles, createWorkspace } from "../../../dsp/kernels/kernels.js";
import { Baseband } from "../../../dsp/receiver/baseband.js";
import { planReception } from "../../../dsp/receiver/plan.js";
import { seeded } from "../receiver/support.js";

const signal = { carriersHz: [66.88e6, 87.12e6], chipRateHz: 204.6e3, generatorRateHz: 204.6e6 };
const OUTPUTS = 301;

function firstWindow(format, channels) {
  const plan = planReception(format, { signal, chipCounts: [1023], searchHz: 50e3 });
  const baseband = new Baseband(plan, { first: 0, coreSamples: OUTPUTS, marginSamples: 0 });
  return baseband.push({ firstSample: 0, channels }).next().value;
}

/** One output of one band in plain arithmetic: mix down about the filter's middle, and sum. */
function plainOutput({ taps, decimation, format, tunedHz }, values, band, output) {
  let [re, im] = [0, 0];
  taps.forEach((tap, n) => {
    const at = output * decimation + n;
    const [i, q] = format.complex ? [values[2 * at], values[2 * at + 1]] : [values[at], 0];
    const rad = (-2 * Math.PI * tunedHz[band] * (n - (taps.length - 1) / 2)) / format.sampleRateHz;
    re += tap * (i * Math.cos(rad) - q * Math.sin(rad));
    im += tap * (i * Math.sin(rad) + q * Math.cos(rad));
  });
  return [re, im];
}

it("gives regions that are clear of the kernels' static data", () => {
  const [region] = createWorkspace({ values: [10_000] }).regions.values;
  expect(region.findIndex((value) => value !== 0)).toBe(-1);
});

describe("the filter kernels", () => {
  const types = [
    [Int8Array, 128],
    [Int16Array, 32_768],
    [Float32Array, 1e-3],
  ];
  const layouts = [
    { sampleRateHz: 8e6, complex: false, channels: 1 },
    { sampleRateHz: 7.8e6, complex: false, channels: 1 },
    { sampleRateHz: 6e6, complex: false, channels: 2 },
    { sampleRateHz: 64e6, complex: false, channels: 1 },
    { sampleRateHz: 4.6e6, complex: false, channels: 2 },
    { sampleRateHz: 25e6, complex: true, channels: 1 },
    { sampleRateHz: 1.6e6, complex: true, channels: 2 },
  ];
  const cases = types.flatMap(([type, scale]) =>
    layouts.map((layout) => ({ name: type.name, type, scale, ...layout })),
  );

  it.each(cases)("match plain sums: $name, $sampleRateHz sps, complex $complex, $channels channels", (layout) => {
    const { type, scale, sampleRateHz, complex } = layout;
    const random = seeded(sampleRateHz);
    const channels = Array.from({ length: layout.channels }, () =>
      type.from({ length: 50_000 }, () => scale * (2 * random() - 1)),
    );
    const format = { sampleRateHz, complex, centerHz: complex ? 77e6 : 0, bits: 8, startFractionS: 0 };
    const { plan, bands, gain } = firstWindow(format, channels);
    const unit = complex ? gain : 2 * gain;
    let worst = 0;
    for (const band of [0, 1]) {
      for (let output = 0; output < OUTPUTS; output++) {
        const [re, im] = plainOutput(plan, channels[band] ?? channels[0], band, output);
        worst = Math.max(
          worst,
          Math.hypot(bands[band][2 * output] / unit - re, bands[band][2 * output + 1] / unit - im),
        );
      }
    }
    expect(worst / scale).toBeLessThan(type === Int16Array ? 2e-4 : 3e-5);
  });

  it.each(types.slice(0, 2))("do not overflow on a full-scale carrier (%o)", (type, scale) => {
    const format = { sampleRateHz: 512e6, complex: false, centerHz: 0, bits: 8, startFractionS: 0 };
    const square = (n) => (Math.cos((2 * Math.PI * 66.88 * n) / 512) < 0 ? -scale : scale - 1);
    const { bands, gain } = firstWindow(format, [type.from({ length: 320_000 }, (_, n) => square(n))]);
    // A square wave's fundamental is 4 / π of its height.
    expect(Math.hypot(bands[0][0], bands[0][1]) / gain / scale).toBeCloseTo(4 / Math.PI, 1);
  });
});

describe("blocks in the kernels' own memory", () => {
  it.each([
    [Int8Array, false],
    [Int16Array, true],
    [Float32Array, false],
  ])("give the same baseband as one block elsewhere (%o, complex %s)", (type, complex) => {
    const format = { sampleRateHz: 8e6, complex, centerHz: 0, bits: 8, startFractionS: 0 };
    const random = seeded(5);
    const values = type.from({ length: 12_000 }, () => 200 * random() - 100);
    const { plan, bands } = firstWindow(format, [values]);
    const baseband = new Baseband(plan, { first: 0, coreSamples: OUTPUTS, marginSamples: 0 });
    const memory = new type(baseband.inputMemory.buffer, baseband.inputMemory.byteOffset, values.length);
    const width = complex ? 2 : 1;
    let [firstSample, window] = [0, undefined];
    for (const samples of [1, 700, 3, 47, 48, 49, 16, 1001, 95, 4000]) {
      memory.fill(77).set(values.subarray(width * firstSample, width * (firstSample + samples)));
      window = baseband.push({ firstSample, channels: [memory.subarray(0, width * samples)] }).next().value;
      firstSample += samples;
    }
    const outputs = (band) => band.subarray(0, 2 * OUTPUTS);
    expect(window.bands.map(outputs)).toEqual(bands.map(outputs));
  });
});

describe("the level count", () => {
  it.each([
    ["Int8", Int8Array, 127, -128],
    ["Int16", Int16Array, 32_767, -32_768],
    ["Float", Float32Array, 1.5, -2],
  ])("counts %s values at or beyond the limit, for any length", (name, type, limit, lowest) => {
    const { kernels, regions } = createWorkspace({ values: [100] });
    const values = new type(regions.values[0].buffer, regions.values[0].byteOffset, 100);
    const choices = [limit, -limit, lowest, limit - 1, 1 - limit, 0];
    const random = seeded(3);
    values.set(Array.from(values, () => choices[Math.floor(random() * choices.length)]));
    for (let count = 0; count <= 70; count++) {
      const expected = values.subarray(0, count).filter((value) => Math.abs(value) >= limit).length;
      expect(kernels[`countLarge${name}`](values.byteOffset, count, limit)).toBe(expected);
    }
  });
});

describe("fitPeriods", () => {
  it.each([40, 41])("matches plain correlation and subtraction for periods of %i samples", (length) => {
    const { kernels, regions } = createWorkspace({
      samples: [6 * length],
      replicas: Array(3).fill(2 * length),
      sums: [12],
    });
    const [[samples], [model, prompt, slope], [sums]] = [regions.samples, regions.replicas, regions.sums];
    const random = seeded(length);
    for (const array of [samples, model, prompt, slope]) array.set(array.map(() => random() - 0.5));
    const before = [...samples];
    const [at, promptAt, slopeAt, sumsAt, modelAt] = [samples, prompt, slope, sums, model].map((a) => a.byteOffset);
    kernels.fitPeriods(at, length, 3, promptAt, slopeAt, sumsAt, modelAt, 0.5, -0.25);

    for (let period = 0; period < 3; period++) {
      const x = before.slice(2 * length * period);
      const correlation = (replica) => {
        let [re, im] = [0, 0];
        for (let n = 0; n < 2 * length; n += 2) {
          re += replica[n] * x[n] + replica[n + 1] * x[n + 1];
          im += replica[n] * x[n + 1] - replica[n + 1] * x[n];
        }
        return [re, im];
      };
      const expected = [...correlation(prompt), ...correlation(slope)];
      for (const [n, value] of expected.entries()) expect(sums[4 * period + n]).toBeCloseTo(value, 5);
      const [re, im] = [0.5 * expected[0] + 0.25 * expected[1], 0.5 * expected[1] - 0.25 * expected[0]];
      for (let n = 0; n < 2 * length; n += 2) {
        expect(samples[2 * length * period + n]).toBeCloseTo(x[n] - re * model[n] + im * model[n + 1], 5);
        expect(samples[2 * length * period + n + 1]).toBeCloseTo(x[n + 1] - re * model[n + 1] - im * model[n], 5);
      }
    }
  });
});

describe("the replica kernels", () => {
  it("interpolate a cubic and its slope exactly, on a turning carrier", () => {
    const { kernels, regions } = createWorkspace({ arrays: [4 * 11, 20, 20] });
    const [table, values, slopes] = regions.arrays;
    const cubic = (x) => [x ** 3 / 50 - x, 2 - x ** 2 / 9 + x ** 3 / 70];
    const derivative = (x) => [(3 * x ** 2) / 50 - 1, (-2 * x) / 9 + (3 * x ** 2) / 70];
    asDoubles(table).set(Array.from({ length: 11 }, (_, n) => cubic(n - 1)).flat());
    const carrier = [Math.cos(0.3), Math.sin(0.3), Math.cos(0.7), Math.sin(0.7)];
    kernels.interpolate(table.byteOffset, 8, 0.8, 0.8, 1, 10, ...carrier, -2, values.byteOffset, slopes.byteOffset);

    for (let n = 1; n < 10; n++) {
      const [cos, sin] = [Math.cos(0.3 + 0.7 * (n - 1)), Math.sin(0.3 + 0.7 * (n - 1))];
      const turned = ([re, im], factor) =>
        [re * cos - im * sin, re * sin + im * cos].map((part) => expect.closeTo(factor * part, 5));
      expect([values[2 * n], values[2 * n + 1]]).toEqual(turned(cubic(0.8 + 0.8 * n), 1));
      expect([slopes[2 * n], slopes[2 * n + 1]]).toEqual(turned(derivative(0.8 + 0.8 * n), -2));
    }
  });

  it("give an inner product and its moment", () => {
    const { kernels, regions } = createWorkspace({ arrays: [6, 6, 6] });
    const [a, b, sums] = regions.arrays;
    a.set([1, 2, 0, -1, 3, 0]);
    b.set([3, 4, 5, 2, -1, 7]);
    kernels.innerProduct(a.byteOffset, b.byteOffset, 3, sums.byteOffset);
    // The products are 11 - 2i, -2 + 5i and -3 + 21i.
    expect([...asDoubles(sums)]).toEqual([6, 24, -8]);
  });
});
