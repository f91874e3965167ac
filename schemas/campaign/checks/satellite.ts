import { RAD_PER_DEG, wrapLongitudeDeg } from "../../angles.js";
import { isoOf } from "../../time.js";
import type { Problem } from "../../yaml/faults.js";
import type { Draft } from "../resolve.js";
import type { Position, Satellite } from "../types.js";

const ORBIT_RADIUS_M = 42_164e3;
const EARTH_RADIUS_M = 6378e3;
/** Far wider than a station-keeping box, far narrower than a wrong frame or satellite. */
const MOST_RADIUS_ERROR_M = 1000e3;
const MOST_LONGITUDE_ERROR_DEG = 3;

/** On a sphere, which is good to a fraction of a degree. */
function elevationDeg({ latitudeDeg, longitudeDeg }: Position, satellite: Satellite): number {
  const cosArc = Math.cos(latitudeDeg * RAD_PER_DEG) * Math.cos((longitudeDeg - satellite.longitudeDeg) * RAD_PER_DEG);
  return Math.atan2(cosArc - EARTH_RADIUS_M / ORBIT_RADIUS_M, Math.sqrt(1 - cosArc ** 2)) / RAD_PER_DEG;
}

function* checkEphemeris({ ephemeris = [], longitudeDeg }: Satellite): Iterable<Problem> {
  for (const { unixS, xM, yM, zM } of ephemeris) {
    const radiusM = Math.hypot(xM, yM, zM);
    const atDeg = Math.atan2(yM, xM) / RAD_PER_DEG;
    const offDeg = Math.abs(wrapLongitudeDeg(atDeg - longitudeDeg));
    if (Math.abs(radiusM - ORBIT_RADIUS_M) < MOST_RADIUS_ERROR_M && offDeg < MOST_LONGITUDE_ERROR_DEG) continue;
    yield {
      at: ["satellite", "ephemeris"],
      message: `At ${isoOf(unixS)} it has the satellite at ${atDeg.toFixed(1)}° E and ${(radiusM / 1e3).toFixed(0)} km from the Earth's centre, not near ${longitudeDeg}° E and 42164 km.`,
      remedy: "Give Earth-fixed positions, in the unit that the header names, and check satellite.longitude.",
    };
    return;
  }
}

/** A line's last digit is the sum of the others, with 1 for a minus sign, modulo 10. */
function* checkTle(lines: string[]): Iterable<Problem> {
  for (const [index, line] of lines.entries()) {
    const at = ["satellite", "tle", index];
    const sum = [...line.slice(0, 68)].reduce((total, mark) => total + (mark === "-" ? 1 : Number(mark) || 0), 0);
    if (line.length !== 69 || !line.startsWith(`${index + 1} `)) {
      yield {
        at,
        message: `This is not line ${index + 1} of a TLE, which starts with ${index + 1} and has 69 characters.`,
        remedy: "Copy it again, in quotes, with its spaces.",
      };
    } else if (String(sum % 10) !== line[68]) {
      yield {
        at,
        message: `The line's checksum is ${line[68]}, but its digits give ${sum % 10}.`,
        remedy: "Copy it again.",
      };
    }
  }
}

/** A wrong hemisphere or frame would otherwise become a wrong Sagnac term. */
export function* checkSatellite({ satellite, stations }: Draft): Iterable<Problem> {
  if (!satellite) return;
  yield* checkEphemeris(satellite);
  yield* checkTle(satellite.tle ?? []);
  for (const { id, position } of stations) {
    if (!position || elevationDeg(position, satellite) >= 0) continue;
    yield {
      at: ["stations", id, "position"],
      message: `The satellite is ${(-elevationDeg(position, satellite)).toFixed(0)}° below this station's horizon.`,
      remedy: "Check both longitudes, and their E or W.",
    };
  }
}
