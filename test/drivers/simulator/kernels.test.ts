import { describe, expect, it } from "vitest";
import { randomKey, uniformAt } from "../../../drivers/simulator/random.js";
import { NOISE_LEVELS, TABLE_PEAK, Workspace } from "../../../drivers/simulator/workspace.js";
import * as plain from "./plain.js";

const workspace = new Workspace();
const { kernels } = workspace;
const key = randomKey(1, "kernels");
let draws = 0;

const scattered = (count, size) => Array.from({ length: count }, () => size * (2 * uniformAt(key, draws++) - 1));
const whole = (count, size) => scattered(count, size).map(Math.round);

function stored(type, values) {
  const address = workspace.reserve(4 * values.length);
  workspace[type](address, values.length).set(values);
  return address;
}

function expectNear(type, address, expected, tolerance) {
  const errors = Array.from(workspace[type](address, expected.length), (value, n) => Math.abs(value - expected[n]));
  expect(Math.max(...errors)).toBeLessThanOrEqual(tolerance);
}

describe("each SIMD kernel agrees with its plain version", () => {
  it("sumOfSquares", () => {
    const samples = whole(1003, 127);
    expect(kernels.sumOfSquares(stored("int8", samples), 1003)).toBe(
      samples.reduce((sum, value) => sum + value ** 2, 0),
    );
  });

  it("demodulate", () => {
    const [samples, re, im] = [whole(500, 127), whole(40, TABLE_PEAK), whole(40, TABLE_PEAK)];
    const [outRe, outIm] = [workspace.reserve(400), workspace.reserve(400)];
    kernels.demodulate(outRe, outIm, 61, stored("int8", samples), 7, stored("int16", re), stored("int16", im), 40);
    expectNear("float32", outRe, plain.demodulate(samples, 61, 7, re), 2);
    expectNear("float32", outIm, plain.demodulate(samples, 61, 7, im), 2);
  });

  it.each([
    [false, 0.37],
    [true, 0.37],
    [false, 33.3],
  ])("renderBand, complex %s, in steps of %f", (complex, step) => {
    const [re, im] = [scattered(56, 15_000), scattered(56, 15_000)];
    const band = { count: 1001, re, im, position: 49.9, step, period: 51.234567, turnRad: 2.345, complex };
    const out = workspace.reserve(8 * band.count);
    const [reAt, imAt] = [stored("float32", re), stored("float32", im)];
    const [cos, sin] = [Math.cos(band.turnRad), Math.sin(band.turnRad)];
    kernels.renderBand(out, band.count, reAt, imAt, band.position, step, band.period, cos, sin, complex);
    expectNear("int16", out, plain.renderBand(band), 0.52);
  });

  it.each([0, 3, 8, 45])("addBands, on %i values and no more", (count) => {
    const sum = scattered(64, 10).map(Math.fround);
    const tables = [whole(128, TABLE_PEAK / Math.SQRT2), whole(128, TABLE_PEAK / Math.SQRT2)];
    const weights = [
      [-TABLE_PEAK, 0],
      [12_345, -23_456],
    ];
    const [out, first, second] = [stored("float32", sum), stored("int16", tables[0]), stored("int16", tables[1])];
    kernels.addBands(out, count, first, ...weights[0], second, ...weights[1], 1e-8);
    expectNear(
      "float32",
      out,
      [...plain.addBands(sum.slice(0, count), tables, weights, 1e-8), ...sum.slice(count)],
      1e-5,
    );
  });

  it("whiteNoise", () => {
    const levels = whole(NOISE_LEVELS, 1000);
    workspace.float32(0, NOISE_LEVELS).set(levels);
    const out = workspace.reserve(4000);
    kernels.whiteNoise(out, 1000, workspace.reserve(2000), 0xdeadbeef, 0x87654321, 77);
    expectNear("float32", out, plain.whiteNoise(levels, 1000, 0xdeadbeef, 0x87654321, 77), 0);
  });

  it.each([1, 2])("colourNoise, with a stride of %i", (stride) => {
    const [white, taps] = [scattered(200, 1), scattered(9, 1)];
    const expected = plain.colourNoise(white, taps, stride);
    const out = workspace.reserve(800);
    const [whiteAt, tapsAt] = [stored("float32", white) + 4 * 8 * stride, stored("float32", taps)];
    kernels.colourNoise(out, expected.length, whiteAt, tapsAt, taps.length, stride);
    expectNear("float32", out, expected, 1e-6);
  });

  it.each([1, 2, 4, 8, 16])("quantise to %i bits", (bits) => {
    const values = [...whole(999, 2 ** bits * 4).map((value) => value / 4 + 0.125), 3e6, -3e6];
    const out = workspace.reserve(2 * values.length);
    kernels.quantise(out, values.length, stored("float32", values), 0.25, bits);
    expectNear(bits > 8 ? "int16" : "int8", out, plain.quantise(values, 0.25, bits), 0);
  });
});
