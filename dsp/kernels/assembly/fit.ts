import { totals } from "./totals";

// `length` counts complex samples, and a replica of odd length is followed by a zero.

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
