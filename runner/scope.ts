import { stationOf } from "../schemas/campaign/lookup.js";
import type { Campaign, Session, Station } from "../schemas/campaign/types.js";
import { InputError } from "../schemas/errors.js";
import { parseInstant } from "../schemas/time.js";
import { sessionsOf, type TimeWindow } from "./schedule.js";

/** The part of a campaign that one folder holds. */
export interface Scope {
  campaign: Campaign;
  /** Those with a generator or a sampler, or the one asked for. */
  stations: Station[];
}

export function scopeOf(campaign: Campaign, only?: string): Scope {
  const stations = (only === undefined ? campaign.stations : [stationOf(campaign, only)]).filter(
    ({ id, generator, sampler }) => (generator || sampler) && campaign.pairs.some((pair) => pair.stations.includes(id)),
  );
  if (stations.length > 0) return { campaign, stations };
  const subject = only === undefined ? "No station is" : `${only} is not`;
  throw new InputError(`${subject} in a pair with a generator or a sampler of its own, so there is nothing to run.`);
}

export function stationsIn({ stations }: Scope, session: Session): Station[] {
  return session.stations.flatMap((id) => stations.filter((station) => station.id === id));
}

/** The sessions that the scope's stations take part in, skipped ones included. */
export function* sessionsIn(scope: Scope, window?: TimeWindow): Generator<Session> {
  for (const session of sessionsOf(scope.campaign, window)) {
    if (scope.stations.some(({ id }) => session.stations.includes(id))) yield session;
  }
}

export function partnerOf({ stations }: Session, station: string): string {
  return stations[0] === station ? stations[1] : stations[0];
}

export function trackEndOf({ trackStartUnixS, trackS }: Session): number {
  return trackStartUnixS + trackS;
}

/** A capture lasts a second longer than its track, for the signal that is still on its way. */
export function captureLengthS({ trackS }: Pick<Session, "trackS">): number {
  return trackS + 1;
}

export function captureEndOf(session: Session): number {
  return session.trackStartUnixS + captureLengthS(session);
}

export function trackStartOfId(sessionId: string): number | undefined {
  const parts = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z-/.exec(sessionId);
  return parts ? parseInstant(`${parts.slice(1, 4).join("-")}T${parts.slice(4).join(":")}Z`).unixS : undefined;
}

/** The scheduled session with this id, if there is one. */
export function findSession(campaign: Campaign, sessionId: string): Session | undefined {
  const trackStartUnixS = trackStartOfId(sessionId);
  if (trackStartUnixS === undefined) return undefined;
  const fromUnixS = trackStartUnixS - campaign.schedule.lockTimeS;
  return [...sessionsOf(campaign, { fromUnixS, untilUnixS: fromUnixS + 1 })].find(({ id }) => id === sessionId);
}
