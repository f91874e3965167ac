import type { Track } from "./types.js";

/** A track as sums over blocks of `size` steps, counting the points that it has. */
export interface Blocks {
  size: number;
  counts: Uint8Array;
  valueSums: Float64Array;
  indexSums: Float64Array;
}

const COARSE_SIZE = 32;
const MIN_BLOCKS_IN_WINDOW = 32;

const made = new WeakMap<Track, Map<number, Blocks>>();

/** For windows of m steps. Long windows that start under 32 steps apart are all but the same, so they move by blocks. */
export function blocksFor(track: Track, m: number): Blocks {
  const size = m % COARSE_SIZE === 0 && m >= COARSE_SIZE * MIN_BLOCKS_IN_WINDOW ? COARSE_SIZE : 1;
  const bySize = made.get(track) ?? new Map<number, Blocks>();
  const blocks = bySize.get(size) ?? sumBlocks(track, size);
  made.set(track, bySize.set(size, blocks));
  return blocks;
}

function sumBlocks({ levelledS, mask }: Track, size: number): Blocks {
  const length = Math.floor(mask.length / size);
  const counts = new Uint8Array(length);
  const valueSums = new Float64Array(length);
  const indexSums = new Float64Array(length);
  for (let block = 0; block < length; block++) {
    for (let i = block * size; i < (block + 1) * size; i++) {
      counts[block] += mask[i];
      valueSums[block] += levelledS[i];
      indexSums[block] += mask[i] * i;
    }
  }
  return { size, counts, valueSums, indexSums };
}
