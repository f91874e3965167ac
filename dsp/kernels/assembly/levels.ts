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
