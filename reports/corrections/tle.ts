import { createRequire } from "node:module";
import type { EarthFixed } from "./earth.js";

/** Station keeping, every week or two, makes older elements worse than the nominal position. */
const MAX_AGE_DAYS = 30;
const UNIX_EPOCH_JD = 2_440_587.5;

/** SGP4 positions, turned from TEME by the mean sidereal time. UT1 is taken as UTC, and polar motion as zero. */
export function tlePropagator([line1, line2]: [string, string]): (unixS: number) => EarthFixed | string {
  const library: typeof import("satellite.js") = createRequire(import.meta.url)("satellite.js");
  const elements = library.twoline2satrec(line1, line2);
  const epochUnixS = (elements.jdsatepoch - UNIX_EPOCH_JD) * 86_400;
  return (unixS) => {
    const ageS = unixS - epochUnixS;
    if (Math.abs(ageS) > MAX_AGE_DAYS * 86_400) return `the TLE's epoch is more than ${MAX_AGE_DAYS} days away`;
    // The deep-space integrator keeps its state in the record: a copy makes the result independent of earlier calls.
    const inertialKm = library.sgp4({ ...elements }, ageS / 60)?.position;
    if (!inertialKm || !Number.isFinite(inertialKm.x)) return "the TLE does not describe an orbit";
    const { x, y, z } = library.eciToEcf(inertialKm, library.gstime(UNIX_EPOCH_JD + unixS / 86_400));
    return { xM: x * 1000, yM: y * 1000, zM: z * 1000 };
  };
}
