// Which columns of a clock record hold the time and the value.
import { InputError } from "../../../schemas/errors.js";
import { parseNumber, quoted } from "../../../schemas/numbers.js";
import { DAY_S } from "../../../schemas/time.js";
import { secondsIn, unitInName } from "./units.js";

export interface ColumnOptions {
  /** A name, or a number from 1. */
  column?: string;
  /** The same, or "none". */
  timeColumn?: string;
  /** Of numeric tags: "mjd", or a unit of time. */
  timeUnit?: string;
  tau0S?: number;
}

interface TimeOfDay {
  index: number;
  form: "seconds" | "hhmmss";
}

export type TimeColumn =
  /** An ISO date or an MJD, and perhaps the time of day in a column of its own. */
  | { kind: "instant"; index: number; ofDay?: TimeOfDay } /** hh:mm:ss with no date. */
  | { kind: "clock"; index: number }
  | { kind: "elapsed"; index: number; unitS: number };

/** The head of a table. A column with no title has the name "". */
export interface Sample {
  names: string[];
  rows: string[][];
  decimalComma: boolean;
}

export const MISSING = /^(?:|-+|[+-]?nan|n\/?a|#n\/a|null|none)$/i;
const DATE = /^(?:\d{1,4}([-/.])\w{1,9}\1\d|\d{8}[T\s]|\d{5}\s+\d\d?:|\d\d? [a-z]{3}|[a-z]{3,9}\.? \d)/i;
const CLOCK = /^\d\d?:\d\d/;
const MJD = /^\+?(?:[4-9]\d{4}(?:[.,]\d*)?|[4-9][.,]\d{4,}[ed]\+?0*4|0?[.,][4-9]\d{4,}[ed]\+?0*5)$/i;
const TIME_NAME =
  /^(?:t|time|timestamp|time[ _]?tag|utc|date\w*|epoch|mjd|jd|unix\w*|elapsed|sec(?:ond)?s|days?|hours?)(?:[\s_]*[([/_ ]\s*\w+\s*[)\]]?)?$/i;
const COUNT_NAME = /^(?:|#|i|k|n|no\.?|index|sample|count|point)$/i;

export function labelOf({ names }: Sample, index: number): string {
  return `column ${index + 1}${names[index] ? ` (${names[index]})` : ""}`;
}

function indexOf(sample: Sample, wanted: string, option: string): number {
  const index = /^\d+$/.test(wanted)
    ? Number(wanted) - 1
    : sample.names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  if (index >= 0 && index < sample.names.length) return index;
  const choices = sample.names.map((_, i) => labelOf(sample, i)).join(", ");
  throw new InputError(`${option} ${quoted(wanted)} is not a column of the file, which has ${choices}.`);
}

function cellsIn({ rows }: Sample, index: number): string[] {
  return rows.map((row) => row[index] ?? "").filter((cell) => !MISSING.test(cell));
}

function numbersIn(sample: Sample, index: number): number[] {
  return cellsIn(sample, index).flatMap((cell) => {
    try {
      return [parseNumber(cell, sample)];
    } catch {
      // Reading the rows reports it, with its line.
      return [];
    }
  });
}

/** A few damaged rows must not change what a column is taken for. */
function mostly<T>(items: T[], test: (item: T, index: number) => boolean): boolean {
  return items.filter(test).length > 0.75 * items.length;
}

export function findTimeColumn(sample: Sample, options: ColumnOptions): TimeColumn | undefined {
  const { names } = sample;
  if (options.timeColumn === "none") return undefined;
  if (options.timeColumn !== undefined)
    return timeColumnAt(sample, indexOf(sample, options.timeColumn, "--time-column"), options);
  if (names.length === 1) return undefined;
  const valueIndex = options.column === undefined ? -1 : indexOf(sample, options.column, "--column");
  const candidates = names.map((_, i) => i).filter((i) => i !== valueIndex);
  const first = candidates.find((i) => numbersIn(sample, i).length > 0) ?? 0;
  const times = numbersIn(sample, first);
  const runsOn =
    times.length > 1 && [1, -1].some((sign) => mostly(times.slice(1), (time, i) => sign * (time - times[i]) > 0));
  const index =
    candidates.find((i) => /^mjd\b/i.test(names[i]) || mostly(cellsIn(sample, i), (cell) => DATE.test(cell))) ??
    candidates.find((i) => TIME_NAME.test(names[i]) || mostly(cellsIn(sample, i), (cell) => CLOCK.test(cell))) ??
    candidates.find(
      (i) => i < 2 && !names[i] && mostly(cellsIn(sample, i), (cell) => MJD.test(cell)) && i < names.length - 1,
    ) ??
    (runsOn &&
    first < (valueIndex < 0 ? names.length - 1 : valueIndex) &&
    (COUNT_NAME.test(names[first]) || options.timeUnit)
      ? first
      : undefined);
  return index === undefined ? undefined : timeColumnAt(sample, index, options);
}

function timeColumnAt(sample: Sample, index: number, { timeUnit, tau0S }: ColumnOptions): TimeColumn {
  const name = sample.names[index];
  const cells = cellsIn(sample, index);
  const elapsed = (unitS: number): TimeColumn => ({ kind: "elapsed", index, unitS });
  const instant = (): TimeColumn => ({ kind: "instant", index, ofDay: timeOfDayFor(sample, index) });
  if (timeUnit?.toLowerCase() === "mjd") return instant();
  if (timeUnit !== undefined) return elapsed(secondsIn(timeUnit));
  if (/mjd/i.test(name) || mostly(cells, (cell) => DATE.test(cell))) return instant();
  if (mostly(cells, (cell) => CLOCK.test(cell))) return { kind: "clock", index };
  const namedUnitS = unitInName(name);
  const likeMjd = mostly(cells, (cell) => MJD.test(cell));
  if (likeMjd && (namedUnitS ?? DAY_S) === DAY_S && !(name && COUNT_NAME.test(name))) return instant();
  if (namedUnitS !== undefined) return elapsed(namedUnitS);
  if (mostly(cells, (cell) => /^(?:19|20)\d\d[01]\d[0-3]\d$/.test(cell))) return instant();
  // Julian dates.
  if (mostly(cells, (cell) => /^24[4-9]\d{4}[.,]\d+$/.test(cell))) return elapsed(DAY_S);
  const numbers = numbersIn(sample, index);
  const counts =
    COUNT_NAME.test(name) &&
    numbers.every(Number.isInteger) &&
    numbers.some((number, i) => number === numbers[i - 1] + 1);
  return elapsed(counts ? (tau0S ?? 1) : 1);
}

/** For a column of whole days: the column titled as the time of day, or else the next if it looks like one. */
function timeOfDayFor(sample: Sample, dayIndex: number): TimeOfDay | undefined {
  const { names } = sample;
  const days = cellsIn(sample, dayIndex);
  const isWhole = (day: string): boolean =>
    MJD.test(day) ? Number.isInteger(parseNumber(day, { decimalComma: day.includes(",") })) : !day.includes(":");
  if (names.length < 3 || !mostly(days, isWhole)) return undefined;
  const asDigits = names.findIndex(
    (name, i) => /^(?:sttime|hhmmss)\b/i.test(name) || mostly(cellsIn(sample, i), (cell) => CLOCK.test(cell)),
  );
  if (asDigits >= 0) return { index: asDigits, form: "hhmmss" };
  const asSeconds = names.findIndex(
    (name, i) =>
      /^(?:sod|sec(?:ond)?s?[ _]of[ _]day)(?:\b|_)/i.test(name) ||
      (i === dayIndex + 1 && /^sec(?:ond)?s?$/i.test(name)),
  );
  if (asSeconds >= 0) return { index: asSeconds, form: "seconds" };

  const index = dayIndex + 1;
  const cells = cellsIn(sample, index);
  // With one row a day, only a constant is likelier to be a time than a value.
  if (new Set(days).size === days.length && (names[index] || new Set(cells).size > 1)) return undefined;
  if (mostly(cells, (cell) => /^(?:[01]\d|2[0-3])[0-5]\d[0-5]\d$/.test(cell))) return { index, form: "hhmmss" };
  return mostly(numbersIn(sample, index), (second) => second >= 0 && second < DAY_S)
    ? { index, form: "seconds" }
    : undefined;
}

/** The column asked for; or a clock difference; or the first numbers after the time, with a warning if there are more. */
export function findValueColumn(
  sample: Sample,
  time: TimeColumn | undefined,
  options: ColumnOptions,
  warnings: string[],
): number {
  const isTime = (i: number): boolean => i === time?.index || (time?.kind === "instant" && i === time.ofDay?.index);
  if (options.column !== undefined) {
    const index = indexOf(sample, options.column, "--column");
    if (isTime(index)) throw new InputError(`--column names ${labelOf(sample, index)}, which holds the time.`);
    return index;
  }
  const others = sample.names.map((_, i) => i).filter((i) => !isTime(i));
  const named = others.find((i) => /^clock_difference_/i.test(sample.names[i]));
  if (named !== undefined) return named;
  // Data frames leave their index column untitled.
  const isCount = (i: number): boolean =>
    COUNT_NAME.test(sample.names[i]) && (sample.names[i] !== "" || (i === 0 && sample.names.some(Boolean)));
  const numeric = others.filter((i) => numbersIn(sample, i).length > 0 && !isCount(i));
  const index = numeric.find((i) => i > (time?.index ?? -1)) ?? numeric.at(0) ?? others.at(0);
  if (index === undefined) throw new InputError("The file has time tags but no column of values.");
  if (numeric.length > 1)
    warnings.push(`${labelOf(sample, index)} is one of ${numeric.length} columns of numbers; --column chooses another`);
  return index;
}
