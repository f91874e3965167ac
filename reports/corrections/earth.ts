import { RAD_PER_DEG } from "../../schemas/angles.js";
import type { Position } from "../../schemas/campaign/types.js";

export const LIGHT_SPEED_M_PER_S = 299_792_458;
export const EARTH_ROTATION_RAD_PER_S = 7.292115e-5;
/** The radius that ITU-R TF.1153 takes for the Sagnac term. */
export const GEOSTATIONARY_RADIUS_M = 42_164_000;

// WGS 84
const SEMI_MAJOR_AXIS_M = 6_378_137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);

/** A point in the frame that turns with the Earth: x through Greenwich, z through the north pole. */
export interface EarthFixed {
  xM: number;
  yM: number;
  zM: number;
}

export function earthFixedOf({ latitudeDeg, longitudeDeg, heightM }: Position): EarthFixed {
  const sinLatitude = Math.sin(latitudeDeg * RAD_PER_DEG);
  const primeVerticalM = SEMI_MAJOR_AXIS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLatitude ** 2);
  const fromAxisM = (primeVerticalM + heightM) * Math.cos(latitudeDeg * RAD_PER_DEG);
  return {
    xM: fromAxisM * Math.cos(longitudeDeg * RAD_PER_DEG),
    yM: fromAxisM * Math.sin(longitudeDeg * RAD_PER_DEG),
    zM: (primeVerticalM * (1 - ECCENTRICITY_SQUARED) + heightM) * sinLatitude,
  };
}

/** An ideal geostationary satellite; the longitude is east positive. */
export function nominalSatellite(longitudeDeg: number): EarthFixed {
  return {
    xM: GEOSTATIONARY_RADIUS_M * Math.cos(longitudeDeg * RAD_PER_DEG),
    yM: GEOSTATIONARY_RADIUS_M * Math.sin(longitudeDeg * RAD_PER_DEG),
    zM: 0,
  };
}

export function distanceM(from: EarthFixed, to: EarthFixed): number {
  return Math.hypot(to.xM - from.xM, to.yM - from.yM, to.zM - from.zM);
}
