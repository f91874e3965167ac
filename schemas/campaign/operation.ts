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
