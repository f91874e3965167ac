import { EARTH_ROTATION_RAD_PER_S } from "./corrections/earth.js";
import { type OneWay, scatterOf } from "./one-way.js";

/** A quadratic's variance at the middle of N even readings is 9 / (4 N) times theirs. */
export const CENTRE_LEVERAGE = 9 / 4;

/**
 * The path follows a daily sinusoid, whose cubic coefficient is -Ω²/6 times its rate. A quadratic leaves that out.
 * It cancels between the two directions unless their readings cover different parts of the track.
 */
function truncationS(rate: number, leakDifferenceS3: number): number {
  return ((EARTH_ROTATION_RAD_PER_S ** 2 / 6) * rate * leakDifferenceS3) / 2;
}

/** The standard deviation of the difference of two simultaneous readings, in which the satellite's motion cancels. */
function differenceScatterS(first: OneWay, second: OneWay): number {
  let squares = 0;
  let count = 0;
  for (let k = 0; k < first.residualsS.length; k++) {
    const differenceS = first.residualsS[k] - second.residualsS[k];
    if (Number.isNaN(differenceS)) continue;
    squares += differenceS * differenceS;
    count++;
  }
  const together = 2 * count >= Math.max(first.readings, second.readings);
  if (together) return scatterOf(Math.sqrt(squares / count), count);
  return Math.hypot(scatterOf(first.rmsS, first.readings), scatterOf(second.rmsS, second.readings));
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

/** The same, where one direction is known only by its DRMS and SMP. Its readings are taken as even about the epoch. */
export function partnerUncertaintyS(own: OneWay, partner: { rmsS: number; readings: number }): number {
  const ownVariance = own.leverage * Math.max(own.sigmaS, scatterOf(own.rmsS, own.readings)) ** 2;
  const partnerVariance = (CENTRE_LEVERAGE / partner.readings) * scatterOf(partner.rmsS, partner.readings) ** 2;
  return Math.hypot(Math.sqrt(ownVariance + partnerVariance) / 2, truncationS(own.rate, own.cubicLeakS3));
}
