/** Eight floats, shifted, rounded and saturated to 16 bits. They must lie within ±2^22. */
function rounded(values: usize, bias: v128): v128 {
  // Adding 1.5 · 2^23 leaves the rounded value in the low bits, far faster than a conversion.
  const rounder = f32x4.splat(12582912);
  const early = i32x4.sub(f32x4.add(f32x4.add(v128.load(values), bias), rounder), rounder);
  const late = i32x4.sub(f32x4.add(f32x4.add(v128.load(values, 16), bias), rounder), rounder);
  return i16x8.narrow_i32x4_s(early, late);
}

/**
 * Writes `count` values, rounded up to 16, as 16-bit integers if `bits` is 16 and as bytes otherwise.
 * 8 and 16 bits round to the nearest step. Fewer have no level at zero: they count odd half steps.
 */
export function quantise(out: usize, count: i32, values: usize, bias: f32, bits: i32): void {
  const top = (1 << (bits - 1)) - 1;
  const end = values + 4 * count;
  const biases = f32x4.splat(bits < 8 ? bias - 0.5 : bias);
  if (bits === 16) {
    const lowest = i16x8.splat(<i16>-top);
    for (; values < end; values += 32, out += 16) v128.store(out, i16x8.max_s(rounded(values, biases), lowest));
    return;
  }
  const lowest = i8x16.splat(<i8>(bits < 8 ? -top - 1 : -top));
  const highest = i8x16.splat(<i8>top);
  const one = i8x16.splat(1);
  for (; values < end; values += 64, out += 16) {
    const steps = i8x16.narrow_i16x8_s(rounded(values, biases), rounded(values + 32, biases));
    const level = i8x16.min_s(i8x16.max_s(steps, lowest), highest);
    v128.store(out, bits < 8 ? i8x16.add(i8x16.add(level, level), one) : level);
  }
}
