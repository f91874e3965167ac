import { isInstrument, stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { findSession } from "../scope.js";
import type { Inputs } from "../stages/inputs.js";
import { hashOf } from "./hash.js";
import { findManifest } from "./manifest.js";
import { findStage, storedSessionIds } from "./records.js";
import { type Revision, readRevision } from "./revisions.js";

const SECTIONS = [
  "name",
  "signal",
  "satellite",
  "stations",
  "pairs",
  "schedule",
  "receiver",
  "report",
  "operation",
  "simulation",
] as const;

function mixesSimulatedAndReal(before: Campaign, after: Campaign): string | undefined {
  for (const station of after.stations) {
    const earlier = before.stations.find(({ id }) => id === station.id);
    for (const part of ["generator", "sampler"] as const) {
      const [was, is] = [earlier?.[part]?.driver, station[part]?.driver];
      if (was && is && (was === "simulator") !== (is === "simulator")) {
        return `the ${part} of ${station.id} was ${was} and is now ${is}, so simulated and real sessions would be mixed`;
      }
    }
  }
  return undefined;
}

function contradiction(runDir: string, sessionId: string, campaign: Campaign, inputs: Inputs): string | undefined {
  const session = findSession(campaign, sessionId);
  for (const station of sessionId.split("-").slice(1)) {
    const sent = findStage(runDir, sessionId, station, "transmit");
    const capture = findStage(runDir, sessionId, station, "capture");
    const recorded = capture?.status === "done" && isInstrument(capture.driver);
    if (!sent?.on_air && !recorded) continue;
    const fact = `${station} ${sent?.on_air ? "was on air" : "recorded"} in session ${sessionId}`;
    if (!session) return `${fact}, which is no longer in the schedule`;
    if (session.skipReason) return `${fact}, which would now be skipped (${session.skipReason})`;
    if (sent?.on_air && sent.inputs !== inputs.transmit(session, station))
      return `${fact} with another signal, code or slot length`;
    if (recorded && !stationOf(campaign, station).sampler)
      return `${station} recorded in session ${sessionId}, and without its sampler that result would be dropped`;
    if (recorded && capture.inputs !== inputs.instrumentCapture(session)) return `${fact} with another track length`;
  }
  return undefined;
}

/** A copy that no longer loads must not bar the way to a campaign that does. */
function earlierCampaign(runDir: string, id: string): Campaign | undefined {
  try {
    return readRevision(runDir, id).campaign;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * The sections in which a revision differs from the folder's last, or nothing if it is the same. It refuses an edit
 * under which the folder would tell an untrue story of what was sent or recorded.
 */
export function checkEdit(runDir: string, { id, campaign: after }: Revision, inputs: Inputs): string[] | undefined {
  const lastId = findManifest(runDir)?.campaign ?? id;
  if (lastId === id) return undefined;
  const before = earlierCampaign(runDir, lastId);
  const sessionIds = storedSessionIds(runDir);
  let cause = before && sessionIds.length > 0 ? mixesSimulatedAndReal(before, after) : undefined;
  for (const sessionId of sessionIds) cause ??= contradiction(runDir, sessionId, after, inputs);
  if (cause === undefined)
    return SECTIONS.filter((section) => !before || hashOf(before[section]) !== hashOf(after[section]));
  throw new InputError(
    `The campaign contradicts what ${runDir} holds: ${cause}.\n  Nothing was changed. Undo the edit, or give --out a new folder.`,
  );
}
