/** The output function of SplitMix64 (Steele, Lea and Flood, 2014). */
function mix(value: u64): u64 {
  const first = (value ^ (value >> 30)) * (((<u64>0xbf58476d) << 32) | 0x1ce4e5b9);
  const second = (first ^ (first >> 27)) * (((<u64>0x94d049bb) << 32) | 0x133111eb);
  return second ^ (second >> 31);
}

function seedLanes(key: u64, word: u64): v128 {
  return i64x2(mix(key + mix(2 * word + 1)), mix(key + mix(2 * word + 2)));
}

/** The four levels whose byte offsets stand at `offsets`. The table of levels is at address 0. */
function lookUp(offsets: usize): v128 {
  const one = v128.load32_zero(load<u16>(offsets));
  const two = v128.load32_lane(load<u16>(offsets, 2), one, 1);
  const three = v128.load32_lane(load<u16>(offsets, 4), two, 2);
  return v128.load32_lane(load<u16>(offsets, 6), three, 3);
}

/**
 * Writes `count` floats, rounded up to 16. Four xoshiro128+ generators (Blackman and Vigna, 2021) pick from 4096
 * equally likely levels. A Hadamard transform of each four keeps them uncorrelated, doubles their size and fills
 * in the tails. `scratch` holds two bytes a value.
 */
export function whiteNoise(out: usize, count: i32, scratch: usize, keyHigh: u32, keyLow: u32, chunk: u32): void {
  const key = mix((((<u64>keyHigh) << 32) | keyLow) + mix(chunk));
  let s0 = seedLanes(key, 0);
  let s1 = seedLanes(key, 1);
  let s2 = seedLanes(key, 2);
  let s3 = seedLanes(key, 3);
  const offsetMask = i16x8.splat(0x3ffc);
  const scratchEnd = scratch + 2 * ((count + 15) & ~15);
  for (let at = scratch; at < scratchEnd; at += 16) {
    v128.store(at, v128.and(i16x8.shr_u(i32x4.add(s0, s3), 2), offsetMask));
    const shifted = i32x4.shl(s1, 9);
    s2 = v128.xor(s2, s0);
    s3 = v128.xor(s3, s1);
    s1 = v128.xor(s1, s2);
    s0 = v128.xor(s0, s3);
    s2 = v128.xor(s2, shifted);
    s3 = v128.or(i32x4.shl(s3, 11), i32x4.shr_u(s3, 21));
  }
  for (let at = scratch; at < scratchEnd; at += 32, out += 64) {
    const a = lookUp(at);
    const b = lookUp(at + 8);
    const c = lookUp(at + 16);
    const d = lookUp(at + 24);
    v128.store(out, f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
    v128.store(out, f32x4.add(f32x4.sub(a, b), f32x4.sub(c, d)), 16);
    v128.store(out, f32x4.sub(f32x4.add(a, b), f32x4.add(c, d)), 32);
    v128.store(out, f32x4.sub(f32x4.sub(a, b), f32x4.sub(c, d)), 48);
  }
}

/** out[n] = Σ taps[k] · white[n - k·stride], for `count` rounded up to 16. History lies before `white`. */
export function colourNoise(out: usize, count: i32, white: usize, taps: usize, tapCount: i32, stride: i32): void {
  for (let n = 0; n < count; n += 16) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let k = 0, at = white + 4 * n; k < tapCount; k++, at -= 4 * stride) {
      const tap = v128.load32_splat(taps + 4 * k);
      a = f32x4.add(a, f32x4.mul(tap, v128.load(at)));
      b = f32x4.add(b, f32x4.mul(tap, v128.load(at, 16)));
      c = f32x4.add(c, f32x4.mul(tap, v128.load(at, 32)));
      d = f32x4.add(d, f32x4.mul(tap, v128.load(at, 48)));
    }
    v128.store(out + 4 * n, a);
    v128.store(out + 4 * n, b, 16);
    v128.store(out + 4 * n, c, 32);
    v128.store(out + 4 * n, d, 48);
  }
}
