function laneSum(lanes: v128): f64 {
  const low = <f64>i32x4.extract_lane(lanes, 0) + <f64>i32x4.extract_lane(lanes, 1);
  return low + <f64>i32x4.extract_lane(lanes, 2) + <f64>i32x4.extract_lane(lanes, 3);
}

/** Of 8-bit samples. */
export function sumOfSquares(samples: usize, count: i32): f64 {
  let sums = i64x2.splat(0);
  let n = 0;
  for (; n + 8 <= count; n += 8) {
    const values = v128.load8x8_s(samples + n);
    const squares = i32x4.dot_i16x8_s(values, values);
    sums = i64x2.add(sums, i64x2.add(i64x2.extend_low_i32x4_u(squares), i64x2.extend_high_i32x4_u(squares)));
  }
  let sum = i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1);
  for (; n < count; n++) sum += <i32>load<i8>(samples + n) * load<i8>(samples + n);
  return <f64>sum;
}

/** A complex FIR of 16-bit taps over 8-bit samples, at every `stride`th sample. `taps` is a multiple of 8. */
export function demodulate(
  outRe: usize,
  outIm: usize,
  count: i32,
  samples: usize,
  stride: i32,
  tapsRe: usize,
  tapsIm: usize,
  taps: i32,
): void {
  for (let n = 0; n < count; n++) {
    let re = i32x4.splat(0);
    let im = i32x4.splat(0);
    const first = samples + n * stride;
    for (let k = 0; k < taps; k += 8) {
      const values = v128.load8x8_s(first + k);
      re = i32x4.add(re, i32x4.dot_i16x8_s(values, v128.load(tapsRe + 2 * k)));
      im = i32x4.add(im, i32x4.dot_i16x8_s(values, v128.load(tapsIm + 2 * k)));
    }
    store<f32>(outRe + 4 * n, <f32>laneSum(re));
    store<f32>(outIm + 4 * n, <f32>laneSum(im));
  }
}

/** Four cubic (Lagrange) interpolations, each of the four values from its offset, between the middle two. */
function cubic(values: usize, at0: i32, at1: i32, at2: i32, at3: i32, x: v128): v128 {
  const row0 = v128.load(values + 4 * at0);
  const row1 = v128.load(values + 4 * at1);
  const row2 = v128.load(values + 4 * at2);
  const row3 = v128.load(values + 4 * at3);
  const low01 = v128.shuffle<f32>(row0, row1, 0, 4, 1, 5);
  const low23 = v128.shuffle<f32>(row2, row3, 0, 4, 1, 5);
  const high01 = v128.shuffle<f32>(row0, row1, 2, 6, 3, 7);
  const high23 = v128.shuffle<f32>(row2, row3, 2, 6, 3, 7);
  const a = v128.shuffle<f64>(low01, low23, 0, 2);
  const b = v128.shuffle<f64>(low01, low23, 1, 3);
  const c = v128.shuffle<f64>(high01, high23, 0, 2);
  const d = v128.shuffle<f64>(high01, high23, 1, 3);
  const slope = f32x4.sub(c, b);
  const bendB = f32x4.sub(slope, f32x4.sub(b, a));
  const bendC = f32x4.sub(f32x4.sub(d, c), slope);
  const bend = f32x4.add(f32x4.add(f32x4.add(bendB, bendB), bendC), f32x4.mul(x, f32x4.sub(bendC, bendB)));
  const sag = f32x4.mul(f32x4.sub(f32x4.splat(1), x), f32x4.splat(1.0 / 6.0));
  return f32x4.add(b, f32x4.mul(x, f32x4.sub(slope, f32x4.mul(sag, bend))));
}

function advance(position: f64, step: f64, period: f64): f64 {
  const next = position + step;
  return next < period ? next : next - period;
}

/**
 * Writes envelope(position + n·step) · turn^n as pairs of 16-bit values, for `count` rounded up to 4.
 * The envelope's arrays begin one point before position 0. For complex samples each pair is followed by
 * itself times -j, so that `addBands` yields I and Q in turn.
 */
export function renderBand(
  out: usize,
  count: i32,
  envelopeRe: usize,
  envelopeIm: usize,
  position: f64,
  step: f64,
  period: f64,
  turnRe: f64,
  turnIm: f64,
  complex: bool,
): void {
  const re2 = turnRe * turnRe - turnIm * turnIm;
  const im2 = 2 * turnRe * turnIm;
  const re4 = re2 * re2 - im2 * im2;
  const im4 = 2 * re2 * im2;
  const lanesRe = f32x4(1, <f32>turnRe, <f32>re2, <f32>(re2 * turnRe - im2 * turnIm));
  const lanesIm = f32x4(0, <f32>turnIm, <f32>im2, <f32>(re2 * turnIm + im2 * turnRe));
  // Adding 1.5 · 2^23 leaves the rounded value in the low bits, far faster than a conversion.
  const rounder = f32x4.splat(12582912);
  const lowHalf = i32x4.splat(0xffff);
  // 32.32 fixed point gives index and fraction without conversions.
  const fixedStep = <i64>(step * 4294967296.0);
  const fixedPeriod = <i64>(period * 4294967296.0);
  const groupStep = 4 * step - Math.floor((4 * step) / period) * period;
  let re: f64 = 1;
  let im: f64 = 0;
  for (let n = 0; n < count; n += 4) {
    const p0 = <i64>(position * 4294967296.0);
    const p1 = p0 + fixedStep < fixedPeriod ? p0 + fixedStep : p0 + fixedStep - fixedPeriod;
    const p2 = p1 + fixedStep < fixedPeriod ? p1 + fixedStep : p1 + fixedStep - fixedPeriod;
    const p3 = p2 + fixedStep < fixedPeriod ? p2 + fixedStep : p2 + fixedStep - fixedPeriod;
    position = advance(position, groupStep, period);
    const fractions = i32x4.shr_u(i32x4(<i32>p0, <i32>p1, <i32>p2, <i32>p3), 8);
    const x = f32x4.mul(f32x4.convert_i32x4_s(fractions), f32x4.splat(1.0 / 16777216.0));
    const shapeRe = cubic(envelopeRe, <i32>(p0 >> 32), <i32>(p1 >> 32), <i32>(p2 >> 32), <i32>(p3 >> 32), x);
    const shapeIm = cubic(envelopeIm, <i32>(p0 >> 32), <i32>(p1 >> 32), <i32>(p2 >> 32), <i32>(p3 >> 32), x);

    const groupRe = f32x4.splat(<f32>re);
    const groupIm = f32x4.splat(<f32>im);
    const cos = f32x4.sub(f32x4.mul(groupRe, lanesRe), f32x4.mul(groupIm, lanesIm));
    const sin = f32x4.add(f32x4.mul(groupRe, lanesIm), f32x4.mul(groupIm, lanesRe));
    const nextRe = re * re4 - im * im4;
    im = re * im4 + im * re4;
    re = nextRe;

    const valueRe = f32x4.add(f32x4.sub(f32x4.mul(shapeRe, cos), f32x4.mul(shapeIm, sin)), rounder);
    const valueIm = f32x4.add(f32x4.add(f32x4.mul(shapeRe, sin), f32x4.mul(shapeIm, cos)), rounder);
    const pairs = v128.or(v128.and(valueRe, lowHalf), i32x4.shl(valueIm, 16));
    if (complex) {
      const turned = v128.or(v128.and(valueIm, lowHalf), i32x4.shl(i32x4.neg(valueRe), 16));
      v128.store(out + 8 * n, v128.shuffle<i32>(pairs, turned, 0, 4, 1, 5));
      v128.store(out + 8 * n, v128.shuffle<i32>(pairs, turned, 2, 6, 3, 7), 16);
    } else {
      v128.store(out + 4 * n, pairs);
    }
  }
}

function weighted(first: usize, second: usize, firstWeight: v128, secondWeight: v128, scale: v128): v128 {
  const sum = i32x4.add(
    i32x4.dot_i16x8_s(v128.load(first), firstWeight),
    i32x4.dot_i16x8_s(v128.load(second), secondWeight),
  );
  return f32x4.mul(f32x4.convert_i32x4_s(sum), scale);
}

/** Adds scale · Re(first[n] · firstWeight + second[n] · secondWeight) to the floats at `sum`. */
export function addBands(
  sum: usize,
  count: i32,
  first: usize,
  firstRe: i32,
  firstIm: i32,
  second: usize,
  secondRe: i32,
  secondIm: i32,
  scale: f32,
): void {
  const firstWeight = i32x4.splat((firstRe & 0xffff) | (-firstIm << 16));
  const secondWeight = i32x4.splat((secondRe & 0xffff) | (-secondIm << 16));
  const scales = f32x4.splat(scale);
  const end = sum + 4 * count;
  for (; sum + 32 <= end; sum += 32, first += 32, second += 32) {
    const early = weighted(first, second, firstWeight, secondWeight, scales);
    const late = weighted(first + 16, second + 16, firstWeight, secondWeight, scales);
    v128.store(sum, f32x4.add(v128.load(sum), early));
    v128.store(sum, f32x4.add(v128.load(sum, 16), late), 16);
  }
  for (; sum < end; sum += 4, first += 4, second += 4) {
    const value = f32x4.extract_lane(weighted(first, second, firstWeight, secondWeight, scales), 0);
    store<f32>(sum, load<f32>(sum) + value);
  }
}
