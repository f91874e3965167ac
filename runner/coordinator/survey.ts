import { isInstrument } from "../../schemas/campaign/lookup.js";
import type { Session, Station } from "../../schemas/campaign/types.js";
import type { StoredSession, StoredStage } from "../../schemas/stored.js";
import { borrowedHasChanged, locateRecording } from "../folder/recordings.js";
import { findStage, readSession, storedSessionIds } from "../folder/records.js";
import { unlessDamaged } from "../folder/stored-file.js";
import { findSession, type Scope, stationsIn } from "../scope.js";
import type { Inputs } from "../stages/inputs.js";

/** The most that an outdated session needs, from most to least. */
const REMEDIES = ["simulate", "measure", "gone", "combine"] as const;
type Remedy = (typeof REMEDIES)[number];

/** How the folder stands against the campaign. Sessions that are in none of these are still to be run. */
export interface Survey {
  /** Ids of the sessions that need nothing more. */
  finished: Set<string>;
  /** Ids of those whose outcome no longer follows from the campaign, by what will be done about it. */
  outdated: Record<Remedy | "dropped", string[]>;
  /** How many failed for a cause that may have gone away. */
  retries: number;
}

interface Context {
  runDir: string;
  inputs: Inputs;
  /** Stations whose recordings are on other hosts. */
  remote: string[];
}

function remedyFor({ runDir, inputs, remote }: Context, session: Session, { id, sampler }: Station): Remedy {
  const capture = findStage(runDir, session.id, id, "capture");
  if (!sampler || capture?.status !== "done") return "combine";
  const sameCapture = isInstrument(capture.driver) || capture.inputs === inputs.capture(session, id);
  if (!sameCapture || borrowedHasChanged(runDir, capture))
    return sampler.driver === "simulator" ? "simulate" : "measure";
  if (findStage(runDir, session.id, id, "measure")?.inputs === inputs.measure(session, capture)) return "combine";
  if (remote.includes(id) || locateRecording(runDir, capture)) return "measure";
  return sampler.driver === "simulator" ? "simulate" : "gone";
}

function isCurrent({ runDir, inputs }: Context, session: Session, stations: Station[], stored: StoredSession): boolean {
  const capturesOf = (ids: string[] = []): StoredStage[] =>
    ids.flatMap((id) => findStage(runDir, session.id, id, "capture") ?? []);
  return (
    stored.inputs === inputs.session(session, stations) &&
    !capturesOf(stored.borrowed).some((capture) => borrowedHasChanged(runDir, capture)) &&
    !capturesOf(stored.gone).some((capture) => locateRecording(runDir, capture))
  );
}

/** Reads only. A new folder is surveyed like any other, so starting and resuming are one thing. */
export function surveyFolder(context: Context, scope: Scope): Survey {
  const survey: Survey = {
    finished: new Set(),
    outdated: { simulate: [], measure: [], gone: [], combine: [], dropped: [] },
    retries: 0,
  };
  for (const id of storedSessionIds(context.runDir)) {
    const stored = unlessDamaged(() => readSession(context.runDir, id));
    if (!stored) continue;
    const session = findSession(scope.campaign, id);
    const stations = session && !session.skipReason ? stationsIn(scope, session) : [];
    if (!session || stations.length === 0) survey.outdated.dropped.push(id);
    else if (!isCurrent(context, session, stations, stored)) {
      const remedies = stations.map((station) => remedyFor(context, session, station));
      survey.outdated[REMEDIES.find((remedy) => remedies.includes(remedy)) ?? "combine"].push(id);
    } else if (stored.retry) survey.retries++;
    else survey.finished.add(id);
  }
  return survey;
}
