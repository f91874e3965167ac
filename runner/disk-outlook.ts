// Whether the disk will hold what a campaign has yet to record, as `doctor`, `run` and `worker` tell it.
import { existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Check } from "../drivers/instruments.js";
import { hasInstrument } from "../schemas/campaign/lookup.js";
import type { Campaign, Session, Station } from "../schemas/campaign/types.js";
import { DAY_S } from "../schemas/time.js";
import { formatQuantity } from "../schemas/units.js";
import { diskNeeds } from "./disk-needs.js";
import { pathIn, sessionPath } from "./folder/layout.js";
import { bytesIn } from "./folder/recordings.js";
import { sessionsOf } from "./schedule.js";

interface Prospect {
  campaign: Campaign;
  /** Those whose recordings go into `runDir`. */
  stations: Station[];
  /** It need not exist yet. */
  runDir: string;
  nowUnixS: number;
  threads?: number;
}

const size = (bytes: number): string => formatQuantity(bytes, "B", 3);

export function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** A day's sessions stand for an open-ended schedule. */
function* sessionsToCome({ campaign, stations, runDir, nowUnixS }: Prospect): Generator<Session> {
  const { startUnixS, durationS, everyS } = campaign.schedule;
  const followsUtc = durationS === undefined || stations.some(hasInstrument);
  const fromUnixS = followsUtc ? Math.max(startUnixS, nowUnixS) : startUnixS;
  const untilUnixS = durationS === undefined ? fromUnixS + Math.max(DAY_S, everyS) : undefined;
  for (const session of sessionsOf(campaign, { fromUnixS, untilUnixS })) {
    if (!session.skipReason && (followsUtc || !existsSync(sessionPath(runDir, session.id)))) yield session;
  }
}

/** A cap also counts what is there already. */
function bytesUnderCap({ campaign, runDir }: Prospect): number {
  const { keepAtMostBytes } = campaign.operation;
  if (keepAtMostBytes === undefined) return Infinity;
  const folder = pathIn(runDir, "recordings");
  return Math.max(0, keepAtMostBytes - (existsSync(folder) ? bytesIn(folder) : 0));
}

export function diskOutlook(prospect: Prospect): Omit<Check, "name"> {
  const { campaign, stations, runDir, threads } = prospect;
  const folder = nearestExisting(resolve(runDir));
  const { bavail, bsize } = statfsSync(folder);
  const freeBytes = Math.max(0, bavail * bsize - campaign.operation.minFreeBytes);
  const { workingBytes, keptBytesPerDay, ...needs } = diskNeeds(campaign, stations, sessionsToCome(prospect), threads);
  const keptBytes = Math.min(needs.keptBytes, bytesUnderCap(prospect));
  const summary = `${size(freeBytes)} to spare in ${folder}; the recordings in hand take ${size(workingBytes)}`;
  if (freeBytes <= workingBytes) return { status: "failed", detail: `${summary}. Make room, or choose another --out.` };
  if (freeBytes >= Math.min(needs.peakBytes, keptBytes + workingBytes))
    return { status: "ok", detail: `${summary}${keptBytes > 0 ? `, and ${size(keptBytes)} will be kept` : ""}.` };
  const kept = Number.isFinite(keptBytes) ? `come to ${size(keptBytes)}` : "grow without end";
  const days = ((freeBytes - workingBytes) / keptBytesPerDay).toFixed(1);
  return {
    status: "warning",
    detail:
      `${summary}, and those kept ${kept}. The disk is full after ${days} days of sessions, and captures then fail. ` +
      "Set operation.keep_at_most or operation.keep, or move recordings away in time.",
  };
}
