import { integerTotals, totals } from "./totals";

/** Eight integer samples as 16-bit lanes, or four floats. */
function loadSamples<T>(at: usize): v128 {
  return sizeof<T>() === 1 ? v128.load8x8_s(at) : v128.load(at);
}

function accumulate<T>(sum: v128, samples: v128, taps: v128): v128 {
  if (isFloat<T>()) return f32x4.add(sum, f32x4.mul(samples, taps));
  return i32x4.add(sum, i32x4.dot_i16x8_s(samples, taps));
}

function toFloats<T>(sum: v128): v128 {
  return isFloat<T>() ? sum : f32x4.convert_i32x4_s(sum);
}

/**
 * Two complex decimating filters over the same values. `taps` holds `groups` of four vectors: the first filter's
 * re and im, then the second's. Outputs are made in pairs, which share the loads of the taps; an odd `count` makes
 * one more.
 */
function filter<T>(input: usize, step: i32, taps: usize, groups: i32, count: i32, first: usize, second: usize): void {
  const stepBytes = usize(step) * sizeof<T>();
  const tapsEnd = taps + usize(groups) * 64;
  for (let n: usize = 0; n < usize(count); n += 2) {
    let a0 = i32x4.splat(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let b0 = a0;
    let b1 = a0;
    let b2 = a0;
    let b3 = a0;
    let at = input + n * stepBytes;
    let tap = taps;
    do {
      const a = loadSamples<T>(at);
      const b = loadSamples<T>(at + stepBytes);
      let weights = v128.load(tap);
      a0 = accumulate<T>(a0, a, weights);
      b0 = accumulate<T>(b0, b, weights);
      weights = v128.load(tap, 16);
      a1 = accumulate<T>(a1, a, weights);
      b1 = accumulate<T>(b1, b, weights);
      weights = v128.load(tap, 32);
      a2 = accumulate<T>(a2, a, weights);
      b2 = accumulate<T>(b2, b, weights);
      weights = v128.load(tap, 48);
      a3 = accumulate<T>(a3, a, weights);
      b3 = accumulate<T>(b3, b, weights);
      at += sizeof<T>() === 1 ? 8 : 16;
      tap += 64;
    } while (tap < tapsEnd);
    v128.store(first + n * 8, totals(toFloats<T>(a0), toFloats<T>(a1), toFloats<T>(b0), toFloats<T>(b1)));
    v128.store(second + n * 8, totals(toFloats<T>(a2), toFloats<T>(a3), toFloats<T>(b2), toFloats<T>(b3)));
  }
}

export function filterInt8(input: usize, step: i32, taps: usize, groups: i32, count: i32, a: usize, b: usize): void {
  filter<i8>(input, step, taps, groups, count, a, b);
}

function reversed(values: v128): v128 {
  return i8x16.swizzle(values, i8x16(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1));
}

function threeDots(a: v128, b: v128, c: v128, aTaps: v128, bTaps: v128, cTaps: v128): v128 {
  return accumulate<i8>(accumulate<i8>(i32x4.dot_i16x8_s(a, aTaps), b, bTaps), c, cTaps);
}

/** filterMirrored for three groups, which is the usual signal at 8 Msps, with the inner loop written out. */
function filterThreeGroups(
  input: usize,
  step: i32,
  taps: usize,
  count: i32,
  first: usize,
  second: usize,
  last: i32,
): void {
  let front = input;
  for (let at: usize = 0; at < usize(count) * 8; at += 8) {
    const back = front + usize(last - 23);
    const early0 = v128.load8x8_s(front);
    const early1 = v128.load8x8_s(front, 8);
    const early2 = v128.load8x8_s(front, 16);
    const late0 = reversed(v128.load8x8_s(back, 16));
    const late1 = reversed(v128.load8x8_s(back, 8));
    const late2 = reversed(v128.load8x8_s(back));
    let a = i16x8.add(early0, late0);
    let b = i16x8.add(early1, late1);
    let c = i16x8.add(early2, late2);
    const firstRe = threeDots(a, b, c, v128.load(taps), v128.load(taps, 64), v128.load(taps, 128));
    const secondRe = threeDots(a, b, c, v128.load(taps, 32), v128.load(taps, 96), v128.load(taps, 160));
    a = i16x8.sub(early0, late0);
    b = i16x8.sub(early1, late1);
    c = i16x8.sub(early2, late2);
    const firstIm = threeDots(a, b, c, v128.load(taps, 16), v128.load(taps, 80), v128.load(taps, 144));
    const secondIm = threeDots(a, b, c, v128.load(taps, 48), v128.load(taps, 112), v128.load(taps, 176));
    const outputs = integerTotals(firstRe, firstIm, secondRe, secondIm);
    v128.store64_lane(first + at, outputs, 0);
    v128.store64_lane(second + at, outputs, 1);
    front += usize(step);
  }
}

/**
 * The same as filterInt8 for real samples, in two thirds of the time. A linear-phase filter's re is even and its im
 * odd, so a value and its mirror image share one multiplication. `taps` holds only the first half of the filter, and
 * `last` is the index of its last tap.
 */
export function filterMirrored(
  input: usize,
  step: i32,
  taps: usize,
  groups: i32,
  count: i32,
  first: usize,
  second: usize,
  last: i32,
): void {
  if (groups === 3) {
    filterThreeGroups(input, step, taps, count, first, second, last);
    return;
  }
  const tapsEnd = taps + usize(groups) * 64;
  for (let n: usize = 0; n < usize(count); n++) {
    let firstRe = i32x4.splat(0);
    let firstIm = firstRe;
    let secondRe = firstRe;
    let secondIm = firstRe;
    let front = input + n * usize(step);
    let back = front + usize(last) - 7;
    let tap = taps;
    do {
      const early = v128.load8x8_s(front);
      const late = reversed(v128.load8x8_s(back));
      const even = i16x8.add(early, late);
      const odd = i16x8.sub(early, late);
      firstRe = accumulate<i8>(firstRe, even, v128.load(tap));
      firstIm = accumulate<i8>(firstIm, odd, v128.load(tap, 16));
      secondRe = accumulate<i8>(secondRe, even, v128.load(tap, 32));
      secondIm = accumulate<i8>(secondIm, odd, v128.load(tap, 48));
      front += 8;
      back -= 8;
      tap += 64;
    } while (tap < tapsEnd);
    const outputs = integerTotals(firstRe, firstIm, secondRe, secondIm);
    v128.store64_lane(first + n * 8, outputs, 0);
    v128.store64_lane(second + n * 8, outputs, 1);
  }
}

export function filterInt16(input: usize, step: i32, taps: usize, groups: i32, count: i32, a: usize, b: usize): void {
  filter<i16>(input, step, taps, groups, count, a, b);
}

export function filterFloat(input: usize, step: i32, taps: usize, groups: i32, count: i32, a: usize, b: usize): void {
  filter<f32>(input, step, taps, groups, count, a, b);
}
