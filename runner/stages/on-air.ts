import type { Campaign, Session } from "../../schemas/campaign/types.js";
import { sessionsOf } from "../schedule.js";
import { captureEndOf, trackEndOf } from "../scope.js";

/** A station's time on air. */
export interface Booking {
  station: string;
  fromUnixS: number;
  untilUnixS: number;
}

/**
 * Every transmission that a session's captures hear, by the schedule. What the generators really did is left out,
 * so that a result does not depend on which host or run served the others.
 */
export function bookingsHeardIn(campaign: Campaign, session: Session): Booking[] {
  const { lockTimeS, trackS } = campaign.schedule;
  // A slot that ends just as the capture starts is still on its way.
  const fromUnixS = session.trackStartUnixS - trackS - lockTimeS;
  return [...sessionsOf(campaign, { fromUnixS, untilUnixS: captureEndOf(session) })]
    .filter(({ skipReason }) => !skipReason)
    .flatMap((other) =>
      other.stations.map((station) => ({ station, fromUnixS: other.slotStartUnixS, untilUnixS: trackEndOf(other) })),
    );
}

/** Sorted, so that the order of a pair's stations changes no sum. */
export function stationsOf(bookings: Booking[]): string[] {
  return [...new Set(bookings.map(({ station }) => station))].sort();
}

/** The station's last session before this one, within a cycle. */
export function previousSession(campaign: Campaign, session: Session, station: string): Session | undefined {
  const window = { fromUnixS: session.slotStartUnixS - campaign.schedule.everyS, untilUnixS: session.slotStartUnixS };
  return [...sessionsOf(campaign, window)].findLast(
    ({ stations, skipReason }) => !skipReason && stations.includes(station),
  );
}
