// The receiver's per-sample loops. Arguments of type usize are byte addresses; complex arrays alternate re and im.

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

/** The totals of four vectors' lanes, as one vector. */
function totals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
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

/** The totals of four vectors' integer lanes, as one vector of floats. */
function integerTotals(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(v128.shuffle<i32>(a, b, 0, 4, 1, 5), v128.shuffle<i32>(a, b, 2, 6, 3, 7));
  const cd = i32x4.add(v128.shuffle<i32>(c, d, 0, 4, 1, 5), v128.shuffle<i32>(c, d, 2, 6, 3, 7));
  return f32x4.convert_i32x4_s(i32x4.add(v128.shuffle<i64>(ab, cd, 0, 2), v128.shuffle<i64>(ab, cd, 1, 3)));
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
  const reversal = i8x16(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);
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
      const late = i8x16.swizzle(v128.load8x8_s(back), reversal);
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

/** A bit for each lane whose magnitude reaches the limit. Unsigned, so that the most negative integer counts. */
function largeLanes<T>(values: v128, limits: v128): i32 {
  if (isFloat<T>()) return i32x4.bitmask(f32x4.ge(f32x4.abs(values), limits));
  if (sizeof<T>() === 1) return i8x16.bitmask(i8x16.ge_u(i8x16.abs(values), limits));
  return i16x8.bitmask(i16x8.ge_u(i16x8.abs(values), limits));
}

function countLarge<T>(input: usize, count: i32, limits: v128): i32 {
  const lanes = 16 / i32(sizeof<T>());
  const end = input + usize(count / lanes) * 16;
  let large = 0;
  for (let at = input; at < end; at += 16) large += popcnt(largeLanes<T>(v128.load(at), limits));
  return large + popcnt(largeLanes<T>(v128.load(end), limits) & ((1 << (count % lanes)) - 1));
}

export function countLargeInt8(input: usize, count: i32, limit: f32): i32 {
  return countLarge<i8>(input, count, i8x16.splat(i8(i32(limit))));
}

export function countLargeInt16(input: usize, count: i32, limit: f32): i32 {
  return countLarge<i16>(input, count, i16x8.splat(i16(i32(limit))));
}

export function countLargeFloat(input: usize, count: i32, limit: f32): i32 {
  return countLarge<f32>(input, count, f32x4.splat(limit));
}

// In what follows `length` counts complex samples, and a replica of odd length is followed by a zero.

/** Σ conj(prompt) · x and Σ conj(slope) · x. */
function correlate(samples: usize, prompt: usize, slope: usize, length: i32): v128 {
  let promptRe = f32x4.splat(0);
  let promptIm = promptRe;
  let slopeRe = promptRe;
  let slopeIm = promptRe;
  for (let at: usize = 0; at < usize(length) * 8; at += 16) {
    const x = v128.load(samples + at);
    const swapped = v128.shuffle<f32>(x, x, 1, 0, 3, 2);
    const p = v128.load(prompt + at);
    const s = v128.load(slope + at);
    promptRe = f32x4.add(promptRe, f32x4.mul(p, x));
    promptIm = f32x4.add(promptIm, f32x4.mul(p, swapped));
    slopeRe = f32x4.add(slopeRe, f32x4.mul(s, x));
    slopeIm = f32x4.add(slopeIm, f32x4.mul(s, swapped));
  }
  const signs = f32x4(1, -1, 1, -1);
  return totals(promptRe, f32x4.mul(promptIm, signs), slopeRe, f32x4.mul(slopeIm, signs));
}

/** x -= (re + i·im) · model */
export function subtract(samples: usize, model: usize, length: i32, re: f32, im: f32): void {
  const direct = f32x4.splat(re);
  const crossed = f32x4.mul(f32x4.splat(im), f32x4(-1, 1, -1, 1));
  for (let at: usize = 0; at < usize(length) * 8; at += 16) {
    const m = v128.load(model + at);
    const product = f32x4.add(f32x4.mul(m, direct), f32x4.mul(v128.shuffle<f32>(m, m, 1, 0, 3, 2), crossed));
    v128.store(samples + at, f32x4.sub(v128.load(samples + at), product));
  }
}

/**
 * Correlates consecutive periods, and writes the prompt's and the slope's sum for each. Unless `model` is 0, it also
 * subtracts the model times the prompt's sum times (re + i·im), while the period is still in the cache.
 */
export function fitPeriods(
  samples: usize,
  length: i32,
  periods: i32,
  prompt: usize,
  slope: usize,
  sums: usize,
  model: usize,
  re: f32,
  im: f32,
): void {
  for (let period: usize = 0; period < usize(periods); period++) {
    const at = samples + period * usize(length) * 8;
    const sum = correlate(at, prompt, slope, length);
    v128.store(sums + period * 16, sum);
    const sumRe = f32x4.extract_lane(sum, 0);
    const sumIm = f32x4.extract_lane(sum, 1);
    if (model === 0 || !(Mathf.abs(sumRe + sumIm) < f32.MAX_VALUE)) continue;
    subtract(at, model, length, sumRe * re - sumIm * im, sumRe * im + sumIm * re);
  }
}
