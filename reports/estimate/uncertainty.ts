import { EARTH_ROTATION_RAD_PER_S } from "../corrections/earth.js";
import { type OneWay, scatterOf } from "./one-way.js";

/** A quadratic's variance at the middle of N even readings is 9 / (4 N) times theirs. */
export const CENTRE_LEVERAGE = 9 / 4;
/** White noise gives a lag-1 autocorrelation within this many times 1 / √N. */
const CORRELATED_SIGMAS = 3;
/** The DRMS of fewer readings says little, and that of three is zero. Our own receiver's noise then stands in. */
const MIN_PARTNER_READINGS = 8;

/**
 * The path follows a daily sinusoid, whose cubic coefficient is -Ω²/6 times its rate. A quadratic leaves that out.
 * It cancels between the two directions unless their readings cover different parts of the track.
 */
function truncationS(rate: number, leakDifferenceS3: number): number {
  return ((EARTH_ROTATION_RAD_PER_S ** 2 / 6) * rate * leakDifferenceS3) / 2;
}

/**
 * The white noise that would leave a fit as uncertain as these residuals do; NaN marks a gap. Residuals that are
 * clearly correlated average down more slowly, by (1 + ρ) / (1 - ρ) in variance for a first-order process.
 */
function effectiveScatterS(
  residualAt: (second: number) => number,
  seconds: number,
): { scatterS: number; count: number } {
  let squares = 0;
  let products = 0;
  let count = 0;
  let previousS = 0;
  for (let second = 0; second < seconds; second++) {
    const residualS = residualAt(second);
    if (Number.isNaN(residualS)) continue;
    squares += residualS * residualS;
    products += residualS * previousS;
    previousS = residualS;
    count++;
  }
  const correlation = products / squares;
  const slowing = correlation > CORRELATED_SIGMAS / Math.sqrt(count) ? (1 + correlation) / (1 - correlation) : 1;
  return { scatterS: scatterOf(Math.sqrt((squares / count) * Math.min(slowing, count)), count), count };
}

function ownScatterS({ residualsS }: OneWay): number {
  return effectiveScatterS((second) => residualsS[second], residualsS.length).scatterS;
}

/** Of the difference of two simultaneous readings, in which the satellite's motion cancels. */
function differenceScatterS(first: OneWay, second: OneWay): number {
  const differenceAt = (k: number): number => first.residualsS[k] - second.residualsS[k];
  const { scatterS, count } = effectiveScatterS(differenceAt, first.residualsS.length);
  const together = 2 * count >= Math.max(first.readings, second.readings);
  return together ? scatterS : Math.hypot(ownScatterS(first), ownScatterS(second));
}

/**
 * Type A standard uncertainty of (TW1 - TW2) / 2. A short track's residuals can be small by chance, so the
 * receiver's own estimate stands, and is scaled up where the residuals exceed it (the Birge ratio).
 */
export function twoWayUncertaintyS(first: OneWay, second: OneWay): number {
  const ratio = Math.max(1, differenceScatterS(first, second) / Math.hypot(first.sigmaS, second.sigmaS));
  const noiseS = (ratio * Math.sqrt(first.leverage * first.sigmaS ** 2 + second.leverage * second.sigmaS ** 2)) / 2;
  return Math.hypot(noiseS, truncationS((first.rate + second.rate) / 2, first.cubicLeakS3 - second.cubicLeakS3));
}

/**
 * A quadratic's variance at the middle of the track, over that of one reading. A row does not say where in the track
 * its readings lay, and after a late lock they are at one end. The sum is of the orthogonal polynomials' squares.
 */
function partnerLeverage(readings: number, spanS: number, trackS: number): number {
  const squared = readings ** 2;
  const sumAt = (offCentre: number): number => {
    const spread = (3 * offCentre ** 2 * squared) / (squared - 1);
    return 1 + spread + ((5 / 4) * (spread - 1) ** 2 * (squared - 1)) / (squared - 4);
  };
  return Math.max(sumAt(0), sumAt(Math.max(0, trackS / (spanS + 1) - 1))) / readings;
}

/** As `twoWayUncertaintyS`, where one direction is known only by its DRMS, SMP and ATL. */
export function partnerUncertaintyS(
  own: OneWay,
  { rmsS, readings, spanS }: Pick<OneWay, "rmsS" | "readings" | "spanS">,
  trackS: number,
): number {
  const ownVariance = own.leverage * Math.max(own.sigmaS, ownScatterS(own)) ** 2;
  const scatterS = Math.max(scatterOf(rmsS, readings), readings < MIN_PARTNER_READINGS ? own.sigmaS : 0);
  const partnerVariance = partnerLeverage(readings, spanS, trackS) * scatterS ** 2;
  return Math.hypot(Math.sqrt(ownVariance + partnerVariance) / 2, truncationS(own.rate, own.cubicLeakS3));
}
