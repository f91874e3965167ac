// What a valid campaign's author should still be told before it runs.
import { normalize } from "node:path";
import type { Campaign, Station } from "../schemas/campaign/types.js";
import { placeholdersIn } from "../schemas/placeholders.js";
import { parseResource } from "../schemas/visa.js";
import { sessionsOf } from "./schedule.js";

/** A quadratic has three terms. */
const LEAST_READINGS = 3;

/** What a station takes for itself alone, each under a key that is equal however it was spelled. */
function claimsOf({ generator, sampler }: Station): { key: string; what: string }[] {
  const claims = [];
  if (generator?.driver === "scpi") {
    const key = JSON.stringify(parseResource(generator.resource)).toLowerCase();
    claims.push({ key, what: `the generator ${generator.resource}` });
  }
  if (sampler?.driver === "files" && !placeholdersIn(sampler.path).includes("station")) {
    const key = JSON.stringify([normalize(sampler.path), sampler.channels ?? [0]]);
    claims.push({ key, what: `the recordings ${sampler.path}` });
  }
  return claims;
}

/** On hosts of their own, stations may well use one name for two things. On one host, one would stand for both. */
export function sharedEquipment(stations: Station[]): string[] {
  const owners = new Map<string, string>();
  const clashes: string[] = [];
  for (const station of stations) {
    for (const { key, what } of claimsOf(station)) {
      const owner = owners.get(key);
      if (owner === undefined) owners.set(key, station.id);
      else {
        clashes.push(
          `${owner} and ${station.id} both name ${what}, so one host cannot serve both. ` +
            "Give each its own, or serve each from its own host with --station.",
        );
      }
    }
  }
  return clashes;
}

function* beyondEphemeris(campaign: Campaign): Iterable<string> {
  const { satellite, schedule } = campaign;
  if (!satellite.ephemeris) return;
  const { ephemeris } = satellite;
  const [first] = sessionsOf(campaign);
  if (first.trackStartUnixS < ephemeris[0].unixS) yield `The ephemeris begins after session ${first.id} does.`;
  const lastSlotUnixS = ephemeris[ephemeris.length - 1].unixS - schedule.trackS - schedule.lockTimeS;
  const [beyond] = sessionsOf(campaign, { fromUnixS: Math.floor(lastSlotUnixS) + 1 });
  if (beyond) yield `From ${beyond.id} on, sessions lie beyond the end of the ephemeris.`;
}

export function* cautionsOf(campaign: Campaign): Iterable<string> {
  const { stations, pairs, schedule } = campaign;
  const paired = stations.filter(({ id }) => pairs.some((pair) => pair.stations.includes(id)));
  if (schedule.trackS < LEAST_READINGS) {
    yield `A track of ${schedule.trackS} s gives no clock difference: its fit needs ${LEAST_READINGS} readings, one a second.`;
  }
  if (!paired.some(({ sampler }) => sampler)) yield "No station in a pair has a sampler, so a run measures nothing.";
  yield* sharedEquipment(paired);
  yield* beyondEphemeris(campaign);
}
