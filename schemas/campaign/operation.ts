import type { CampaignDocument } from "../definitions/campaign.schema.js";

export interface OperationSettings {
  /** Which recordings stay once their results are safe. */
  keep: "all" | "flagged" | "none";
  /** The oldest kept recordings go first when together they exceed this. */
  keepAtMostBytes?: number;
  /** How long before its slot an instrument is prepared. */
  prepareAheadS: number;
  /** Argument lists with placeholders; no shell. */
  onFailure?: string[];
  onDayComplete?: string[];
}

export function resolveOperation(written: CampaignDocument["operation"]): OperationSettings {
  return {
    keep: written.keep,
    keepAtMostBytes: written.keep_at_most,
    prepareAheadS: written.prepare_ahead,
    onFailure: written.on_failure,
    onDayComplete: written.on_day_complete,
  };
}
