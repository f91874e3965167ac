import { distanceM, type EarthFixed, LIGHT_SPEED_M_PER_S } from "../corrections/earth.js";

/** A station, its reading TW, and that reading's rate of change. */
interface MovingEnd {
  place: EarthFixed;
  twS: number;
  rate: number;
}

/**
 * What to add to (TW1 - TW2) / 2 so that it compares the two signals that passed the satellite at the epoch.
 * The pulses of the epoch itself pass it one uplink later, and not together: the uplinks differ by milliseconds,
 * in which the path changes by tens of picoseconds. Each reading is moved back along its own measured rate.
 */
export function motionCorrectionS(first: MovingEnd, second: MovingEnd, satellite: EarthFixed): number {
  const uplinkS = ({ place }: MovingEnd): number => distanceM(place, satellite) / LIGHT_SPEED_M_PER_S;
  // A clock that is ahead sends early. Each is taken as half their difference from the common time.
  const aheadS = (first.twS - second.twS) / 4;
  const firstHeardLateS = uplinkS(second) + aheadS;
  const secondHeardLateS = uplinkS(first) - aheadS;
  return (second.rate * secondHeardLateS - first.rate * firstHeardLateS) / 2;
}
