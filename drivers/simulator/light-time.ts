import type { Position } from "../../schemas/campaign/types.js";

// This geometry shares nothing with reports/corrections, so that each checks the other.

/** In metres. */
export type Vector = [x: number, y: number, z: number];

export const LIGHT_M_PER_S = 299_792_458;
// WGS 84
export const EARTH_RAD_PER_S = 7.292115e-5;
const EQUATOR_RADIUS_M = 6_378_137;
const POLE_RADIUS_M = EQUATOR_RADIUS_M * (1 - 1 / 298.257223563);

export const RAD_PER_DEG: number = Math.PI / 180;

/** Each pass gains a factor of c over the satellite's speed, 1e5. */
const PASSES = 3;
const USUAL_LEG_S = 0.128;

/** Turned eastward about the Earth's axis. */
export function turned([x, y, z]: Vector, angleRad: number): Vector {
  const cos = Math.cos(angleRad);
  const sin = Math.sin(angleRad);
  return [x * cos - y * sin, x * sin + y * cos, z];
}

/** Earth-fixed: the foot point from its reduced latitude, then up along the normal. */
export function siteOf({ latitudeDeg, longitudeDeg, heightM }: Position): Vector {
  const cos = Math.cos(latitudeDeg * RAD_PER_DEG);
  const sin = Math.sin(latitudeDeg * RAD_PER_DEG);
  const reducedRad = Math.atan2(POLE_RADIUS_M * sin, EQUATOR_RADIUS_M * cos);
  const fromAxisM = EQUATOR_RADIUS_M * Math.cos(reducedRad) + heightM * cos;
  return turned([fromAxisM, 0, POLE_RADIUS_M * Math.sin(reducedRad) + heightM * sin], longitudeDeg * RAD_PER_DEG);
}

/** The time that light takes to `end` from something that was at `placeAgo(seconds)`. */
function legS(end: Vector, placeAgo: (agoS: number) => Vector): number {
  let timeS = USUAL_LEG_S;
  for (let pass = 0; pass < PASSES; pass++) {
    const [x, y, z] = placeAgo(timeS);
    timeS = Math.sqrt((x - end[0]) ** 2 + (y - end[1]) ** 2 + (z - end[2]) ** 2) / LIGHT_M_PER_S;
  }
  return timeS;
}

/**
 * Both legs of a signal that arrives at `arrivalS`. Sites and `satelliteAt` are Earth-fixed. Light goes straight in the
 * non-rotating frame that matches the Earth's at the arrival, so the Sagnac effect needs no term.
 */
export function lightTime(
  sender: Vector,
  receiver: Vector,
  satelliteAt: (timeS: number) => Vector,
  arrivalS: number,
): { upS: number; downS: number } {
  const satelliteAgo = (agoS: number) => turned(satelliteAt(arrivalS - agoS), -EARTH_RAD_PER_S * agoS);
  const downS = legS(receiver, satelliteAgo);
  const upS = legS(satelliteAgo(downS), (agoS) => turned(sender, -EARTH_RAD_PER_S * (downS + agoS)));
  return { upS, downS };
}
