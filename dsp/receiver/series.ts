import { type Complex, phasor } from "./complex.js";
import { combined, multiplied, zeros } from "./vectors.js";

/** One complex value for each code period. */
export interface Series {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function seriesOf(values: Complex[]): Series {
  return { re: Float64Array.from(values, ({ re }) => re), im: Float64Array.from(values, ({ im }) => im) };
}

export function valueAt({ re, im }: Series, n: number): Complex {
  return { re: re[n], im: im[n] };
}

/** The same operation on both parts. */
export function eachPart({ re, im }: Series, change: (part: Float64Array) => Float64Array): Series {
  return { re: change(re), im: change(im) };
}

/** a + b · factor */
export function added(a: Series, b: Series, factor = 1): Series {
  return { re: combined(a.re, 1, b.re, factor), im: combined(a.im, 1, b.im, factor) };
}

export function timesConstant({ re, im }: Series, factor: Complex): Series {
  return { re: combined(re, factor.re, im, -factor.im), im: combined(re, factor.im, im, factor.re) };
}

export function weighted(series: Series, weights: Float64Array): Series {
  return eachPart(series, (part) => multiplied(part, weights));
}

function multiply(a: Series, b: Series, sign: number): Series {
  const out = { re: zeros(a.re.length), im: zeros(a.re.length) };
  for (let n = 0; n < a.re.length; n++) {
    out.re[n] = a.re[n] * b.re[n] - sign * a.im[n] * b.im[n];
    out.im[n] = a.im[n] * b.re[n] + sign * a.re[n] * b.im[n];
  }
  return out;
}

export function products(a: Series, b: Series): Series {
  return multiply(a, b, 1);
}

/** a · conj(b) */
export function conjugateProducts(a: Series, b: Series): Series {
  return multiply(a, b, -1);
}

export function powers({ re, im }: Series): Float64Array {
  const out = zeros(re.length);
  for (let n = 0; n < re.length; n++) out[n] = re[n] * re[n] + im[n] * im[n];
  return out;
}

/** Of magnitude one, or zero for zero. */
export function directions(series: Series): Series {
  const factors = powers(series);
  for (let n = 0; n < factors.length; n++) factors[n] = 1 / (Math.sqrt(factors[n]) || 1);
  return weighted(series, factors);
}

/** Value n times exp(2πi · (firstTurns + n · stepTurns)). */
export function rotated({ re, im }: Series, firstTurns: number, stepTurns: number): Series {
  const out = { re: zeros(re.length), im: zeros(re.length) };
  const { re: stepRe, im: stepIm } = phasor(stepTurns);
  let { re: cos, im: sin } = phasor(firstTurns);
  for (let n = 0; n < re.length; n++) {
    out.re[n] = re[n] * cos - im[n] * sin;
    out.im[n] = im[n] * cos + re[n] * sin;
    const nextCos = cos * stepRe - sin * stepIm;
    sin = cos * stepIm + sin * stepRe;
    cos = nextCos;
  }
  return out;
}
