import type { Track } from "./types.js";

/**
 * The largest peak-to-peak phase in any window of m + 1 points, for each of the ascending `factors` that the track can
 * hold. `stepS` is added to the phase at each step. Windows with fewer than two values do not count.
 */
export function largestSwings(track: Track, factors: number[], stepS: number): { swingS: number; windows: number }[] {
  const { phaseS, mask } = track;
  // The extremes from each index to `reach` steps on. One pass can double the reach.
  const highs = new Float64Array(mask.length);
  const lows = new Float64Array(mask.length);
  for (let i = 0; i < mask.length; i++) {
    highs[i] = mask[i] ? phaseS[i] + stepS * i : Number.NEGATIVE_INFINITY;
    lows[i] = mask[i] ? highs[i] : Number.POSITIVE_INFINITY;
  }
  let reach = 0;
  return factors.map((m) => {
    let swingS = 0;

    while (reach < m) {
      const by = Math.min(reach + 1, m - reach);
      reach += by;
      swingS = widen(highs, lows, by, mask.length - reach);
    }
    return { swingS, windows: track.present === mask.length ? mask.length - m : usableWindows(mask, m) };
  });
}

/** Joins each of the first `windows` windows to the one `by` steps on, and gives the largest swing. */
function widen(highs: Float64Array, lows: Float64Array, by: number, windows: number): number {
  let swingS = 0;
  for (let i = 0; i < windows; i++) {
    // Indexing by the comparison spares a branch that noise makes erratic.
    const high = highs[i + by * Number(highs[i + by] > highs[i])];
    const low = lows[i + by * Number(lows[i + by] < lows[i])];
    highs[i] = high;
    lows[i] = low;
    if (high - low > swingS) swingS = high - low;
  }
  return swingS;
}

function usableWindows(mask: Uint8Array, m: number): number {
  let windows = 0;
  let count = 0;
  for (let i = 0; i < m; i++) count += mask[i];
  for (let i = m; i < mask.length; i++) {
    count += mask[i];
    if (count >= 2) windows++;
    count -= mask[i - m];
  }
  return windows;
}
