import { type Instant, isoOf, leapSecondsBetween } from "../../schemas/time.js";

/** The most that toFixed gives. */
const MOST_DECIMALS = 100;

/** ISO 8601, with as many decimals as give the same fraction back. */
export function isoOfInstant({ unixS, fractionS }: Instant): string {
  let decimals = 0;
  while (decimals < MOST_DECIMALS && Number(fractionS.toFixed(decimals)) !== fractionS) decimals++;
  return isoOf(unixS).replace("Z", `${fractionS.toFixed(decimals).slice(1)}Z`);
}

export function shifted({ unixS, fractionS }: Instant, byS: number): Instant {
  const wholeS = Math.floor(byS);
  const sumS = fractionS + (byS - wholeS);
  return { unixS: unixS + wholeS + Math.floor(sumS), fractionS: sumS % 1 };
}

/** Elapsed time, leap seconds included. */
export function secondsBetween(from: Instant, to: Instant): number {
  const leaps = leapSecondsBetween(from.unixS, to.unixS) - leapSecondsBetween(to.unixS, from.unixS);
  return to.unixS - from.unixS + leaps + (to.fractionS - from.fractionS);
}
