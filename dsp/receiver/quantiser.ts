import type { SampleFormat } from "../samples.js";

/** With this many bits or fewer, samples are odd integers, and the quantiser's curve matters. */
const FEW_BITS = 4;
const GAIN_TABLE = { reachSigmas: 6, points: 256, angles: 4 };

export function hasFewBits({ bits }: Pick<SampleFormat, "bits">): boolean {
  return bits <= FEW_BITS;
}

/** The magnitude from which values are counted: the clipping level, or with few bits the outer half of the range. */
export function countedLevel(format: SampleFormat): number | undefined {
  return hasFewBits(format) ? 2 ** (format.bits - 1) + 1 : format.fullScale;
}

function normalDensity(x: number): number {
  return Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
}

/** The x that a standard normal value exceeds in magnitude with this probability, by integrating outwards. */
function normalBound(probability: number): number {
  const step = 0.005;
  let x = step;
  for (let outside = 1 - 2 * step * normalDensity(0); outside > probability && x < 6; x += step) {
    outside -= 2 * step * normalDensity(x + step / 2);
  }
  return x;
}

/** The rms of a few-bit quantiser's input, taken as Gaussian, from the share of values that reach `countedLevel`. */
export function inputRms({ bits }: SampleFormat, countedShare: number): number {
  // One bit has a single threshold, at zero, so the level does not matter.
  return bits === 1 ? 1 : 2 ** (bits - 1) / normalBound(countedShare);
}

/** The slope of the mean output at an input `level` under Gaussian noise. Each threshold is a step of 2. */
export function quantiserSlope({ bits }: Pick<SampleFormat, "bits">, level: number, noiseRms: number): number {
  const last = 2 ** bits - 2;
  let slope = 0;
  for (let threshold = -last; threshold <= last; threshold += 2) {
    slope += (2 * normalDensity((threshold - level) / noiseRms)) / noiseRms;
  }
  return slope;
}

/** The quantiser's gain for a carrier in Gaussian noise (its describing function), by the amplitude's square. */
export function carrierGain(format: SampleFormat, noiseRms: number): (squared: number) => number {
  const stepSquared = (GAIN_TABLE.reachSigmas * noiseRms) ** 2 / GAIN_TABLE.points;
  const gains = Float64Array.from({ length: GAIN_TABLE.points + 1 }, (_, point) => {
    let gain = 0;
    for (let n = 0; n < GAIN_TABLE.angles; n++) {
      const rad = ((n + 0.5) * Math.PI) / 2 / GAIN_TABLE.angles;
      gain += 2 * Math.sin(rad) ** 2 * quantiserSlope(format, Math.sqrt(point * stepSquared) * Math.cos(rad), noiseRms);
    }
    return gain / GAIN_TABLE.angles;
  });
  return (squared) => {
    const position = Math.min(squared / stepSquared, GAIN_TABLE.points);
    const point = Math.min(Math.floor(position), GAIN_TABLE.points - 1);
    return gains[point] + (position - point) * (gains[point + 1] - gains[point]);
  };
}
