import { fitTrack, polynomialBasis } from "./least-squares.js";
import type { Alpha, Noise, NoiseOptions, Track } from "./types.js";

/** The lag-1 autocorrelation needs about this many points, tau apart (Riley and Greenhall 2004). */
export const MIN_IDENTIFIED_POINTS = 30;
export const DEFAULT_ALPHA: Alpha = 0;
/** More pairs or tracks than this would not change the answer. */
const MAX_PAIRS = 20_000;
const MAX_TRACKS = 500;
/** Below this factor the noise types differ too little in MVAR / AVAR. */
const MIN_RATIO_FACTOR = 4;

/** Gives the dominant noise at a factor m, where MVAR / AVAR is `varianceRatio`. */
export function noiseIdentifier(tracks: Track[], options: NoiseOptions): (m: number, varianceRatio: number) => Noise {
  const { alpha: given, assumedAlpha = DEFAULT_ALPHA } = options;
  if (given !== undefined) return () => ({ alpha: given, alphaFrom: "given" });
  const long = tracks.filter(({ present }) => present >= MIN_IDENTIFIED_POINTS);
  const residuals = long
    .filter((_, i) => i % Math.ceil(long.length / MAX_TRACKS) === 0)
    .map((track) => fitTrack(track, polynomialBasis(track.mask.length, 2))?.residuals ?? track);
  const longestFactor = Math.floor(
    long.reduce((most, { present }) => Math.max(most, present), 0) / MIN_IDENTIFIED_POINTS,
  );

  return (m, varianceRatio) => {
    for (let lag = m; lag >= 1; lag = lag > longestFactor ? 2 ** Math.floor(Math.log2(longestFactor)) : lag >> 1) {
      const found = lag > longestFactor ? undefined : alphaByAutocorrelation(residuals, lag);
      if (found === undefined) continue;
      const alpha = found > 0 && m >= MIN_RATIO_FACTOR && varianceRatio > 0 ? alphaByRatio(varianceRatio, m) : found;
      return { alpha, alphaFrom: lag === m || alpha !== found ? "data" : "shorter-tau" };
    }
    return { alpha: assumedAlpha, alphaFrom: "assumed" };
  };
}

/** Riley and Greenhall's lag-1 method, over every start rather than one decimation: difference until stationary. */
function alphaByAutocorrelation(residuals: Track[], m: number): Alpha | undefined {
  for (let order = 0; ; order++) {
    const correlation = correlationOf(residuals, m, order);
    if (correlation === undefined) return undefined;
    const delta = correlation / (1 + correlation);
    if (delta < 0.25 || order === 2) return Math.max(-2, Math.min(2, 2 - 2 * order - Math.round(2 * delta))) as Alpha;
  }
}

/** Between differences of the given order that lie m apart. */
function correlationOf(residuals: Track[], m: number, order: number): number | undefined {
  const points = residuals.reduce((sum, { mask }) => sum + mask.length, 0);
  let products = 0;
  let squares = 0;
  let pairs = 0;
  const difference = (x: Float64Array, i: number): number =>
    order === 0 ? x[i] : order === 1 ? x[i + m] - x[i] : x[i + 2 * m] - 2 * x[i + m] + x[i];
  const stride = Math.ceil(points / MAX_PAIRS);
  for (const { levelledS: x, mask } of residuals) {
    for (let i = 0; i + (order + 1) * m < x.length; i += stride) {
      let whole = 1;
      for (let k = 0; k <= order + 1; k++) whole &= mask[i + k * m];
      if (!whole) continue;
      const a = difference(x, i);
      const b = difference(x, i + m);
      products += a * b;
      squares += (a * a + b * b) / 2;
      pairs++;
    }
  }
  return pairs >= MIN_IDENTIFIED_POINTS / 2 && squares > 0 ? products / squares : undefined;
}

/** Single points hardly tell white from flicker PM at a large m, but MVAR / AVAR does: R(n) of NIST SP 1065. */
function alphaByRatio(ratio: number, m: number): Alpha {
  const whitePm = 1 / m;
  const flickerPm = (1.5 * Math.log(256 / 27)) / (1.038 + 3 * Math.log(Math.PI * m));
  const whiteFm = 0.5;
  if (ratio < Math.sqrt(whitePm * flickerPm)) return 2;
  return ratio < Math.sqrt(flickerPm * whiteFm) ? 1 : 0;
}
