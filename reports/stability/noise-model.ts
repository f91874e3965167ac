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

/** What a record says of its noise. A few dozen points leave several models plausible. */
export interface NoiseFit {
  best: NoiseModel;
  /** The probabilities add up to 1. */
  plausible: { model: NoiseModel; probability: number }[];
  /** The degrees of freedom of the levels. */
  edf: number;
}

/** A sinusoid that was fitted and taken out of the record, and with it some of the noise. */
export interface RemovedSinusoid {
  stepRad: number;
  /** Of each of its two coefficients. */
  varianceUnder(model: NoiseModel): number;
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
/** The prior probability of each of those mixtures, against that of one noise alone. */
const MIXTURE_PRIOR = 0.01;
/** A sinusoid takes two degrees of freedom out of TVAR, but is never taken to leave less than this part of it. */
const LEAST_PART_LEFT = 0.3;
const ONE_SIGMA = 0.6827;

interface Observation {
  m: number;
  tvarS2: number;
  edf: number;
}

function unitTvar(alpha: Alpha, m: number): number {
  return alpha === 2 ? 1 / m : TVAR_COEFFICIENTS[alpha] * m ** (1 - alpha) * (1 + 1 / m ** 2);
}

const isMixture = ({ whiteS2, redS2 }: NoiseModel): boolean => whiteS2 > 0 && redS2 > 0;

export function certainNoise(model: NoiseModel): NoiseFit {
  return { best: model, plausible: [{ model, probability: 1 }], edf: Number.POSITIVE_INFINITY };
}

/** With `only`, the level of that one noise. Undefined if the record gives no TDEV, or has no noise. */
export function fitNoise(track: Track, only?: Alpha, removed?: RemovedSinusoid): NoiseFit | undefined {
  const observations = observe(track);
  if (!observations.some(({ tvarS2 }) => tvarS2 > 0)) return undefined;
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
  const fits = shapes.map((shape) => scaled(shape, observations, removed));
  const penalised = ({ model, cost }: (typeof fits)[number]): number =>
    cost + (isMixture(model) ? SECOND_NOISE_PENALTIES[model.alpha] : 0);
  const best = fits.reduce((least, next) => (penalised(next) < penalised(least) ? next : least));
  const weights = fits.map(({ model, cost }) => Math.exp(best.cost - cost) * (isMixture(model) ? MIXTURE_PRIOR : 1));
  const total = weights.reduce((sum, weight) => sum + weight);
  return {
    best: best.model,
    plausible: fits.map(({ model }, i) => ({ model, probability: weights[i] / total })),
    edf: observations.reduce((sum, { edf }) => sum + edf, 0),
  };
}

/** The half-width that holds an error with a probability of 68.3 %, over all the plausible models together. */
export function uncertaintyOf({ plausible, edf }: NoiseFit, varianceUnder: (model: NoiseModel) => number): number {
  const sigmas = plausible.map(({ model }) => Math.sqrt(varianceUnder(model)));
  const coverageOf = (width: number): number =>
    plausible.reduce((sum, { probability }, i) => sum + probability * erf(width / (Math.SQRT2 * sigmas[i])), 0);
  let [low, high] = [Math.min(...sigmas), Math.max(...sigmas)];
  while (low > 0 && high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (coverageOf(middle) < ONE_SIGMA) low = middle;
    else high = middle;
  }
  // Student's t at this probability: a level from a few terms may be low by chance.
  return high * (1 + 1 / (2 * edf) + 1 / (3 * edf ** 2));
}

/** For x from 0, within 2e-4 (Winitzki's approximation). */
function erf(x: number): number {
  const bent = 0.147 * x * x;
  return Math.sqrt(1 - Math.exp((-x * x * (4 / Math.PI + bent)) / (1 + bent)));
}

/**
 * The variance of a weighted sum of the phase, whose weights cancel a constant (and a slope, for alpha < 0). Flicker
 * noise takes the geometric mean of its neighbours, which is exact for a sinusoid and otherwise an upper bound.
 */
export function varianceOf(weights: Float64Array): (model: NoiseModel) => number {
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
  return ({ whiteS2, alpha, redS2 }) => whiteS2 * red[0] + redS2 * red[2 - alpha];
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

function expectedTvar(model: NoiseModel, { m, edf }: Observation, removed?: RemovedSinusoid): number {
  const wholeS2 = model.whiteS2 * unitTvar(2, m) + model.redS2 * unitTvar(model.alpha, m);
  if (!removed) return wholeS2;
  // TVAR's transfer function at the sinusoid's frequency.
  const gain = ((8 / 3) * Math.sin((m * removed.stepRad) / 2) ** 6) / (m * Math.sin(removed.stepRad / 2)) ** 2;
  return Math.max(Math.max(LEAST_PART_LEFT, 1 - 2 / edf) * wholeS2, wholeS2 - gain * removed.varianceUnder(model));
}

/** The most likely multiple of `shape` for chi-squared observations, and its negative log-likelihood. */
function scaled(
  shape: NoiseModel,
  observations: Observation[],
  removed?: RemovedSinusoid,
): { model: NoiseModel; cost: number } {
  const { alpha, whiteS2, redS2 } = shape;
  let [weights, ratios, logs] = [0, 0, 0];
  for (const observation of observations) {
    const { tvarS2, edf } = observation;
    const expected = expectedTvar(shape, observation, removed);
    weights += edf;
    ratios += (edf * tvarS2) / expected;
    logs += edf * Math.log(expected);
  }
  const scale = ratios / weights;
  const cost = (weights * Math.log(scale) + logs) / 2;
  return { model: { alpha, whiteS2: whiteS2 * scale, redS2: redS2 * scale }, cost };
}
