// Unpacks one channel, 16 output bytes at a time, by a plan that ../unpack.ts draws up.
// A plan is three vectors (bit masks, levels, sign bits), then 32 bytes for each load: its lanes, and its offset.

/** Collects the channel's bytes. Offset binary becomes two's complement as its top bits are flipped. */
export function gather(plan: usize, loadCount: u32, input: usize, advance: u32, output: usize, vectors: u32): void {
  const end = output + 16 * vectors;
  const signBits = v128.load(plan, 32);
  for (let index: u32 = 0; index < loadCount; index++) {
    const lanes = v128.load(plan + 32 * index, 48);
    let from = input + load<u32>(plan + 32 * index, 64);
    if (index === 0) {
      for (let to = output; to < end; to += 16, from += advance) {
        v128.store(to, v128.xor(signBits, i8x16.swizzle(v128.load(from), lanes)));
      }
    } else {
      for (let to = output; to < end; to += 16, from += advance) {
        v128.store(to, v128.xor(v128.load(to), i8x16.swizzle(v128.load(from), lanes)));
      }
    }
  }
}

/** For components of 1, 2 or 4 bits: each lane keeps its own bits, folds them into a nibble, and looks that up. */
export function expand(plan: usize, output: usize, vectors: u32): void {
  const end = output + 16 * vectors;
  const masks = v128.load(plan);
  const levels = v128.load(plan, 16);
  const nibble = i8x16.splat(15);
  for (let at = output; at < end; at += 16) {
    const own = v128.and(v128.load(at), masks);
    v128.store(at, i8x16.swizzle(levels, v128.and(v128.or(own, i16x8.shr_u(own, 4)), nibble)));
  }
}
