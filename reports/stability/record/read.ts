import { InputError } from "../../../schemas/errors.js";
import { leapSecondsBetween } from "../../../schemas/time.js";
import { formatQuantity, parseQuantity } from "../../../schemas/units.js";
import { ZERO_GAP_COMMENT } from "../phase-file.js";
import { type ColumnOptions, findTimeColumn, findValueColumn, labelOf, type TimeColumn } from "./columns.js";
import { markGaps } from "./gaps.js";
import { type GridOptions, placeOnGrid } from "./grid.js";
import { type Head, readHead } from "./head.js";
import { readRows } from "./rows.js";
import { TagReader } from "./tags.js";
import { secondsIn, unitInName, unitInRemarks } from "./units.js";

export interface RecordOptions extends ColumnOptions, GridOptions {
  /** The values are fractional frequencies, each the mean over one step. */
  frequency?: boolean;
  /** The values are frequencies in hertz, about this one. */
  nominalHz?: number;
  /** Of phase. Default: what the file says, or else seconds. */
  unit?: string;
  /** Stands for a gap, as 0 does in Stable32's files. */
  gapValue?: number;
}

export interface ClockRecord {
  kind: "phase" | "frequency";
  /** Seconds or fractional frequency, for each step; NaN in the gaps. */
  values: Float64Array;
  tau0S: number;
  /** Of the first element, if the record is dated. */
  startUnixS?: number;
  /** How the file was understood, in words. */
  readAs: string;
  warnings: string[];
}

/** Counters answer 9.91e37 when they have no reading. */
const MAX_VALUE = 1e30;

/** Any table with a column of phase or frequency, and perhaps one of time. */
export function readClockRecord(text: string, name: string, options: RecordOptions = {}): ClockRecord {
  const warnings: string[] = [];
  const head = readHead(text, name);
  const { sample, remarks } = head;
  const time = findTimeColumn(sample, options);
  const column = findValueColumn(sample, time, options, warnings);
  if (!time && sample.names.length > 1 && options.timeColumn === undefined)
    warnings.push("no column looks like time, so the rows are taken as consecutive steps; --time-column names one");
  const kind = options.frequency || options.nominalHz !== undefined ? "frequency" : "phase";
  const tags = time && new TagReader(time, sample);
  const rows = readRows(text, name, head, column, tags, warnings);

  const gapValue = options.gapValue ?? (remarks.includes(ZERO_GAP_COMMENT) ? 0 : undefined);
  markGaps(rows.values, gapValue, kind, warnings);
  const placeOf = (index: number): string => `${name}:${rows.lines[index]}`;
  const absurd = rows.values.findIndex((value) => Math.abs(value) > MAX_VALUE);
  if (absurd >= 0)
    throw new InputError(
      `${placeOf(absurd)} ${rows.values[absurd]} is no reading. If it marks a gap, give --gap-value ${rows.values[absurd]}.`,
    );
  const unit =
    kind === "phase"
      ? scalePhase(rows.values, head, column, options, warnings)
      : scaleFrequency(rows.values, head, column, options, warnings);
  const readAs = `${unit} from ${labelOf(sample, column)}, ${time ? `${timeText(time)} from ${labelOf(sample, time.index)}` : "no time tags"}`;
  if (!tags || rows.values.length < 2)
    return { kind, values: rows.values, tau0S: untaggedStepS(remarks, options, warnings), readAs, warnings };

  const { values, tau0S, startS } = placeOnGrid({ ...rows, resolutionS: tags.resolutionS, placeOf }, options, warnings);
  const startUnixS = tags.originUnixS === undefined ? undefined : tags.originUnixS + startS;
  if (
    startUnixS !== undefined &&
    leapSecondsBetween(startUnixS, startUnixS + (values.length - 1) * tau0S) > 0 &&
    tau0S <= 10
  )
    warnings.push("the record spans a leap second, which its tags do not count: one step is 1 s longer than it seems");
  return { kind, values, tau0S, startUnixS, readAs, warnings };
}

function timeText(time: TimeColumn): string {
  if (time.kind === "clock") return "time of day";
  if (time.kind === "elapsed") return `time in units of ${formatQuantity(time.unitS, "s")}`;
  return time.ofDay ? `date and ${time.ofDay.form === "seconds" ? "second of day" : "hhmmss"}` : "date";
}

function scalePhase(
  values: Float64Array,
  { sample, remarks }: Head,
  column: number,
  options: RecordOptions,
  warnings: string[],
): string {
  const title = sample.names[column];
  const statedS = unitInName(title) ?? unitInRemarks(remarks);
  const unitS = options.unit === undefined ? (statedS ?? 1) : secondsIn(options.unit);
  if (statedS !== undefined && statedS !== unitS)
    warnings.push(`the file gives its unit as ${formatQuantity(statedS, "s")}; --unit holds instead`);
  if (/freq|\bhz\b|_hz/i.test(title))
    warnings.push(`${labelOf(sample, column)} is read as phase; give --frequency if it is not`);
  const bracketed = /(?:\s\(|\[)([^)\]]+)[)\]]$/.exec(title)?.[1];
  if (bracketed && options.unit === undefined && unitInName(title) === undefined)
    warnings.push(
      `"${bracketed}" in the title of ${labelOf(sample, column)} is no unit of time that is known; the unit is taken as ${formatQuantity(unitS, "s")}`,
    );
  if (unitS !== 1) for (let i = 0; i < values.length; i++) values[i] *= unitS;
  return `phase in ${formatQuantity(unitS, "s").replace(/^1 /, "")}`;
}

function scaleFrequency(
  values: Float64Array,
  { sample }: Head,
  column: number,
  { nominalHz, unit }: RecordOptions,
  warnings: string[],
): string {
  if (unit !== undefined)
    throw new InputError("--unit is for phase. Frequency is fractional, or in hertz with --nominal.");
  if (unitInName(sample.names[column]) !== undefined && !/s\/s/.test(sample.names[column]))
    throw new InputError(
      `${labelOf(sample, column)} has a unit of time, so it is phase. Leave out --frequency, or choose another --column.`,
    );
  const first = values.find(Number.isFinite) ?? 0;
  if (nominalHz === undefined) {
    if (Math.abs(first) > 1)
      warnings.push("the values are read as fractional frequency; if they are hertz, give --nominal");
    return "fractional frequency";
  }
  if (Math.abs(first / nominalHz - 1) > 0.01)
    throw new InputError(`The first value, ${first} Hz, is not near --nominal ${formatQuantity(nominalHz, "Hz")}.`);
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - nominalHz) / nominalHz;
  return `frequency in Hz about ${formatQuantity(nominalHz, "Hz")}`;
}

function untaggedStepS(remarks: string, { tau0S }: RecordOptions, warnings: string[]): number {
  const stated =
    /\b(?:tau0?|interval)\s*[:=]?\s*(\d+(?:\.\d+)?(?:e[+-]?\d+)?\s*(?:[pnuµm]?s|sec\w*|min\w*|h|hours?|d|days?)?)\s*(?:$|[,;] )/im.exec(
      remarks,
    );
  const statedS = (stated && parseQuantity(stated[1], "time")) || undefined;
  if (tau0S !== undefined && statedS !== undefined && tau0S !== statedS)
    warnings.push(`the file gives its step as ${formatQuantity(statedS, "s")}; --tau0 holds instead`);
  return tau0S ?? statedS ?? 1;
}
