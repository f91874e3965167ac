import { gstime, sgp4, twoline2satrec } from "satellite.js";
import type { Campaign, EphemerisRow } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { isoOf } from "../../schemas/time.js";
import { EARTH_RAD_PER_S, RAD_PER_DEG, turned, type Vector } from "./light-time.js";
import { bySecond } from "./random.js";

/** The satellite's Earth-fixed place, by seconds from the schedule's start. */
export type Orbit = (elapsedS: number) => Vector;

/** The value of ITU-R TF.1153. */
const NOMINAL_RADIUS_M = 42_164_000;
/** From the node. Any value would do; this one keeps the two daily motions out of step. */
const PERIGEE_RAD = 1;
const INTERPOLATED_ROWS = 10;
/** A capture outlasts its track, and its first samples left the satellite before it. */
const EPHEMERIS_MARGIN_S = 5;
const TLE_STEP_S = 300;
const JULIAN_DATE_OF_1970 = 2_440_587.5;

/** A two-body orbit of one sidereal day, whose mean place is the nominal one. */
function keplerOrbit({ satellite, simulation }: Campaign): Orbit {
  const { eccentricity, inclinationDeg } = simulation.orbit;
  const inclinationRad = inclinationDeg * RAD_PER_DEG;
  return (elapsedS) => {
    const meanRad = (EARTH_RAD_PER_S * elapsedS) % (2 * Math.PI);
    let eccentricRad = meanRad;
    for (let pass = 0; pass < 3; pass++) {
      const missRad = eccentricRad - eccentricity * Math.sin(eccentricRad) - meanRad;
      eccentricRad -= missRad / (1 - eccentricity * Math.cos(eccentricRad));
    }
    const alongM = NOMINAL_RADIUS_M * (Math.cos(eccentricRad) - eccentricity);
    const acrossM = NOMINAL_RADIUS_M * Math.sqrt(1 - eccentricity ** 2) * Math.sin(eccentricRad);
    const [x, y] = turned([alongM, acrossM, 0], PERIGEE_RAD);
    const tilted: Vector = [x, y * Math.cos(inclinationRad), y * Math.sin(inclinationRad)];
    return turned(tilted, satellite.longitudeDeg * RAD_PER_DEG - meanRad - PERIGEE_RAD);
  };
}

/** Lagrange's polynomial through the rows, at `elapsedS` after `originUnixS`. */
function interpolate(rows: EphemerisRow[], originUnixS: number, elapsedS: number): Vector {
  // Differences from one row keep the rounding errors far below a micrometre.
  const base = rows[rows.length >> 1];
  const sum: Vector = [0, 0, 0];
  for (const row of rows) {
    let weight = 1;
    for (const other of rows) {
      if (other !== row) weight *= (elapsedS - (other.unixS - originUnixS)) / (row.unixS - other.unixS);
    }
    sum[0] += weight * (row.xM - base.xM);
    sum[1] += weight * (row.yM - base.yM);
    sum[2] += weight * (row.zM - base.zM);
  }
  return [base.xM + sum[0], base.yM + sum[1], base.zM + sum[2]];
}

function ephemerisOrbit(rows: EphemerisRow[], originUnixS: number): Orbit {
  const firstUnixS = rows[0].unixS;
  const lastUnixS = rows[rows.length - 1].unixS;
  const rowsAround = bySecond((secondS) => {
    const unixS = originUnixS + secondS;
    if (unixS < firstUnixS - EPHEMERIS_MARGIN_S || unixS > lastUnixS + EPHEMERIS_MARGIN_S) {
      throw new InputError(
        `The simulator needs the satellite at ${isoOf(unixS)}, but satellite.ephemeris runs from ` +
          `${isoOf(firstUnixS)} to ${isoOf(lastUnixS)}. Extend it to cover the schedule.`,
      );
    }
    const centred = rows.findLastIndex((row) => row.unixS <= unixS) + 1 - INTERPOLATED_ROWS / 2;
    const first = Math.max(0, Math.min(centred, rows.length - INTERPOLATED_ROWS));
    return rows.slice(first, first + INTERPOLATED_ROWS);
  });
  return (elapsedS) => interpolate(rowsAround(Math.floor(elapsedS)), originUnixS, elapsedS);
}

/** SGP4 stops its iterations at a tolerance, so its places are interpolated to give a smooth path. */
function tleOrbit(lines: [string, string], originUnixS: number): Orbit {
  const elements = twoline2satrec(...lines);
  const epochUnixS = (elements.jdsatepoch - JULIAN_DATE_OF_1970) * 86_400;
  // A Julian date moves in steps of 40 µs, which would shake the satellite by 12 cm. One date serves throughout.
  const originSiderealRad = gstime(JULIAN_DATE_OF_1970 + originUnixS / 86_400);
  const siderealRadPerS = (2 * Math.PI * 1.00273790935) / 86_400;

  function rowAt(elapsedS: number): EphemerisRow {
    const unixS = originUnixS + elapsedS;
    const position = sgp4(elements, (originUnixS - epochUnixS + elapsedS) / 60)?.position;
    if (!position || !Number.isFinite(position.x)) {
      throw new InputError(`satellite.tle gives no position at ${isoOf(unixS)}. Use elements from nearer that date.`);
    }
    const inertial: Vector = [1e3 * position.x, 1e3 * position.y, 1e3 * position.z];
    const [xM, yM, zM] = turned(inertial, -originSiderealRad - siderealRadPerS * elapsedS);
    return { unixS, xM, yM, zM };
  }

  const rowsAround = bySecond((step) =>
    Array.from({ length: INTERPOLATED_ROWS }, (_, k) => rowAt((step + 1 - INTERPOLATED_ROWS / 2 + k) * TLE_STEP_S)),
  );
  return (elapsedS) => interpolate(rowsAround(Math.floor(elapsedS / TLE_STEP_S)), originUnixS, elapsedS);
}

/** The campaign's ephemeris or TLE if it has one, and otherwise `simulation.orbit`. */
export function orbitOf(campaign: Campaign): Orbit {
  const { satellite, schedule } = campaign;
  if (satellite.ephemeris) return ephemerisOrbit(satellite.ephemeris, schedule.startUnixS);
  if (satellite.tle) return tleOrbit(satellite.tle, schedule.startUnixS);
  return keplerOrbit(campaign);
}
