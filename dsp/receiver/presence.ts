import type { BandSeries } from "./code-fit.js";
import { type Complex, direction, minus, movingSums, power, timesConjugate } from "./complex.js";

/** The signal-to-noise ratio that a phase reference is smoothed to. */
const REFERENCE_SNR = 100;
/** In units of log-likelihood: the price of the signal's coming or going, and the most that one period can say. */
const SWITCH_COST = 12;
const MAX_EVIDENCE = 3;
/** Over the periods present. Noise alone gives about 1. */
const LOCK_SNR = 100;
/** The least share of the correlators' signal power that must add up in phase. A wrong overlay gives far less. */
const COHERENT_SHARE = 0.6;
/** Allows for the error of the noise estimate, which counts where a period holds less signal than noise. */
const NOISE_ALLOWANCE = 1.2;

/** Half the mean square of the differences between chosen neighbours: the variance of noise on a slow signal. */
export function differenceVariance(values: readonly Complex[], chosen: readonly boolean[]): number {
  let sum = 0;
  let count = 0;
  for (let n = 1; n < values.length; n++) {
    if (!chosen[n] || !chosen[n - 1]) continue;
    sum += power(minus(values[n], values[n - 1]));
    count++;
  }
  return sum / (2 * count);
}

/** The variance of a period's prompt, from the slope correlator, which holds next to no signal. */
export function promptNoise(band: BandSeries, chosen: readonly boolean[]): number {
  return differenceVariance(band.slopes, chosen) * band.curvaturePerS2;
}

export function meanWhere(values: readonly number[], chosen: readonly boolean[]): number {
  let sum = 0;
  let count = 0;
  for (let n = 0; n < values.length; n++) {
    if (!chosen[n]) continue;
    sum += values[n];
    count++;
  }
  return sum / count;
}

/** The periods on either side that make a good phase reference, given one period's signal-to-noise ratio. */
export function smoothingReach(snr: number, periods: number): number {
  return Math.max(2, Math.ceil(Math.min(REFERENCE_SNR / 2 / Math.max(snr, 0), periods / 16)));
}

/** The most likely run of on and off (Viterbi), given each period's log-likelihood of on over off. */
function likeliestStates(evidence: number[]): boolean[] {
  let lead = 0;
  const leads = evidence.map((value) => {
    lead = Math.max(-SWITCH_COST, Math.min(SWITCH_COST, lead)) + value;
    return lead;
  });
  const states = leads.map((value) => value > 0);
  for (let n = leads.length - 2; n >= 0; n--) {
    if (Math.abs(leads[n]) <= SWITCH_COST) states[n] = states[n + 1];
  }
  return states;
}

/** The periods in which a band holds the signal: none, unless it is clearly there. Its carrier must be near rest. */
export function presentPeriods(band: BandSeries, usable: readonly boolean[]): boolean[] {
  const { prompts } = band;
  const powers = prompts.map(power);
  const noise = promptNoise(band, usable);
  const reach = smoothingReach(meanWhere(powers, usable) / noise - 1, prompts.length);
  if (!(noise > 0 && reach > 0)) return usable.map(() => false);
  const sums = movingSums(prompts, reach);
  const amplitude = Math.sqrt(sums.reduce((most, sum) => Math.max(most, power(sum)), 0)) / (2 * reach + 1);
  // A period has no part in its own reference, so noise averages to zero.
  const inPhase = prompts.map((prompt, n) => timesConjugate(prompt, direction(minus(sums[n], prompt))).re);
  const evidence = inPhase.map((value, n) => {
    const ratio = (2 * amplitude * (value - amplitude / 2)) / noise;
    return usable[n] ? Math.max(-MAX_EVIDENCE, Math.min(MAX_EVIDENCE, ratio)) : 0;
  });
  const present = likeliestStates(evidence).map((on, n) => on && usable[n]);

  const coherentPower = Math.max(0, meanWhere(inPhase, present)) ** 2;
  const noiseThere = promptNoise(band, present);
  const locked =
    coherentPower * present.filter(Boolean).length > LOCK_SNR * noiseThere &&
    coherentPower > COHERENT_SHARE * (meanWhere(powers, present) - NOISE_ALLOWANCE * noiseThere);
  return present.map((on) => on && locked);
}
