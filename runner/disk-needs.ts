// What a campaign's recordings take on the disk: one figure for `run`, `plan` and `doctor`.
import { availableParallelism } from "node:os";
import { outputRateHz } from "../schemas/campaign/lookup.js";
import type { Sampling } from "../schemas/campaign/sampler.js";
import type { Campaign, Session, Station } from "../schemas/campaign/types.js";
import { captureLengthS } from "./scope.js";

export interface DiskNeeds {
  /** The recordings that are being made and measured at one time. */
  workingBytes: number;
  /** What `operation.keep` keeps for certain; flagged recordings come on top. Infinite if it grows without end. */
  keptBytes: number;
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
  { schedule, operation }: Campaign,
  stations: Station[],
  sessions: Session[],
  threads: number = availableParallelism(),
): DiskNeeds {
  const bytes = new Map(stations.map((station) => [station.id, trackBytes(station, schedule)]));
  let largestBytes = 0;
  let allBytes = 0;
  for (const session of sessions) {
    const sessionBytes = session.stations.reduce((sum, id) => sum + (bytes.get(id) ?? 0), 0);
    largestBytes = Math.max(largestBytes, sessionBytes);
    allBytes += sessionBytes;
  }
  const { keep, keepAtMostBytes = Infinity } = operation;
  const everBytes = schedule.durationS === undefined && allBytes > 0 ? Infinity : allBytes;
  const keptBytes = keep === "all" ? Math.min(everBytes, keepAtMostBytes) : 0;
  if (stations.some(({ id, sampler }) => bytes.get(id) && sampler?.driver !== "simulator")) {
    // An instrument's file lies beside its SigMF copy, or beside the next capture, for a while.
    return { workingBytes: 2 * largestBytes, keptBytes, peakBytes: keptBytes + 2 * largestBytes };
  }
  const workingBytes = Math.min(largestBytes * sessionsAtOnce(threads), everBytes);
  return { workingBytes, keptBytes, peakBytes: Math.min(keptBytes + workingBytes, everBytes) };
}
