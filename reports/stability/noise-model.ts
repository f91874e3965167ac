// White PM plus one redder noise, fitted to the long end of TDEV. It sets the uncertainties of the fitted trend.
import { secondDifferences } from "./differences.js";
import { modifiedTallies } from "./modified.js";
import { octavesUpTo } from "./track.js";
import type { Alpha, Track } from "./types.js";

/** Each level is the variance, in s², of the white noise that drives it, as in Kasdin and Walter's discrete model. */
export interface NoiseModel {
  whiteS2: number;
  /** 2 if white PM explains the record alone. */
  alpha: Alpha;
  redS2: number;
}

/** TVAR / m^(1 - alpha) at level 1, from the modified Allan variances of the power-law noises. */
const TVAR_COEFFICIENTS: Record<Alpha, number> = { 2: 1, 1: 0.357, 0: 1 / 6, [-1]: 0.0993, [-2]: 0.0917 };
const FITTED_OCTAVES = 7;
/** Short taus are known so well that they would otherwise outvote the long ones, which matter here. */
const MAX_EDF = 60;
/**
 * The log-likelihood that a second noise must gain. White FM is the likeliest in a clock, and the onset of it that is
 * taken for flicker PM makes a frequency look far better known than it is.
 */
const SECOND_NOISE_PENALTIES: Record<Alpha, number> = { 2: 0, 1: 4, 0: 1.5, [-1]: 2.5, [-2]: 2.5 };
/** Red over white TVAR at the longest tau, in powers of two. */
const RATIO_EXPONENTS = Array.from({ length: 69 }, (_, i) => i / 2 - 4);

interface Observation {
  m: number;
  tvarS2: number;
  edf: number;
}

function unitTvar(alpha: Alpha, m: number): number {
  return alpha === 2 ? 1 / m : TVAR_COEFFICIENTS[alpha] * m ** (1 - alpha) * (1 + 1 / m ** 2);
}

/** With `only`, the level of that one noise. Undefined if the record gives no TDEV. */
export function fitNoiseModel(track: Track, only?: Alpha): NoiseModel | undefined {
  const observations = observe(track);
  if (observations.length === 0) return undefined;
  const longest = observations[observations.length - 1].m;
  const alphas: Alpha[] = only === undefined ? [2, 1, 0, -1, -2] : [only];
  const shapes: NoiseModel[] = alphas.map((alpha) => ({
    alpha,
    whiteS2: Number(alpha === 2),
    redS2: Number(alpha !== 2),
  }));
  for (const alpha of only === undefined ? alphas.slice(1) : [])
    for (const exponent of RATIO_EXPONENTS)
      shapes.push({ alpha, whiteS2: 1, redS2: (2 ** exponent * unitTvar(2, longest)) / unitTvar(alpha, longest) });
  return shapes
    .map((shape) => scaled(shape, observations))
    .reduce((best, next) => (next.cost < best.cost ? next : best));
}

/**
 * The variance of a weighted sum of the phase, whose weights cancel a constant (and a slope, for alpha < 0). Flicker
 * noise takes the geometric mean of its neighbours, which is exact for a sinusoid and otherwise an upper bound.
 */
export function varianceOf(weights: Float64Array, { whiteS2, alpha, redS2 }: NoiseModel): number {
  let once = 0;
  let twice = 0;
  let whitePm = 0;
  let whiteFm = 0;
  let randomWalkFm = 0;
  for (let i = 0; i < weights.length; i++) {
    once += weights[i];
    twice += once;
    whitePm += weights[i] * weights[i];
    whiteFm += once * once;
    randomWalkFm += twice * twice;
  }
  const red = [whitePm, Math.sqrt(whitePm * whiteFm), whiteFm, Math.sqrt(whiteFm * randomWalkFm), randomWalkFm];
  return whiteS2 * whitePm + redS2 * red[2 - alpha];
}

function observe(track: Track): Observation[] {
  const factors = octavesUpTo(Math.max(1, track.levelledS.length / 4)).slice(-FITTED_OCTAVES);
  const observations = factors.flatMap((m) => observationAt(track, m) ?? []);
  if (observations.length > 0) return observations;
  // Short stretches far apart have no long taus.
  return octavesUpTo(factors[0] / 2)
    .flatMap((m) => observationAt(track, m) ?? [])
    .slice(-FITTED_OCTAVES);
}

function observationAt(track: Track, m: number): Observation | undefined {
  const allan = secondDifferences(track, m);
  const [{ sum, terms }] = modifiedTallies([track], m, allan.sum / allan.terms);
  // For every noise type, a modified variance has about one degree of freedom in each tau.
  return terms > 0 ? { m, tvarS2: sum / terms / 6, edf: Math.min(MAX_EDF, Math.max(1, terms / (m + 1))) } : undefined;
}

/** The most likely multiple of `shape` for chi-squared observations, and its negative log-likelihood. */
function scaled({ alpha, whiteS2, redS2 }: NoiseModel, observations: Observation[]): NoiseModel & { cost: number } {
  let [weights, ratios, logs] = [0, 0, 0];
  for (const { m, tvarS2, edf } of observations) {
    const expected = whiteS2 * unitTvar(2, m) + redS2 * unitTvar(alpha, m);
    weights += edf;
    ratios += (edf * tvarS2) / expected;
    logs += edf * Math.log(expected);
  }
  const scale = ratios / weights;
  const cost = (weights * Math.log(scale) + logs) / 2 + (whiteS2 > 0 && redS2 > 0 ? SECOND_NOISE_PENALTIES[alpha] : 0);
  return { alpha, whiteS2: whiteS2 * scale, redS2: redS2 * scale, cost };
}
