import { reflectedDifferences, secondDifferences, thirdDifferences } from "./differences.js";
import { intervalOf, overlappingEdf, totalEdf } from "./freedom.js";
import { modifiedTallies } from "./modified.js";
import { largestSwings } from "./mtie.js";
import { noiseIdentifier } from "./noise.js";
import { octavesUpTo, trackOf } from "./track.js";
import {
  type NoiseOptions,
  STATISTICS,
  type Stability,
  type StabilityPoint,
  type Statistic,
  type Tally,
  type Track,
} from "./types.js";

export const DEFAULT_CONFIDENCE = 0.683;

export interface StabilityOptions extends NoiseOptions {
  /** The grid's step. */
  tau0S: number;
  /** Averaging factors, tau / tau0. Default: octaves. One that the record cannot give has no point. */
  factors?: number[];
  /** Default: all. */
  statistics?: readonly Statistic[];
  confidence?: number;
  /** A fractional frequency that was taken out of the phase to keep its digits. MTIE puts it back. */
  removedFrequency?: number;
}

/**
 * The stability of phase in seconds on a uniform grid, with NaN in the gaps. Several records are pooled as
 * independent samples of one process: no term spans two of them.
 */
export function stabilityOf(records: ArrayLike<number>[], options: StabilityOptions): Stability {
  const { tau0S, statistics = STATISTICS, confidence = DEFAULT_CONFIDENCE, removedFrequency = 0 } = options;
  if (!(tau0S > 0)) throw new RangeError(`tau0S must be positive, not ${tau0S}`);
  if (!(confidence > 0 && confidence < 1))
    throw new RangeError(`confidence must be between 0 and 1, not ${confidence}`);
  if (options.factors?.some((m) => !Number.isInteger(m) || m < 1))
    throw new RangeError(`factors must be whole numbers from 1, not ${options.factors.join(", ")}`);
  const tracks = records.map(trackOf).filter(({ present }) => present > 1);
  const steps = tracks.reduce((most, { phaseS }) => Math.max(most, phaseS.length - 1), 0);
  const factors = [...new Set(options.factors ?? octavesUpTo(steps))].sort((a, b) => a - b);
  const result: Stability = { oadev: [], mdev: [], tdev: [], ohdev: [], totdev: [], mtie: [] };
  const noiseAt = noiseIdentifier(tracks, options);

  for (const m of factors.filter((factor) => 2 * factor <= steps)) {
    const tauS = m * tau0S;
    const long = tracks.filter(({ mask }) => mask.length > 2 * m);
    const allan = long.map((track) => secondDifferences(track, m));
    const modified = modifiedTallies(long, m, meanSquareOf(allan));
    const noise = noiseAt(m, meanSquareOf(modified) / meanSquareOf(allan));
    const add = (
      statistic: Statistic,
      divisor: number,
      tally: () => Tally[],
      edfOf: (terms: number) => number,
    ): void => {
      const point = statistics.includes(statistic) && deviationOf(tally(), divisor, edfOf, confidence);
      if (point) result[statistic].push({ tauS, ...point, ...noise });
    };
    const modifiedEdf = overlappingEdf(noise.alpha, m, { order: 2, modified: true });
    const third = (): Tally[] => long.map((track) => thirdDifferences(track, m));
    const total = (): Tally[] => long.map((track, i) => sumOf([allan[i], reflectedDifferences(track, m)]));
    add("oadev", 2 * tauS ** 2, () => allan, overlappingEdf(noise.alpha, m, { order: 2, modified: false }));
    add("mdev", 2 * tauS ** 2, () => modified, modifiedEdf);
    // TVAR = tau² MVAR / 3 (NIST SP 1065, eq. 15)
    add("tdev", 6, () => modified, modifiedEdf);
    add("ohdev", 6 * tauS ** 2, third, overlappingEdf(noise.alpha, m, { order: 3, modified: false }));
    add("totdev", 2 * tauS ** 2, total, totalEdf(noise.alpha, m));
  }
  if (statistics.includes("mtie")) result.mtie = mtieOf(tracks, factors, tau0S, removedFrequency);
  return result;
}

/** With the keys of the commands' JSON. */
export function stabilityJson(stability: Stability): Record<string, object[]> {
  const pointJson = (point: StabilityPoint): object => ({
    tau_s: point.tauS,
    n: point.n,
    value: point.value,
    low: point.low ?? null,
    high: point.high ?? null,
    alpha: point.alpha ?? null,
    alpha_from: point.alphaFrom ?? null,
    edf: point.edf ?? null,
  });
  return Object.fromEntries(STATISTICS.map((statistic) => [statistic, stability[statistic].map(pointJson)]));
}

function sumOf(tallies: Tally[]): Tally {
  const total = { sum: 0, terms: 0 };
  for (const { sum, terms } of tallies) {
    total.sum += sum;
    total.terms += terms;
  }
  return total;
}

function meanSquareOf(tallies: Tally[]): number {
  const { sum, terms } = sumOf(tallies);
  return sum / terms;
}

function deviationOf(
  tallies: Tally[],
  divisor: number,
  edfOf: (terms: number) => number,
  confidence: number,
): Omit<StabilityPoint, "tauS"> | undefined {
  const { sum, terms: n } = sumOf(tallies);
  if (n === 0) return undefined;
  const tracksByTerms = new Map<number, number>();
  for (const { terms } of tallies) if (terms > 0) tracksByTerms.set(terms, (tracksByTerms.get(terms) ?? 0) + 1);
  // Satterthwaite's rule for a weighted mean of independent variances.
  let inverseEdf = 0;
  for (const [terms, count] of tracksByTerms) inverseEdf += (count * (terms / n) ** 2) / edfOf(terms);
  const edf = Math.max(1, 1 / inverseEdf);
  const value = Math.sqrt(sum / n / divisor);
  return { n, value, ...intervalOf(value, edf, confidence), edf };
}

function mtieOf(tracks: Track[], factors: number[], tau0S: number, frequency: number): StabilityPoint[] {
  const points = factors.map((m) => ({ tauS: m * tau0S, n: 0, value: 0 }));
  for (const track of tracks) {
    const within = factors.filter((m) => m < track.mask.length);
    largestSwings(track, within, frequency * tau0S).forEach(({ swingS, windows }, i) => {
      points[i].n += windows;
      points[i].value = Math.max(points[i].value, swingS);
    });
  }
  return points.filter(({ n }) => n > 0);
}
