import { isDeepStrictEqual } from "node:util";
import type { Campaign } from "../schemas/campaign/types.js";
import { InputError } from "../schemas/errors.js";
import { compactOf } from "../schemas/time.js";
import type { RunResults, SessionRecord, SessionState } from "./input.js";
import { joinCampaigns, pairKey } from "./join-campaigns.js";

/** Of two runs' states for one session, the earlier in this list stands. */
const STATE_ORDER: SessionState[] = ["failed", "missed", "skipped", "pending", "done"];

export interface JoinedRuns {
  campaign: Campaign;
  /** For each station, the campaign of the run that measured for it. */
  homes: Map<string, Campaign>;
  /** In order of time. Their tracks are only those that may be used. */
  sessions: SessionRecord[];
}

function mergeSessions(known: SessionRecord, other: SessionRecord): SessionRecord {
  for (const [station, track] of Object.entries(other.tracks)) {
    if (known.tracks[station] && !isDeepStrictEqual(known.tracks[station], track)) {
      throw new InputError(
        `The runs cannot be joined: two of them measured session ${known.id} at ${station}, with different results.`,
      );
    }
  }
  const tracks = { ...other.tracks, ...known.tracks };
  if (known.stations.every((station) => tracks[station])) return { ...known, state: "done", reason: undefined, tracks };
  const { state, reason } = STATE_ORDER.indexOf(other.state) < STATE_ORDER.indexOf(known.state) ? other : known;
  return { ...known, state, reason, tracks };
}

/** Joins the sessions of runs that were made apart, or refuses with the cause. One run passes through it too. */
export function joinRuns(runs: RunResults[]): JoinedRuns {
  const { campaign, homes } = joinCampaigns(
    runs.map((run) => ({
      campaign: run.campaign,
      measured: new Set(run.sessions.flatMap(({ tracks }) => Object.keys(tracks))),
    })),
  );
  const orders = new Map(campaign.pairs.map(({ stations }) => [pairKey(stations), stations]));
  const sessions = new Map<string, SessionRecord>();
  for (const record of runs.flatMap((run) => run.sessions)) {
    const stations = orders.get(pairKey(record.stations)) ?? record.stations;
    const id =
      stations[0] === record.stations[0] ? record.id : `${compactOf(record.trackStartUnixS)}-${stations.join("-")}`;
    // What a failed session did measure is in doubt: its generator may have lost the reference, for one.
    const session = { ...record, id, stations, tracks: record.state === "done" ? record.tracks : {} };
    const key = `${record.trackStartUnixS} ${stations}`;
    const known = sessions.get(key);
    sessions.set(key, known ? mergeSessions(known, session) : session);
  }
  return { campaign, homes, sessions: [...sessions.values()].sort((a, b) => a.trackStartUnixS - b.trackStartUnixS) };
}
