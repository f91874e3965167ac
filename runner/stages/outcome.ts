import type { Session } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import { FORMAT, type StageName, type StoredStage } from "../../schemas/stored.js";
import { storeStage } from "../folder/records.js";
import { VERSION } from "../package.js";
import type { Site } from "./site.js";

export type StageOutcome = Pick<StoredStage, "status"> &
  Partial<Pick<StoredStage, "reason" | "warnings" | "on_air" | "recording" | "result">>;

interface StageIdentity {
  session: Session;
  station: string;
  stage: StageName;
  driver?: string;
  inputs: string;
}

export type Recorder = (outcome: StageOutcome) => Promise<StoredStage>;

/** An instrument was not ready in time, so nothing was started. */
export class TooLateError extends Error {}

/** For a stage whose job came when its time had passed. */
export const CAME_TOO_LATE: StageOutcome = {
  status: "missed",
  reason: "its job came too late, as when the runner, the worker or the queue is down",
};

export function outcomeOfError(error: unknown): StageOutcome {
  return { status: error instanceof TooLateError ? "missed" : "failed", reason: messageOf(error) };
}

/** Logs and stores what comes of one stage. */
export function recorderFor(site: Site, identity: StageIdentity): Recorder {
  const { station, stage } = identity;
  const session = identity.session.id;
  return async (outcome) => {
    const { status, reason } = outcome;
    const message = `${session} ${station} ${stage} ${status}${reason ? `: ${reason}` : ""}`;
    // An instrument's failure is shown at once, and on its own host: there may still be time to act.
    site.log[status === "failed" ? "warn" : "debug"](
      { event: "stage", session, station, stage, status, reason },
      message,
    );
    const record: StoredStage = {
      format: FORMAT,
      software: VERSION,
      campaign: site.revision.id,
      ...identity,
      session,
      warnings: [],
      ...outcome,
    };
    await storeStage(site.runDir, record);
    return record;
  };
}
