import { isDeepStrictEqual } from "node:util";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { compactOf } from "../../schemas/time.js";
import type { RunResults, SessionRecord, SessionState } from "../input.js";
import { joinCampaigns, pairKey } from "./join-campaigns.js";

/** Of two runs' states for one session, the earlier in this list stands. */
const STATE_ORDER: SessionState[] = ["failed", "missed", "skipped", "pending", "done"];

interface JoinedRuns {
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
  const warnings = [...new Set([...(known.warnings ?? []), ...(other.warnings ?? [])])];
  const whole = known.stations.every((station) => tracks[station]);
  const worse = STATE_ORDER.indexOf(other.state) < STATE_ORDER.indexOf(known.state) ? other : known;
  return { ...known, state: whole ? "done" : worse.state, reason: whole ? undefined : worse.reason, tracks, warnings };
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
    // A session that went wrong must not leave two rows, from which others would make a value.
    const inDoubt = record.state !== "done" && stations.every((station) => record.tracks[station]);
    const session = { ...record, id, stations, tracks: inDoubt ? {} : record.tracks };
    const key = `${record.trackStartUnixS} ${stations}`;
    const known = sessions.get(key);
    sessions.set(key, known ? mergeSessions(known, session) : session);
  }
  return { campaign, homes, sessions: [...sessions.values()].sort((a, b) => a.trackStartUnixS - b.trackStartUnixS) };
}
