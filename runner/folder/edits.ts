import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { findSession } from "../scope.js";
import { type Inputs, isInstrument } from "../stages/inputs.js";
import { hashOf } from "./hash.js";
import { findStage, storedSessionIds } from "./records.js";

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

export function changedSections(before: Campaign, after: Campaign): string[] {
  return SECTIONS.filter((section) => hashOf(before[section]) !== hashOf(after[section]));
}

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
    if (recorded && capture.inputs !== inputs.instrumentCapture(session)) return `${fact} with another track length`;
  }
  return undefined;
}

/** Refuses an edit under which the folder would tell an untrue story of what was sent or recorded. */
export function checkEdit(runDir: string, before: Campaign | undefined, after: Campaign, inputs: Inputs): void {
  const sessionIds = storedSessionIds(runDir);
  let cause = before && sessionIds.length > 0 ? mixesSimulatedAndReal(before, after) : undefined;
  for (const sessionId of sessionIds) cause ??= contradiction(runDir, sessionId, after, inputs);
  if (cause === undefined) return;
  throw new InputError(
    `The campaign contradicts what ${runDir} holds: ${cause}.\n  Nothing was changed. Undo the edit, or give --out a new folder.`,
  );
}
