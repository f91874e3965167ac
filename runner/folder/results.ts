import type { RunResults, SessionRecord } from "../../reports/input.js";
import type { Session } from "../../schemas/campaign/types.js";
import { DAY_S } from "../../schemas/time.js";
import { scopeOf, sessionsIn, trackStartOfId } from "../scope.js";
import { hashOf, sha256Of } from "./hash.js";
import { readRunManifest } from "./manifest.js";
import { readSession, storedSessionIds } from "./records.js";
import { readLatestRevision } from "./revisions.js";
import { DamagedError } from "./stored-file.js";

export interface SessionResult extends SessionRecord {
  warnings: string[];
  /** The version that combined it. */
  software?: string;
}

export function resultOf(runDir: string, session: Session): SessionResult {
  const empty = { ...session, tracks: {}, warnings: [] };
  if (session.skipReason) return { ...empty, state: "skipped", reason: session.skipReason };
  try {
    const stored = readSession(runDir, session.id);
    if (!stored) return { ...empty, state: "pending" };
    const { state, reason, tracks, warnings, software } = stored;
    return { ...session, state, reason, tracks, warnings, software };
  } catch (error) {
    if (!(error instanceof DamagedError)) throw error;
    // The message's path would make the report depend on where the folder lies.
    return { ...empty, state: "failed", reason: "its session.json is damaged; `run` makes it again" };
  }
}

/** The track's start of the last session that has anything stored. */
export function lastStoredUnixS(runDir: string): number | undefined {
  return trackStartOfId(storedSessionIds(runDir).at(-1) ?? "");
}

/** An open-ended schedule is shown to the end of the last day that has anything stored. */
function endOfStored(runDir: string, startUnixS: number): number {
  const lastUnixS = lastStoredUnixS(runDir) ?? startUnixS;
  return (Math.floor(lastUnixS / DAY_S) + 1) * DAY_S;
}

/** All that the report needs. It takes no lock, so the run may be under way. */
export async function readRunResults(runDir: string): Promise<RunResults> {
  const manifest = readRunManifest(runDir);
  const { campaign, files } = readLatestRevision(runDir, manifest.campaign);
  const { durationS, startUnixS } = campaign.schedule;
  const untilUnixS = durationS === undefined ? endOfStored(runDir, startUnixS) : undefined;
  const sessions = Array.from(sessionsIn(scopeOf(campaign, manifest.station), { untilUnixS }), (session) =>
    resultOf(runDir, session),
  );
  const versions = new Set(sessions.flatMap(({ software }) => software ?? []));
  return {
    campaign,
    provenance: {
      version: [...versions].join(", ") || manifest.software,
      campaignHash: hashOf(campaign),
      files: files.map(({ path, bytes }) => ({ path, sha256: sha256Of(bytes) })),
    },
    sessions,
  };
}
