import { RAD_PER_DEG } from "../../schemas/angles.js";
import type { Satellite } from "../../schemas/campaign/types.js";
import { type EarthFixed, GEOSTATIONARY_RADIUS_M, nominalSatellite } from "./earth.js";
import { interpolateEphemeris } from "./ephemeris.js";
import { tlePropagator } from "./tle.js";

// Wide enough for an inclined orbit; they catch another satellite's elements, an inertial frame, or kilometres.
const MAX_LONGITUDE_ERROR_DEG = 5;
const MAX_RADIUS_ERROR_M = 1_000_000;

export interface Orbit {
  source: "nominal" | "ephemeris" | "tle";
  /** The position, or the reason why there is none. `unixS` may have a fraction: its rounding is under a millimetre. */
  positionAt(unixS: number): EarthFixed | string;
}

export function orbitOf({
  longitudeDeg,
  ephemeris,
  tle,
}: Pick<Satellite, "longitudeDeg" | "ephemeris" | "tle">): Orbit {
  const checked = (source: Orbit["source"], locate: Orbit["positionAt"]): Orbit => ({
    source,
    positionAt(unixS) {
      const position = locate(unixS);
      return typeof position === "string" ? position : (mismatchOf(position, longitudeDeg) ?? position);
    },
  });
  if (ephemeris) return checked("ephemeris", (unixS) => interpolateEphemeris(ephemeris, unixS));
  if (tle) return checked("tle", tlePropagator(tle));
  return { source: "nominal", positionAt: () => nominalSatellite(longitudeDeg) };
}

function mismatchOf({ xM, yM, zM }: EarthFixed, nominalDeg: number): string | undefined {
  const radiusM = Math.hypot(xM, yM, zM);
  if (Math.abs(radiusM - GEOSTATIONARY_RADIUS_M) > MAX_RADIUS_ERROR_M)
    return `the orbit given is not geostationary: its radius is ${(radiusM / 1000).toFixed(0)} km`;
  const longitudeRad = Math.atan2(yM, xM);
  if (Math.cos(longitudeRad - nominalDeg * RAD_PER_DEG) < Math.cos(MAX_LONGITUDE_ERROR_DEG * RAD_PER_DEG))
    return `the orbit given is over ${(longitudeRad / RAD_PER_DEG).toFixed(0)} deg east, far from the satellite's longitude`;
  return undefined;
}
