import type { Track } from "./types.js";

/** Drops the gaps at both ends; `skipped` is the length of the first. */
export function trackOf(values: ArrayLike<number>): Track & { skipped: number } {
  const all = values instanceof Float64Array ? values : Float64Array.from(values);
  const skipped = Math.max(0, all.findIndex(Number.isFinite));
  const phaseS = all.subarray(skipped, all.findLastIndex(Number.isFinite) + 1);
  const levelledS = new Float64Array(phaseS.length);
  const mask = new Uint8Array(phaseS.length);
  const slopeS = (phaseS[phaseS.length - 1] - phaseS[0]) / Math.max(1, phaseS.length - 1);
  let present = 0;
  for (let i = 0; i < phaseS.length; i++) {
    if (Number.isNaN(phaseS[i])) continue;
    levelledS[i] = phaseS[i] - phaseS[0] - slopeS * i;
    mask[i] = 1;
    present++;
  }
  return { phaseS, levelledS, mask, present, skipped };
}

/** 1, 2, 4 and so on, up to `limit`. */
export function octavesUpTo(limit: number): number[] {
  const factors: number[] = [];
  for (let m = 1; m <= limit; m *= 2) factors.push(m);
  return factors;
}
