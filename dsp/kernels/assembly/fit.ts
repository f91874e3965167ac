import { totals } from "./totals";

// `length` counts complex samples, and a replica of odd length is followed by a zero.

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

function swapped(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 1, 0, 3, 2);
}

/** Writes Σ conj(prompt) · x and Σ conj(slope) · x for two periods, which share the loads of the replicas. */
function correlatePair(a: usize, b: usize, prompt: usize, slope: usize, length: i32, sums: usize): void {
  let aPromptRe = f32x4.splat(0);
  let aPromptIm = aPromptRe;
  let aSlopeRe = aPromptRe;
  let aSlopeIm = aPromptRe;
  let bPromptRe = aPromptRe;
  let bPromptIm = aPromptRe;
  let bSlopeRe = aPromptRe;
  let bSlopeIm = aPromptRe;
  for (let at: usize = 0; at < usize(length) * 8; at += 16) {
    const p = v128.load(prompt + at);
    const s = v128.load(slope + at);
    let x = v128.load(a + at);
    aPromptRe = addProduct(aPromptRe, p, x);
    aSlopeRe = addProduct(aSlopeRe, s, x);
    x = swapped(x);
    aPromptIm = addProduct(aPromptIm, p, x);
    aSlopeIm = addProduct(aSlopeIm, s, x);
    x = v128.load(b + at);
    bPromptRe = addProduct(bPromptRe, p, x);
    bSlopeRe = addProduct(bSlopeRe, s, x);
    x = swapped(x);
    bPromptIm = addProduct(bPromptIm, p, x);
    bSlopeIm = addProduct(bSlopeIm, s, x);
  }
  const signs = f32x4(1, -1, 1, -1);
  v128.store(sums, totals(aPromptRe, f32x4.mul(aPromptIm, signs), aSlopeRe, f32x4.mul(aSlopeIm, signs)));
  v128.store(sums, totals(bPromptRe, f32x4.mul(bPromptIm, signs), bSlopeRe, f32x4.mul(bSlopeIm, signs)), 16);
}

/** x -=  (re + i·im) · model */
export function subtract(samples: usize, model: usize, length: i32, re: f32, im: f32): void {
  const direct = f32x4.splat(re);
  const crossed = f32x4.mul(f32x4.splat(im), f32x4(-1, 1, -1, 1));
  for (let at: usize = 0; at < usize(length) * 8; at += 16) {
    const m = v128.load(model + at);
    const product = addProduct(f32x4.mul(m, direct), swapped(m), crossed);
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
    const sum = sums + period * 16;
    // A last period without a partner is paired with itself.
    const next = period + 1 < usize(periods) ? at + usize(length) * 8 : at;
    if (period % 2 === 0) correlatePair(at, next, prompt, slope, length, sum);
    const sumRe = f32.load(sum);
    const sumIm = f32.load(sum, 4);
    if (model === 0 || !(Mathf.abs(sumRe + sumIm) < f32.MAX_VALUE)) continue;
    subtract(at, model, length, sumRe * re - sumIm * im, sumRe * im + sumIm * re);
  }
}
