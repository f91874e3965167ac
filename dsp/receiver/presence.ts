import type { BandSeries } from "./code-fit.js";
import { added, conjugateProducts, directions, eachPart, powers } from "./series.js";
import {
  combined,
  differenceVariance,
  indexOfLargest,
  type Mask,
  meanWhere,
  movingSums,
  multiplied,
  total,
  zeros,
} from "./vectors.js";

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

/** The variance of a period's prompt, from the slope correlator, which holds next to no signal. */
export function promptNoise({ slopes, curvaturePerS2 }: BandSeries, mask: Mask): number {
  return (differenceVariance(slopes.re, mask) + differenceVariance(slopes.im, mask)) * curvaturePerS2;
}

/** The periods on either side that make a good phase reference, given one period's signal-to-noise ratio. */
export function smoothingReach(snr: number, periods: number): number {
  return Math.max(2, Math.ceil(Math.min(REFERENCE_SNR / 2 / Math.max(snr, 0), periods / 16)));
}

/** The most likely run of on and off (Viterbi), given each period's log-likelihood of on over off. */
function likeliestStates(evidence: Float64Array): Mask {
  const states = zeros(evidence.length);
  let lead = 0;
  for (let n = 0; n < states.length; n++) {
    lead =
      Math.max(-SWITCH_COST, Math.min(SWITCH_COST, lead)) +
      Math.max(-MAX_EVIDENCE, Math.min(MAX_EVIDENCE, evidence[n]));
    states[n] = lead;
  }
  // Going back, the state changes only where the other one led by more than a switch costs.
  for (let n = states.length - 1; n >= 0; n--) {
    if (Math.abs(states[n]) > SWITCH_COST) lead = states[n];
    states[n] = lead > 0 ? 1 : 0;
  }
  return states;
}

/** The periods in which a band holds the signal: none, unless it is clearly there. Its carrier must be near rest. */
export function presentPeriods(band: BandSeries, usable: Mask): Mask {
  const { prompts } = band;
  const none = zeros(usable.length);
  const promptPowers = powers(prompts);
  const noise = promptNoise(band, usable);
  const reach = smoothingReach(meanWhere(promptPowers, usable) / noise - 1, usable.length);
  if (!(noise > 0 && reach > 0)) return none;
  const sums = eachPart(prompts, (part) => movingSums(part, reach));
  const sumPowers = powers(sums);
  const amplitude = Math.sqrt(sumPowers[indexOfLargest(sumPowers)]) / (2 * reach + 1);
  // A period has no part in its own reference, so noise averages to zero.
  const inPhase = conjugateProducts(prompts, directions(added(sums, prompts, -1))).re;
  const evidence = combined(inPhase, (2 * amplitude) / noise, usable, -(amplitude ** 2) / noise);
  const present = multiplied(likeliestStates(evidence), usable);

  const coherentPower = Math.max(0, meanWhere(inPhase, present)) ** 2;
  const noiseThere = promptNoise(band, present);
  const locked =
    coherentPower * total(present) > LOCK_SNR * noiseThere &&
    coherentPower > COHERENT_SHARE * (meanWhere(promptPowers, present) - NOISE_ALLOWANCE * noiseThere);
  return locked ? present : none;
}

/** The largest group of chosen periods that no gap longer than `maxGap` divides. */
export function longestStretch(mask: Mask, maxGap: number): Mask {
  let best = { from: 0, to: 0, count: 0 };
  let current = best;
  for (let from = mask.indexOf(1); from >= 0; from = mask.indexOf(1, current.to)) {
    const end = mask.indexOf(0, from);
    const to = end < 0 ? mask.length : end;
    const joins = current.count > 0 && from - current.to <= maxGap;
    current = { from: joins ? current.from : from, to, count: (joins ? current.count : 0) + to - from };
    if (current.count > best.count) best = current;
  }
  return mask.slice().fill(0, 0, best.from).fill(0, best.to);
}
