import { DEEP, QUICK, type SearchRequest } from "./search.js";
import type { Tracker } from "./tracker.js";

export interface Attempt extends SearchRequest {
  /** Which end of the second is searched. */
  end: "start" | "end";
}

/** A lost code is sought this near its last carrier offset, and a weak one this near that of any other. */
const RELOCK_REACH_HZ = 1e3;
const NEIGHBOUR_REACH_HZ = 5e3;
/** The costly searches are made after these many seconds without a reading, and then at intervals. */
const WANTED_RETRIES = { at: [0, 2, 4, 8], every: 16 };
const OTHER_RETRIES = { at: [0, 2], every: 32 };

/**
 * The searches to make in this second for a missing code, with `false` in place of those not worth making, so that
 * an index ranks the cost for every code alike. The first of `trackers` is the wanted one. `disturbed` says that the
 * noise has just risen, as it does when a station comes on air.
 */
export function attemptsFor(tracker: Tracker, trackers: Tracker[], disturbed: boolean): (Attempt | false)[] {
  const [wanted] = trackers;
  const { missed, offsetHz } = tracker;
  const isWanted = tracker === wanted;
  const isNew = offsetHz === undefined;
  const retries = isWanted ? WANTED_RETRIES : OTHER_RETRIES;
  const wantedIsBack = wanted.missed > 0 && wanted.trusted !== undefined;
  const due = retries.at.includes(missed) || missed % retries.every === 0 || wantedIsBack;
  const aroundHz = offsetHz ?? trackers.find((other) => other.offsetHz !== undefined)?.offsetHz ?? 0;
  const quick: Attempt = { depth: QUICK, aroundHz, reachHz: Infinity, end: "start" };
  const deep: Attempt = { ...quick, depth: DEEP };
  const firstSecond = isWanted && isNew && missed === 0;
  return [
    !isNew && (isWanted || due || missed < OTHER_RETRIES.every) && { ...deep, reachHz: RELOCK_REACH_HZ },
    (isWanted || due || disturbed) && quick,
    (firstSecond || (!isWanted && disturbed && missed > 0)) && { ...quick, end: "end" },
    isNew && (isWanted || due) && { ...deep, reachHz: NEIGHBOUR_REACH_HZ },
    isWanted && due && (isNew || missed > 2) && deep,
    firstSecond && { ...deep, end: "end" },
  ];
}
