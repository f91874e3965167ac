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

function threeDots(a: v128, b: v128, c: v128, aTaps: v128, bTaps: v128, cTaps: v128): v128 {
  return accumulate<i8>(accumulate<i8>(i32x4.dot_i16x8_s(a, aTaps), b, bTaps), c, cTaps);
}

/**
 * filterMirrored for a filter that is three steps of up to 16 values long, once a zero is put at each end. Each step's
 * head and reversed tail are loaded once, and serve three outputs. Group k of `taps` is for the head of step k, whose
 * mirror image is the tail of step 2 - k.
 */
export function filterThreeSteps(
  input: usize,
  step: i32,
  taps: usize,
  _groups: i32,
  count: i32,
  first: usize,
  second: usize,
): void {
  const firstRe0 = v128.load(taps);
  const firstIm0 = v128.load(taps, 16);
  const secondRe0 = v128.load(taps, 32);
  const secondIm0 = v128.load(taps, 48);
  const firstRe1 = v128.load(taps, 64);
  const firstIm1 = v128.load(taps, 80);
  const secondRe1 = v128.load(taps, 96);
  const secondIm1 = v128.load(taps, 112);
  const firstRe2 = v128.load(taps, 128);
  const firstIm2 = v128.load(taps, 144);
  const secondRe2 = v128.load(taps, 160);
  const secondIm2 = v128.load(taps, 176);
  let at = input - 1 + 2 * usize(step);
  let head0 = v128.load8x8_s(at - 2 * usize(step));
  let tail0 = reversed(v128.load8x8_s(at - usize(step) - 8));
  let head1 = v128.load8x8_s(at - usize(step));
  let tail1 = reversed(v128.load8x8_s(at - 8));
  for (let out: usize = 0; out < usize(count) * 8; out += 8) {
    const head2 = v128.load8x8_s(at);
    at += usize(step);
    const tail2 = reversed(v128.load8x8_s(at - 8));
    let a = i16x8.add(head0, tail2);
    let b = i16x8.add(head1, tail1);
    let c = i16x8.add(head2, tail0);
    const firstRe = threeDots(a, b, c, firstRe0, firstRe1, firstRe2);
    const secondRe = threeDots(a, b, c, secondRe0, secondRe1, secondRe2);
    a = i16x8.sub(head0, tail2);
    b = i16x8.sub(head1, tail1);
    c = i16x8.sub(head2, tail0);
    const firstIm = threeDots(a, b, c, firstIm0, firstIm1, firstIm2);
    const secondIm = threeDots(a, b, c, secondIm0, secondIm1, secondIm2);
    const outputs = integerTotals(firstRe, firstIm, secondRe, secondIm);
    v128.store64_lane(first + out, outputs, 0);
    v128.store64_lane(second + out, outputs, 1);
    head0 = head1;
    tail0 = tail1;
    head1 = head2;
    tail1 = tail2;
  }
}

export function filterInt16(input: usize, step: i32, taps: usize, groups: i32, count: i32, a: usize, b: usize): void {
  filter<i16>(input, step, taps, groups, count, a, b);
}

export function filterFloat(input: usize, step: i32, taps: usize, groups: i32, count: i32, a: usize, b: usize): void {
  filter<f32>(input, step, taps, groups, count, a, b);
}
