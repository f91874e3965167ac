// Complex doubles, one to a vector.

function product(a: v128, b: v128): v128 {
  const crossed = f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), v128.shuffle<f64>(b, b, 1, 1));
  return f64x2.add(f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)), v128.xor(crossed, f64x2(-0, 0)));
}

/** out[n] = a[n] · b[n] */
export function multiply(out: usize, a: usize, b: usize, count: i32): void {
  for (let at: usize = 0; at < usize(count) * 16; at += 16) {
    v128.store(out + at, product(v128.load(a + at), v128.load(b + at)));
  }
}

/** out[k] = exp(2πi · (linear · n + square · n²)), for n = first + k. */
export function chirp(out: usize, first: i32, count: i32, linear: f64, square: f64): void {
  for (let k = 0; k < count; k++) {
    const n = f64(first + k);
    const turns = linear * n + square * n * n;
    const rad = 2 * Math.PI * (turns - nearest(turns));
    f64.store(out + usize(k) * 16, Math.cos(rad));
    f64.store(out + usize(k) * 16, Math.sin(rad), 8);
  }
}

/**
 * The Fourier transform of `values` in place (Stockham, radix 2). `spare` is as long, and `twiddles` holds
 * exp(-2πi · k / size) for k below size / 2.
 */
export function transform(values: usize, spare: usize, twiddles: usize, size: i32): void {
  const half = usize(size) * 8;
  let from = values;
  let to = spare;
  for (let run: usize = 16; run <= half; run *= 2) {
    for (let start: usize = 0; start < half; start += run) {
      const twiddle = v128.load(twiddles + start);
      for (let at = start; at < start + run; at += 16) {
        const a = v128.load(from + at);
        const b = v128.load(from + at + half);
        v128.store(to + at + start, f64x2.add(a, b));
        v128.store(to + at + start + run, product(f64x2.sub(a, b), twiddle));
      }
    }
    const written = to;
    to = from;
    from = written;
  }
  if (from !== values) memory.copy(values, from, 2 * half);
}

/** out[k] = values[-k] / size, counting modulo the size: this turns a forward transform into the inverse one. */
export function readBackwards(out: usize, values: usize, size: i32, count: i32): void {
  const scale = f64x2.splat(1 / f64(size));
  for (let k = 0; k < count; k++) {
    v128.store(out + usize(k) * 16, f64x2.mul(v128.load(values + usize(-k & (size - 1)) * 16), scale));
  }
}

/** Multiplies by a Hann window, which is (1 - cos) / 2. `twiddles` is as for `transform`. */
export function applyHann(values: usize, twiddles: usize, size: i32): void {
  const half = usize(size) * 8;
  for (let at: usize = 0; at < half; at += 16) {
    const halfCos = f64.load(twiddles + at) / 2;
    v128.store(values + at, f64x2.mul(v128.load(values + at), f64x2.splat(0.5 - halfCos)));
    v128.store(values + at + half, f64x2.mul(v128.load(values + at + half), f64x2.splat(0.5 + halfCos)));
  }
}

/** Adds the squared magnitudes of `values`, times `weight`, to the real array `powers`. */
export function addPowers(powers: usize, values: usize, count: i32, weight: f64): void {
  for (let k: usize = 0; k < usize(count); k++) {
    const re = f64.load(values + k * 16);
    const im = f64.load(values + k * 16, 8);
    f64.store(powers + k * 8, f64.load(powers + k * 8) + weight * (re * re + im * im));
  }
}
