import type { CampaignDocument } from "../definitions/campaign.schema.js";
import { placeholdersIn } from "../placeholders.js";
import type { Problem } from "../yaml/faults.js";

type Keep = "all" | "flagged" | "none";

export interface OperationSettings {
  /** Read it through `keepOf`. */
  keep?: Keep;
  /** The oldest kept recordings go first when together they exceed this. */
  keepAtMostBytes?: number;
  /** A capture must leave this much of the disk free. */
  minFreeBytes: number;
  /** How far ahead sessions are queued in real time. */
  horizonS: number;
  /** How long before its slot an instrument is prepared. */
  prepareAheadS: number;
  /** Argument lists with placeholders; no shell. */
  onFailure?: string[];
  onDayComplete?: string[];
  hookTimeoutS: number;
}

export function resolveOperation(written: CampaignDocument["operation"]): OperationSettings {
  return {
    keep: written.keep,
    keepAtMostBytes: written.keep_at_most,
    minFreeBytes: written.min_free,
    horizonS: written.horizon,
    prepareAheadS: written.prepare_ahead,
    onFailure: written.on_failure,
    onDayComplete: written.on_day_complete,
    hookTimeoutS: written.hook_timeout,
  };
}

/** Which of a driver's recordings stay once their results are safe. Only the simulator's can be made again. */
export function keepOf({ keep }: OperationSettings, driver: string | undefined): Keep {
  return keep ?? (driver === "simulator" ? "flagged" : "all");
}

const HOOK_PLACEHOLDERS = {
  on_failure: ["session", "state", "reason", "run"],
  on_day_complete: ["file", "lab", "mjd", "run"],
};

/** A hook's typing error would otherwise show only on the night that it is needed. `written` may be unsound. */
export function* checkHooks(written: Partial<CampaignDocument["operation"]> | undefined): Iterable<Problem> {
  for (const hook of ["on_failure", "on_day_complete"] as const) {
    const words = written?.[hook];
    const known = HOOK_PLACEHOLDERS[hook];
    for (const [index, word] of Array.isArray(words) ? words.entries() : []) {
      for (const name of placeholdersIn(String(word)).filter((used) => !known.includes(used))) {
        const remedy = `Use ${known.map((key) => `{${key}}`).join(", ")}. For the text itself write {{${name}}}.`;
        yield { at: ["operation", hook, index], message: `{${name}} is not a placeholder here.`, remedy };
      }
    }
  }
}
