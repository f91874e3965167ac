import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { idealMeasurement } from "../../bench/report/ideal-receiver.js";
import { trueClockDifferenceS } from "../../drivers/simulator/clock.js";
import { orbitOf } from "../../drivers/simulator/orbit.js";
import { summariseTrack } from "../../reports/track.js";
import { sessionsOf } from "../../runner/schedule.js";
import { writeReport } from "../../runner/write-report.js";
import { isoOf, unixOfMjd } from "../../schemas/time.js";
import { testCampaign } from "../support/campaign.js";
import { scratchDir } from "../support/scratch.js";

export const PS = 1e-12;
export const CYCLE_S = 1 / 20.24e6;
export const MOVING = { eccentricity: 2e-4, inclination: "0.05 deg" };
/** Noise of 0.02 ps a reading. */
export const QUIET = "110 dBHz";
export const CALIBRATION = { id: 101, type: "PORT ES REL", mjd: 60583, value: "16.9 ns", uncertainty: "0.5 ns" };

/** The stations and satellite of the Recommendation's Sagnac example. */
export const TRANSATLANTIC = {
  satellite: { longitude: "317 E" },
  stations: {
    EAST01: { position: { latitude: 51.985556, longitude: 4.388056, height: "76.8 m" } },
    WEST01: { position: { latitude: 38.920556, longitude: -77.066667, height: "46.9 m" } },
  },
};

export const NETWORK = {
  stations: {
    SUD01: {
      lab: "SUD",
      position: { latitude: "33.78 S", longitude: "151.15 E" },
      prn: 3,
      generator: { driver: "simulator" },
      sampler: { driver: "simulator", rate: "8 Msps" },
    },
  },
  pairs: [
    { stations: ["EAST01", "WEST01"], offset: "0 min" },
    { stations: ["WEST01", "SUD01"], offset: "4 min" },
    { stations: ["EAST01", "SUD01"], offset: "8 min" },
  ],
};

export function runOf(campaign, sessions) {
  return { campaign, provenance: { version: "1.2.3", campaignHash: "0".repeat(64), files: [] }, sessions };
}

/** `alter(measurement, { index, station })` may spoil a measurement; `only` leaves the other stations out. */
export function idealRun(campaign, { alter = undefined, only = undefined } = {}) {
  const sessions = [...sessionsOf(campaign)].map((session, index) => {
    const tracks = {};
    for (const station of session.stations.filter((id) => id === (only ?? id))) {
      const measurement = idealMeasurement(campaign, session, station);
      alter?.(measurement, { index, station });
      tracks[station] = JSON.parse(
        JSON.stringify(summariseTrack({ session, station, measurement, firstSampleOffsetS: 0 })),
      );
    }
    return { ...session, state: "done", tracks };
  });
  return runOf(campaign, sessions);
}

export async function report(runs, { outDir = scratchDir(), partnerFiles = undefined } = {}) {
  const written = await writeReport([runs].flat(), { outDir, partnerFiles });
  const read = (path) => readFileSync(join(outDir, path), "utf8");
  return {
    ...written,
    outDir,
    read,
    csv: (name = "EAST01-WEST01") => parse(read(`clock-difference/${name}.csv`), { columns: true }),
    /** A daily file's rows, split at white space. */
    rows: (name) =>
      read(`itu/${name}`)
        .split("\n")
        .filter((line) => line && !line.startsWith("*"))
        .map((line) => line.trim().split(/\s+/)),
  };
}

export function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = names.map((entry) => join(entry.parentPath ?? entry.path, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, "utf8")]));
}

/** Each row's value less the simulator's truth, in seconds. */
export function errorsOf(campaign, rows, [first, second] = ["EAST01", "WEST01"]) {
  return rows.map((row) => {
    const unixS = unixOfMjd(Number(row.mjd), Number(row.sod));
    return Number.parseFloat(row.clock_difference_ns) * 1e-9 - trueClockDifferenceS(campaign, first, second, unixS);
  });
}

/** The ephemeris, every 15 minutes, of the orbit that the simulator makes of these overrides. */
export function ephemerisOf(overrides, hours) {
  const campaign = testCampaign(overrides);
  const orbit = orbitOf(campaign);
  const lines = ["utc,x_m,y_m,z_m"];
  for (let elapsedS = -3600; elapsedS <= hours * 3600; elapsedS += 900) {
    lines.push([isoOf(campaign.schedule.startUnixS + elapsedS), ...orbit(elapsedS).map((m) => m.toFixed(3))].join(","));
  }
  return lines.join("\n");
}

export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
export const largest = (values) => Math.max(...values.map(Math.abs));
export const swing = (values) => Math.max(...values) - Math.min(...values);
