/**
 * Samples `from` to `to` of a table of complex doubles and of its derivative, by Lagrange's cubic. Sample n lies
 * `first + n · step` points after the table's second. The carrier starts at (cos, sin), and is multiplied by
 * (turnRe, turnIm) for each sample.
 */
export function interpolate(
  table: usize,
  points: i32,
  first: f64,
  step: f64,
  from: i32,
  to: i32,
  cos: f64,
  sin: f64,
  turnRe: f64,
  turnIm: f64,
  slopeScale: f64,
  values: usize,
  slopes: usize,
): void {
  let carrierRe = cos;
  let carrierIm = sin;
  for (let n = from; n < to; n++) {
    const position = first + f64(n) * step;
    const point = min(i32(position), points - 1);
    const x = position - f64(point);
    const at = table + usize(point) * 16;
    const before = v128.load(at);
    const c0 = v128.load(at, 16);
    const after = v128.load(at, 32);
    const c2 = f64x2.sub(scaled(f64x2.add(before, after), 0.5), c0);
    const c3 = scaled(addScaled(f64x2.sub(v128.load(at, 48), before), f64x2.sub(c0, after), 3), 1.0 / 6);
    const c1 = f64x2.sub(f64x2.sub(f64x2.sub(after, c0), c2), c3);
    const value = addScaled(c0, addScaled(c1, addScaled(c2, c3, x), x), x);
    const slope = addScaled(c1, addScaled(scaled(c2, 2), c3, 3 * x), x);
    storeProduct(values + usize(n) * 8, value, carrierRe, carrierIm);
    storeProduct(slopes + usize(n) * 8, scaled(slope, slopeScale), carrierRe, carrierIm);
    const nextRe = carrierRe * turnRe - carrierIm * turnIm;
    carrierIm = carrierRe * turnIm + carrierIm * turnRe;
    carrierRe = nextRe;
  }
}

function scaled(value: v128, factor: f64): v128 {
  return f64x2.mul(value, f64x2.splat(factor));
}

function addScaled(sum: v128, value: v128, factor: f64): v128 {
  return f64x2.add(sum, scaled(value, factor));
}

/** Stores value · (re + i·im) as floats. */
function storeProduct(at: usize, value: v128, re: f64, im: f64): void {
  const valueRe = f64x2.extract_lane(value, 0);
  const valueIm = f64x2.extract_lane(value, 1);
  f32.store(at, f32(valueRe * re - valueIm * im));
  f32.store(at, f32(valueRe * im + valueIm * re), 4);
}

/** Writes three doubles: the re and im of Σ conj(a) · b, and the sum of its real parts times their indices. */
export function innerProduct(a: usize, b: usize, length: i32, sums: usize): void {
  let re: f64 = 0;
  let im: f64 = 0;
  let moment: f64 = 0;
  for (let n = 0; n < length; n++) {
    const at = usize(n) * 8;
    const aRe = f64(f32.load(a + at));
    const aIm = f64(f32.load(a + at, 4));
    const bRe = f64(f32.load(b + at));
    const bIm = f64(f32.load(b + at, 4));
    const product = aRe * bRe + aIm * bIm;
    re += product;
    im += aRe * bIm - aIm * bRe;
    moment += f64(n) * product;
  }
  f64.store(sums, re);
  f64.store(sums, im, 8);
  f64.store(sums, moment, 16);
}
