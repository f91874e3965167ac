import type { Session } from "../schemas/campaign/types.js";
import { isoOf } from "../schemas/time.js";
import { type LockOwner, lockOwner } from "./folder/lock.js";
import { readRunManifest } from "./folder/manifest.js";
import { lastStoredUnixS, resultOf } from "./folder/results.js";
import { readRevision } from "./folder/revisions.js";
import { captureEndOf, scopeOf, sessionsIn } from "./scope.js";

const STATES = ["done", "running", "pending", "missed", "failed", "skipped"] as const;
type State = (typeof STATES)[number];
export type Counts = Record<State, number>;

/** A live runner that has not ended a session this long after its capture is in trouble. */
const OVERDUE_S = 900;

// Printed as it is by --json.

export interface SessionStatus {
  session: string;
  slot_start_utc: string;
  state: State;
  reason?: string;
}

export interface Status {
  campaign: string;
  realtime: boolean;
  open_ended: boolean;
  runner: { host: string; pid: number } | null;
  /** For an open-ended schedule, up to the next session. */
  counts: Counts;
  running: SessionStatus[];
  next: SessionStatus | null;
  missed: SessionStatus[];
  failed: SessionStatus[];
  skipped: SessionStatus[];
  warnings: { session: string; warning: string }[];
  healthy: boolean;
  /** Why it is not healthy. */
  problems: string[];
}

interface StatusOptions {
  nowMs: number;
  /** Only sessions this recent count against health. */
  sinceS?: number;
}

function unsettledState(
  session: Session,
  owner: LockOwner | undefined,
  isPast: boolean,
): { state: State; reason?: string } {
  if (owner?.running.includes(session.id)) return { state: "running" };
  return !owner && isPast
    ? { state: "missed", reason: "its time has passed with no outcome, and nothing is running" }
    : { state: "pending" };
}

/** How a run stands, from its folder alone. */
export function readStatus(runDir: string, { nowMs, sinceS = Number.POSITIVE_INFINITY }: StatusOptions): Status {
  const nowUnixS = nowMs / 1000;
  const { campaign: revision, station, realtime } = readRunManifest(runDir);
  const { campaign } = readRevision(runDir, revision);
  const owner = lockOwner(runDir);
  const open_ended = campaign.schedule.durationS === undefined;
  const endUnixS = open_ended
    ? Math.max(realtime ? nowUnixS : 0, lastStoredUnixS(runDir) ?? 0)
    : Number.POSITIVE_INFINITY;
  const lists = Object.fromEntries(STATES.map((state) => [state, []])) as unknown as Record<State, SessionStatus[]>;
  const warnings: Status["warnings"] = [];
  let recentFaults = 0;
  let overdue = 0;
  for (const session of sessionsIn(scopeOf(campaign, station))) {
    const result = resultOf(runDir, session);
    const isPast = realtime && captureEndOf(session) < nowUnixS;
    const { state, reason } =
      result.state === "pending"
        ? unsettledState(session, owner, isPast)
        : { state: result.state, reason: result.reason };
    lists[state].push({ session: session.id, slot_start_utc: isoOf(session.slotStartUnixS), state, reason });
    warnings.push(...result.warnings.map((warning) => ({ session: session.id, warning })));
    const isRecent = captureEndOf(session) >= nowUnixS - sinceS;
    if (isRecent && (state === "missed" || state === "failed")) recentFaults++;
    if (isRecent && owner && realtime && result.state === "pending" && captureEndOf(session) + OVERDUE_S < nowUnixS)
      overdue++;
    if (state === "pending" && session.slotStartUnixS > endUnixS) break;
  }
  const problems = [
    ...(recentFaults > 0 ? [`Sessions missed or failed: ${recentFaults}.`] : []),
    ...(overdue > 0 ? [`Sessions long over that have no outcome: ${overdue}.`] : []),
    ...(!owner && lists.pending.length > 0 ? ["Sessions remain, and nothing is running."] : []),
  ];
  return {
    campaign: campaign.name,
    realtime,
    open_ended,
    runner: owner ? { host: owner.host, pid: owner.pid } : null,
    counts: Object.fromEntries(STATES.map((state) => [state, lists[state].length])) as Counts,
    running: lists.running,
    next:
      lists.pending.find(({ slot_start_utc }) => !realtime || slot_start_utc >= isoOf(Math.floor(nowUnixS))) ?? null,
    missed: lists.missed,
    failed: lists.failed,
    skipped: lists.skipped,
    warnings,
    healthy: problems.length === 0,
    problems,
  };
}
