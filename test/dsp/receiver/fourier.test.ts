import { describe, expect, it } from "vitest";
import { addPeriodogram, addPowers, fft, gridTransform } from "../../../dsp/receiver/fourier.js";
import { seeded } from "./support.js";

function noise(length) {
  const random = seeded(length);
  return Float64Array.from({ length: 2 * length }, () => random() - 0.5);
}

/** The transform at one frequency, in cycles a sample, by its definition. */
function plainSum(values, frequency) {
  let [re, im] = [0, 0];
  for (let n = 0; n < values.length / 2; n++) {
    const rad = -2 * Math.PI * frequency * n;
    re += values[2 * n] * Math.cos(rad) - values[2 * n + 1] * Math.sin(rad);
    im += values[2 * n] * Math.sin(rad) + values[2 * n + 1] * Math.cos(rad);
  }
  return [re, im];
}

function expectClose(actual, expected) {
  expect([...actual]).toEqual(expected.map((value) => expect.closeTo(value, 9)));
}

const listOf = (length, valueAt) => Array.from({ length }, (_, k) => valueAt(k)).flat();

describe("the Fourier kernels", () => {
  it.each([4, 8, 128, 256])("transform %i values", (size) => {
    const values = noise(size);
    expectClose(
      fft(values),
      listOf(size, (k) => plainSum(values, k / size)),
    );
  });

  it.each([
    [50, 79],
    [101, 7],
    [3, 2],
  ])("transform %i values on a grid of %i, whatever ran in between", (length, count) => {
    const transform = gridTransform(length, { first: -0.137, step: 0.0031, count });
    const longer = noise(length + 5);
    gridTransform(length, { first: 0.2, step: 0.01, count })(longer.map(() => Number.NaN));
    expectClose(
      transform(longer),
      listOf(count, (k) => plainSum(longer.subarray(0, 2 * length), -0.137 + 0.0031 * k)),
    );
  });

  it("add weighted powers", () => {
    const powers = Float64Array.of(1, 2, 3, 4);
    addPowers(powers, Float64Array.of(3, 4, 0, -1, 2, 0, 0, 0), 2);
    expect([...powers]).toEqual([51, 4, 11, 4]);
  });

  it("add a periodogram under a Hann window, unless a sample is not a number", () => {
    const values = noise(32);
    const windowed = values.map((value, at) => value * Math.sin((Math.PI * (at >> 1)) / 32) ** 2);
    const powers = new Float64Array(32).fill(1);
    addPeriodogram(powers, values);
    addPeriodogram(powers, values.with(9, Number.NaN));
    expectClose(
      powers,
      listOf(32, (k) => 1 + Math.hypot(...plainSum(windowed, k / 32)) ** 2),
    );
  });
});
