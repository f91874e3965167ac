import type { Campaign } from "../../schemas/campaign/types.js";
import { bySecond, gaussianAt, randomKey, walkAround } from "./random.js";

const WALK_KNOTS = 1024;
const DAILY_RAD_PER_S = (2 * Math.PI) / 86_400;

/** The phase that the transponder's oscillator adds to all it relays, at `secondS` + `fractionS` into the schedule. */
export interface Transponder {
  /** From its frequency error. Whole cycles are dropped, by the same count for one `secondS`. */
  offsetCycles(secondS: number, fractionS: number): number;
  noiseCycles(secondS: number, fractionS: number): number;
}

export function transponderOf({ simulation }: Campaign): Transponder {
  const { offsetHz, driftHzPerS, phaseWalkRadPerRootS } = simulation.transponder;
  const secondsKey = randomKey(simulation.seed, "transponder");
  const knotsKey = randomKey(simulation.seed, "transponder", "knots");

  // A Brownian bridge between the walk's values at whole seconds.
  const knotsOf = bySecond((secondS) => {
    const [now, next] = walkAround(secondsKey, secondS);
    const knots = new Float64Array(WALK_KNOTS + 1);
    for (let k = 0; k < WALK_KNOTS; k++) {
      knots[k + 1] = knots[k] + gaussianAt(knotsKey, secondS * WALK_KNOTS + k) / Math.sqrt(WALK_KNOTS);
    }
    const missed = next - now - knots[WALK_KNOTS];
    for (let k = 0; k <= WALK_KNOTS; k++) knots[k] += now + (missed * k) / WALK_KNOTS;
    return knots;
  });

  return {
    offsetCycles(secondS, fractionS) {
      // The drift is the steepest slope of a daily swing; a steady one would leave any search range within days.
      const swing = 2 * Math.sin((DAILY_RAD_PER_S * (secondS + fractionS)) / 2) ** 2;
      return ((offsetHz * secondS) % 1) + offsetHz * fractionS + (driftHzPerS * swing) / DAILY_RAD_PER_S ** 2;
    },
    noiseCycles(secondS, fractionS) {
      if (phaseWalkRadPerRootS === 0) return 0;
      const wholeS = Math.floor(fractionS);
      const knots = knotsOf(secondS + wholeS);
      const position = (fractionS - wholeS) * WALK_KNOTS;
      const k = Math.min(Math.floor(position), WALK_KNOTS - 1);
      return (phaseWalkRadPerRootS * (knots[k] + (position - k) * (knots[k + 1] - knots[k]))) / (2 * Math.PI);
    },
  };
}
