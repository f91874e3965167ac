/**
 * The largest peak-to-peak phase in any window of m + 1 points, for each of the ascending `factors`.
 * `stepS` is added to the phase at each step. Windows with fewer than two values do not count.
 */
export function largestSwings(
  phaseS: Float64Array,
  factors: number[],
  stepS: number,
): { swingS: number; windows: number }[] {
  const length = phaseS.length;
  // The extremes of the `span` points from each index. Doubling the span costs one pass.
  const highs = new Float64Array(length);
  const lows = new Float64Array(length);
  const presentBefore = new Int32Array(length + 1);
  for (let i = 0; i < length; i++) {
    const gap = Number.isNaN(phaseS[i]);
    highs[i] = gap ? Number.NEGATIVE_INFINITY : phaseS[i] + stepS * i;
    lows[i] = gap ? Number.POSITIVE_INFINITY : highs[i];
    presentBefore[i + 1] = presentBefore[i] + (gap ? 0 : 1);
  }
  let span = 1;
  return factors.map((m) => {
    if (m >= length) return { swingS: 0, windows: 0 };
    for (; 2 * span < m + 1; span *= 2) widen(highs, lows, span);
    return scan(highs, lows, presentBefore, m, m + 1 - span);
  });
}

function widen(highs: Float64Array, lows: Float64Array, by: number): void {
  for (let i = 0; i + by < highs.length; i++) {
    if (highs[i + by] > highs[i]) highs[i] = highs[i + by];
    if (lows[i + by] < lows[i]) lows[i] = lows[i + by];
  }
}

/** Two spans, `shift` apart, cover a window. */
function scan(
  highs: Float64Array,
  lows: Float64Array,
  presentBefore: Int32Array,
  m: number,
  shift: number,
): { swingS: number; windows: number } {
  let swingS = 0;
  let windows = 0;
  for (let i = 0; i + m < highs.length; i++) {
    if (presentBefore[i + m + 1] - presentBefore[i] < 2) continue;
    windows++;
    const high = Math.max(highs[i + shift], highs[i]);
    const low = Math.min(lows[i + shift], lows[i]);
    if (high - low > swingS) swingS = high - low;
  }
  return { swingS, windows };
}
