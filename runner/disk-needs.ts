// What a campaign's recordings take on the disk: one figure for `run`, `plan` and `doctor`.
import { availableParallelism } from "node:os";
import { isInstrument, outputRateHz } from "../schemas/campaign/lookup.js";
import { keepOf } from "../schemas/campaign/operation.js";
import type { Sampling } from "../schemas/campaign/sampler.js";
import type { Campaign, Session, Station } from "../schemas/campaign/types.js";
import { DAY_S } from "../schemas/time.js";
import { captureLengthS } from "./scope.js";

export interface DiskNeeds {
  /** The recordings that are being made and measured at one time. */
  workingBytes: number;
  /** What `operation.keep` keeps for certain; flagged recordings come on top. Infinite if it grows without end. */
  keptBytes: number;
  /** How fast the kept recordings grow, until they reach any cap. */
  keptBytesPerDay: number;
  /** The most that both take together. */
  peakBytes: number;
}

/** As SigMF holds it, with a byte or more for each value. */
export function recordingBytes(sampler: Sampling, durationS: number): number {
  const bits = Number(/\d+/.exec(sampler.format ?? "")?.[0] ?? sampler.bits ?? 8);
  const channels = sampler.channelCount ?? Math.max(0, ...(sampler.channels ?? [])) + 1;
  const values = (sampler.centerHz === undefined ? 1 : 2) * channels;
  return (outputRateHz(sampler) ?? 0) * durationS * values * Math.ceil(bits / 8);
}

/** Zero where twinband records nothing. */
export function trackBytes({ sampler }: Station, track: Pick<Session, "trackS">): number {
  return sampler && sampler.driver !== "files" ? recordingBytes(sampler, captureLengthS(track)) : 0;
}

/** Outside real time. Two recordings a session keep the threads busy, with one session to spare. */
export function sessionsAtOnce(threads: number): number {
  return Math.ceil(threads / 2) + 1;
}

/** Of these stations, in the given sessions. The reserve of `operation.min_free` comes on top. */
export function diskNeeds(
  { schedule, operation, pairs }: Campaign,
  stations: Station[],
  sessions: Iterable<Session>,
  threads: number = availableParallelism(),
): DiskNeeds {
  const keeping = stations.filter(({ sampler }) => keepOf(operation, sampler?.driver) === "all");
  const bytesOf = (among: Station[], ids: string[]): number =>
    among.reduce((sum, station) => sum + (ids.includes(station.id) ? trackBytes(station, schedule) : 0), 0);
  let largestBytes = 0;
  let allBytes = 0;
  let keepingBytes = 0;
  for (const session of sessions) {
    const sessionBytes = bytesOf(stations, session.stations);
    largestBytes = Math.max(largestBytes, sessionBytes);
    allBytes += sessionBytes;
    keepingBytes += bytesOf(keeping, session.stations);
  }
  const ever = (bytes: number): number => (schedule.durationS === undefined && bytes > 0 ? Infinity : bytes);
  const keptBytes = Math.min(ever(keepingBytes), operation.keepAtMostBytes ?? Infinity);
  const cycleBytes = pairs.reduce((sum, pair) => sum + bytesOf(keeping, pair.stations), 0);
  const kept = { keptBytes, keptBytesPerDay: (cycleBytes * DAY_S) / schedule.everyS };
  if (stations.some(({ sampler }) => isInstrument(sampler?.driver))) {
    // An instrument's file lies beside its SigMF copy, or beside the next capture, for a while.
    return { ...kept, workingBytes: 2 * largestBytes, peakBytes: keptBytes + 2 * largestBytes };
  }
  const workingBytes = Math.min(largestBytes * sessionsAtOnce(threads), ever(allBytes));
  return { ...kept, workingBytes, peakBytes: Math.min(keptBytes + workingBytes, ever(allBytes)) };
}
