import { stringify } from "csv-stringify/sync";
import { DAY_S, mjdOf } from "../../schemas/time.js";
import type { Closure } from "../estimate/closure.js";
import { UNCALIBRATED_SWITCH } from "../estimate/partner.js";
import type { Corrections, SessionResult } from "../estimate/two-way.js";
import { fixed } from "../itu/fields.js";

/** The names of the corrections in the CSV, the summary and the page, in the order of the columns. */
export const CORRECTION_NAMES: [keyof Corrections, string][] = [
  ["referenceDelayS", "reference_delay"],
  ["delayChangeS", "delay_change"],
  ["calibrationS", "calibration"],
  ["sagnacS", "sagnac"],
  ["motionS", "motion"],
  ["ionosphereS", "ionosphere"],
  ["transponderS", "transponder"],
];

type Column = [title: string, cell: (result: SessionResult) => string | number | undefined];

/** To 10 fs, the step of the stored readings. */
function nanosecondsText(valueS: number | undefined): string {
  return valueS === undefined ? "" : fixed(valueS * 1e9, 5);
}

/** The whole MJD and the UTC second of day of a value's epoch. */
export function epochOf(trackStartUnixS: number, epochS: number): { mjd: number; sod: number } {
  const start = mjdOf(trackStartUnixS);
  const days = Math.floor((start.sod + epochS) / DAY_S);
  return { mjd: start.mjd + days, sod: Math.round((start.sod - days * DAY_S + epochS) * 1e6) / 1e6 };
}

export function flagsText({ doubts }: SessionResult): string {
  return [...new Set(doubts.map(({ flag }) => flag))].sort().join(" ");
}

export function reasonText({ doubts }: SessionResult): string {
  return doubts.map(({ reason }) => reason).join("; ");
}

/** One line that a spreadsheet will not take for a formula. Only text is guarded: numbers keep their minus sign. */
function inertText(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  // A spreadsheet set to semicolons starts a new cell at each, whatever the quotes.
  return line.replace(/(^|; ?)(?=[=+\-@＝＋－＠])/g, "$1'");
}

function forBothEnds(title: string, cell: (result: SessionResult, side: number) => ReturnType<Column[1]>): Column[] {
  return ["first", "second"].map((name, side) => [title.replace("*", name), (result) => cell(result, side)]);
}

const COLUMNS: Column[] = [
  ["clock_difference_ns", ({ estimate }) => nanosecondsText(estimate?.valueS)],
  ["uncertainty_ns", ({ estimate }) => nanosecondsText(estimate?.uncertaintyS)],
  ["half_difference_ns", ({ estimate }) => nanosecondsText(estimate?.halfDifferenceS)],
  ...CORRECTION_NAMES.map(
    ([key, name]): Column => [`${name}_ns`, ({ estimate }) => nanosecondsText(estimate?.corrections[key])],
  ),
  ["switch", ({ estimate, calibration }) => estimate && (calibration?.switch ?? UNCALIBRATED_SWITCH)],
  ["calibration_id", ({ estimate, calibration }) => estimate && calibration?.id],
  ...forBothEnds("readings_*", ({ ends }, side) => ends[side]?.readings),
  ...forBothEnds("outliers_*", ({ ends }, side) => ends[side]?.fit?.outliers),
  ...forBothEnds("rms_*_ns", ({ ends }, side) => nanosecondsText(ends[side]?.rmsS)),
  ...forBothEnds("cn0_*_dbhz", ({ heard }, side) => heard[side]?.cn0Dbhz?.toFixed(1)),
  ["session", ({ record }) => record.id],
  ["outcome", ({ outcome }) => outcome],
  ["flags", flagsText],
  ["reason", (result) => inertText(reasonText(result))],
];

/** A row for each session that was due. One without a value has empty cells, and says why. */
export function clockDifferenceCsv(results: SessionResult[], epochS: number): string {
  const rows = results
    .filter(({ outcome }) => outcome !== "pending")
    .map((result) => {
      const { mjd, sod } = epochOf(result.record.trackStartUnixS, epochS);
      return [mjd, sod, ...COLUMNS.map(([, cell]) => cell(result))];
    });
  return stringify([["mjd", "sod", ...COLUMNS.map(([title]) => title)], ...rows]);
}

export function closureCsv({ points }: Closure, epochS: number): string {
  const rows = points.map(({ trackStartUnixS, valueS, uncertaintyS }) => {
    const { mjd, sod } = epochOf(trackStartUnixS, epochS);
    return [mjd, sod, nanosecondsText(valueS), nanosecondsText(uncertaintyS)];
  });
  return stringify([["mjd", "sod", "closure_ns", "uncertainty_ns"], ...rows]);
}
