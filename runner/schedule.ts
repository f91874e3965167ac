import type { Campaign, Pair, Schedule, Session } from "../schemas/campaign/types.js";
import { compactOf, DAY_S, leapSecondsBetween } from "../schemas/time.js";

/** Selects by the slot's start: from this second on, and before that one. */
export interface TimeWindow {
  fromUnixS?: number;
  untilUnixS?: number;
}

function skipReasonOf(schedule: Schedule, slotStartUnixS: number, trackEndUnixS: number): string | undefined {
  // The capture's extra second counts: a recording across 23:59:60 would be a second out.
  if (leapSecondsBetween(slotStartUnixS, trackEndUnixS + 1) > 0) return "it spans a leap second";
  const window = schedule.exclusions.find(
    ({ fromUnixS, untilUnixS }) => fromUnixS < trackEndUnixS && slotStartUnixS < untilUnixS,
  );
  return window && `excluded${window.reason ? `: ${window.reason}` : " by the schedule"}`;
}

function sessionOf(schedule: Schedule, pair: Pair, slotStartUnixS: number): Session {
  const trackStartUnixS = slotStartUnixS + schedule.lockTimeS;
  const skipReason = skipReasonOf(schedule, slotStartUnixS, trackStartUnixS + schedule.trackS);
  return {
    id: `${compactOf(trackStartUnixS)}-${pair.stations.join("-")}`,
    stations: [...pair.stations],
    slotStartUnixS,
    trackStartUnixS,
    trackS: schedule.trackS,
    ...(skipReason ? { skipReason } : {}),
  };
}

/** Infinite for an open-ended schedule. */
function cycleCount({ durationS = Infinity, everyS }: Schedule): number {
  return Math.ceil(durationS / everyS);
}

/** The sessions in order of time, skipped ones included. It never ends for an open-ended schedule without `untilUnixS`. */
export function* sessionsOf(
  { schedule, pairs }: Pick<Campaign, "schedule" | "pairs">,
  window: TimeWindow = {},
): Generator<Session> {
  const { fromUnixS = -Infinity, untilUnixS = Infinity } = window;
  const inOrder = pairs.toSorted((a, b) => a.offsetS - b.offsetS);
  const firstCycle = Math.max(0, Math.floor((fromUnixS - schedule.startUnixS) / schedule.everyS));
  for (let cycle = firstCycle; cycle < cycleCount(schedule); cycle++) {
    for (const pair of inOrder) {
      const slotStartUnixS = schedule.startUnixS + cycle * schedule.everyS + pair.offsetS;
      if (slotStartUnixS >= untilUnixS) return;
      if (slotStartUnixS >= fromUnixS) yield sessionOf(schedule, pair, slotStartUnixS);
    }
  }
}

/** The sessions that stand for a campaign: all of them, or the first day's if it is open-ended. */
export function plannedSessions(campaign: Campaign): Session[] {
  const { startUnixS, durationS, everyS } = campaign.schedule;
  return [...sessionsOf(campaign, durationS === undefined ? { untilUnixS: startUnixS + Math.max(DAY_S, everyS) } : {})];
}
