import { compareRows, rowLabel, sameValues } from "./fields.js";
import type { DailyFile, ReadRow } from "./types.js";

export interface FiledRow {
  row: ReadRow;
  file: DailyFile;
}

export interface MergedRow extends FiledRow {
  /** Another row gives other values for the same track. Neither can be trusted. */
  conflict?: FiledRow;
}

/** The rows of several files by `rowLabel`, in order of time. Exact repeats count once. */
export function mergeRows(files: DailyFile[]): Map<string, MergedRow> {
  const all = files.flatMap((file) => file.rows.map((row) => ({ row, file })));
  const merged = new Map<string, MergedRow>();
  for (const filed of all.sort((a, b) => compareRows(a.row, b.row))) {
    const earlier = merged.get(rowLabel(filed.row));
    if (!earlier) merged.set(rowLabel(filed.row), filed);
    else if (!sameValues(earlier.row, filed.row) || epochS(earlier) !== epochS(filed)) earlier.conflict ??= filed;
  }
  return merged;
}

/** From STTIME to the epoch of TW: as the file states it, or else NTL / 2. */
export function epochS({ row, file }: FiledRow): number {
  return typeof file.header.epoch === "number" ? file.header.epoch : row.nominalLengthS / 2;
}

export function placeOf({ row, file }: FiledRow): string {
  return `${file.path}:${row.line}`;
}
