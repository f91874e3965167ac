import type { Calibration } from "../../schemas/campaign/types.js";
import { mjdOf } from "../../schemas/time.js";
import { MIRROR_TOLERANCE_S } from "../itu/equations.js";
import { rowLabel } from "../itu/fields.js";
import { epochS, type MergedRow, mergeRows } from "../itu/merge.js";
import type { DailyFile, ItuRow } from "../itu/types.js";
import type { Doubt } from "./flags.js";
import type { FitSettings } from "./one-way.js";

export const UNCALIBRATED_SWITCH = 9;

export interface PartnerRows {
  /** The row of `local` hearing `remote` in the track that starts then. */
  find(local: string, remote: string, trackStartUnixS: number): MergedRow | undefined;
  /** What is wrong with the files, and which rows for our stations were never asked for. */
  warnings(ownStations: string[]): string[];
}

export function partnerRowsOf(files: DailyFile[], link: number): PartnerRows {
  const rows = mergeRows(files);
  const found = new Set<MergedRow>();
  const unusedOf = (own: Set<string>): MergedRow[] =>
    [...rows.values()].filter((entry) => own.has(entry.row.remote) && !own.has(entry.row.local) && !found.has(entry));
  return {
    find(local, remote, trackStartUnixS) {
      if (rows.size === 0) return undefined;
      const { mjd, sod } = mjdOf(trackStartUnixS);
      // The reader puts stations in upper case.
      const entry = rows.get(
        rowLabel({ local: local.toUpperCase(), remote: remote.toUpperCase(), link, mjd, startSod: sod }),
      );
      if (entry) found.add(entry);
      return entry;
    },
    warnings(ownStations) {
      const warnings = files.flatMap(({ path, faults }) =>
        faults
          .filter(({ severity }) => severity === "error")
          .map(({ line, message }) => `${path}${line ? `:${line}` : ""}: ${message}`),
      );
      const unused = unusedOf(new Set(ownStations.map((id) => id.toUpperCase())));
      if (unused.length > 0) {
        const example = rowLabel(unused[0].row);
        warnings.push(
          `${unused.length} partner rows match no finished session on link ${link}; the first is ${example}`,
        );
      } else if (files.length > 0 && found.size === 0) {
        warnings.push("The partner files were not used: they hold no row of a partner whose readings this run lacks");
      }
      return warnings;
    },
  };
}

/** Why the row cannot be compared with our own reading at all. */
export function refusalOf(entry: MergedRow, settings: FitSettings, ownSwitch: number): Doubt | undefined {
  const { row, file } = entry;
  const unusable = (fault: string): Doubt => ({ flag: "partner-unusable", reason: `${row.local}: ${fault}` });
  const mismatch = (title: string, theirs: number, ours: number, remedy: string): Doubt => ({
    flag: "partner-mismatch",
    reason: `${title} is ${theirs} at ${row.local} and ${ours} here; agree on ${remedy}`,
  });
  if (entry.conflict) return unusable("two rows give different values");
  if (row.nominalLengthS !== settings.trackS - 1) {
    return mismatch("NTL", row.nominalLengthS, settings.trackS - 1, "schedule.track");
  }
  if (file.header.epoch !== undefined && epochS(entry) !== settings.epochS) {
    return mismatch("the epoch, in seconds after STTIME,", epochS(entry), settings.epochS, "report.epoch");
  }
  if (row.switch !== ownSwitch) return mismatch("S", row.switch, ownSwitch, "the pair's calibration");
  if (row.twS === undefined) return unusable("TW is missing");
  if (row.referenceDelayS === undefined) return unusable("REFDELAY is missing");
  if (ownSwitch !== UNCALIBRATED_SWITCH && row.calibrationS === undefined) return unusable("CALR is missing");
  if (row.residualRmsS === undefined || !row.readings) return unusable("DRMS or SMP is missing");
  if (row.readings < settings.minReadings) {
    const reason = `${row.local}: SMP is ${row.readings}, and report.min_readings asks for ${settings.minReadings}`;
    return { flag: "few-readings", reason };
  }
  return undefined;
}

/** A link calibrated as a whole has one CALR, with opposite signs at its ends. `expectedS` is the partner's by ours. */
export function calibrationDoubtOf(row: ItuRow, calibration: Calibration, expectedS: number): Doubt | undefined {
  if (calibration.switch === 0) return undefined;
  const givenS = row.calibrationS ?? 0;
  if (row.calibrationId === calibration.id && Math.abs(givenS - expectedS) <= MIRROR_TOLERANCE_S) return undefined;
  const [given, expected] = [givenS, expectedS].map((valueS) => (valueS * 1e9).toFixed(3));
  return {
    flag: "calibration-mismatch",
    reason: `${row.local} gives CI ${row.calibrationId ?? 999} and CALR ${given} ns, where ${calibration.id} and ${expected} ns are expected`,
  };
}
