import { InputError } from "../errors.js";
import { parseNumber, quoted, shiftDecimal } from "../numbers.js";
import { splitTable } from "../table.js";
import { isoOf } from "../time.js";
import { DAY_TITLES, HHMMSS_TITLES, rowUnixS, SECOND_TITLES, TIME_TITLES, UNREAD_TITLES } from "./table-times.js";
import type { DelayRow, EphemerisRow, WeatherRow } from "./types.js";

interface Column {
  /** Accepted titles, the usual one first, each with the power of ten that gives the field's unit. */
  titles: Record<string, number>;
  /** In the field's unit. A value outside it has most likely lost its unit or its decimal mark. */
  range: [number, number];
  optional?: boolean;
}

const MOST_TITLES_SHOWN = 30;
const MISSING = /^(?:|-|nan|na|n\/a|#n\/a|null)$/i;

/** "Temperature (°C)" and "temperature_c" are one title. */
function tidyTitle(title: string): string {
  const words =
    title
      .toLowerCase()
      .replace("%", " percent")
      .replace(/[µμ]/, "u")
      .match(/[a-z0-9]+/g) ?? [];
  return words.join("_");
}

function headerInWords(titles: string[]): string {
  if (titles.length === 0) return "Add a header line above the data.";
  return `Its header has ${titles.slice(0, MOST_TITLES_SHOWN).join(", ")}.`;
}

/** -1 if there is none. */
function findColumn(titles: string[], accepted: string[], name: string): number {
  const [at = -1, other] = titles.flatMap((title, index) => (accepted.includes(title) ? index : []));
  if (other === undefined) return at;
  throw new InputError(
    `${name} has more than one column for ${accepted[0]}: ${titles[at]} and ${titles[other]}. Keep one.`,
  );
}

function findValues(titles: string[], column: Column, name: string): number {
  const accepted = Object.keys(column.titles);
  const at = findColumn(titles, accepted, name);
  if (at >= 0) return at;
  if (!column.optional) throw new InputError(`${name} has no column ${accepted[0]}. ${headerInWords(titles)}`);
  // An optional column that only lacks a known unit must not be passed over unseen.
  const stemOf = (title: string): string => title.replace(/_[a-z]+$/, "");
  const near = titles.find((title) => accepted.some((known) => stemOf(known) === stemOf(title)));
  if (near)
    throw new InputError(`${name}: the unit of column ${near} is not known. Call it ${accepted[0]}, if it is that.`);
  return -1;
}

function findTimes(titles: string[], name: string): { dayAt: number; timeAt: number } {
  const dayAt = titles.includes("mjd") ? findColumn(titles, ["mjd"], name) : findColumn(titles, DAY_TITLES, name);
  const wholeAt = findColumn(titles, TIME_TITLES, name);
  if (wholeAt >= 0) return { dayAt, timeAt: wholeAt };
  if (dayAt < 0) throw new InputError(`${name} has no column utc. ${headerInWords(titles)}`);
  const unread = titles.find((title) => UNREAD_TITLES.includes(title));
  if (unread)
    throw new InputError(`${name}: column ${unread} is not read. Give the time of day in one column, time or sod.`);
  return { dayAt, timeAt: findColumn(titles, [...SECOND_TITLES, ...HHMMSS_TITLES], name) };
}

function readCell(cell: string, title: string, column: Column, decimalComma: boolean): number | undefined {
  if (MISSING.test(cell)) {
    if (column.optional) return undefined;
    throw new InputError(`${title} has no value.`);
  }
  const value = shiftDecimal(parseNumber(cell, { decimalComma }), column.titles[title]);
  if (value < column.range[0] || value > column.range[1])
    throw new InputError(`${quoted(cell)} is out of range for ${title}.`);
  return value;
}

function inOrderOfTime<T extends { unixS: number }>(rows: T[], name: string): T[] {
  return rows
    .toSorted((a, b) => a.unixS - b.unixS)
    .filter((row, at, sorted) => {
      if (at === 0 || row.unixS !== sorted[at - 1].unixS) return true;
      if (JSON.stringify(row) === JSON.stringify(sorted[at - 1])) return false;
      throw new InputError(`${name} has two different rows for ${isoOf(row.unixS)}. Keep one.`);
    });
}

function readTimedRows<T extends { unixS: number }>(
  text: string,
  name: string,
  columns: Record<Exclude<keyof T, "unixS">, Column>,
): T[] {
  const { header = [], rows, decimalComma } = splitTable(text, name);
  const titles = header.map(tidyTitle);
  const { dayAt, timeAt } = findTimes(titles, name);
  const fields = Object.entries<Column>(columns)
    .map(([field, column]) => ({ field, column, at: findValues(titles, column, name) }))
    .filter(({ at }) => at >= 0);
  if (fields.length === 0) {
    const wanted = Object.values<Column>(columns).map((column) => Object.keys(column.titles)[0]);
    throw new InputError(`${name} has none of the columns ${wanted.join(", ")}. ${headerInWords(titles)}`);
  }
  const width = titles.findLastIndex((title) => title !== "") + 1;
  // Logs that were joined end to end repeat their header.
  const keyAt = dayAt < 0 ? timeAt : dayAt;
  const data = rows.filter(({ cells }) => cells[keyAt] !== header[keyAt]);
  const read = data.map(({ line, cells: split }) => {
    // Between spaces, a date and its time of day have been taken for one cell.
    const joined = dayAt >= 0 && timeAt === dayAt + 1 && split.length < width && /^(\S+)\s+(\S.*)$/.exec(split[dayAt]);
    const cells = joined ? split.toSpliced(dayAt, 1, joined[1], joined[2]) : split;
    try {
      if (cells.length < width || cells.slice(width).some((cell) => cell !== "")) {
        throw new InputError(`The row has ${cells.length} cells, but the header has ${width}.`);
      }
      const [day, time] = [dayAt, timeAt].map((at) => (at < 0 ? undefined : { title: titles[at], text: cells[at] }));
      const unixS = rowUnixS(day, time, decimalComma);
      const values = fields.map(({ field, column, at }) => [
        field,
        readCell(cells[at], titles[at], column, decimalComma),
      ]);
      return {
        unixS,
        ...Object.fromEntries(values.filter(([, value]) => value !== undefined)),
      } as T;
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}:${line} ${error.message}`) : error;
    }
  });
  return inOrderOfTime(read, name);
}

export function readEphemeris(text: string, name: string): EphemerisRow[] {
  const axis = (letter: string): Column => ({
    titles: { [`${letter}_m`]: 0, [`${letter}_km`]: 3 },
    range: [-5e7, 5e7],
  });
  const rows = readTimedRows<EphemerisRow>(text, name, { xM: axis("x"), yM: axis("y"), zM: axis("z") });
  if (rows.length < 2) throw new InputError(`${name} needs at least two positions, and has ${rows.length}.`);
  return rows;
}

export function readWeatherLog(text: string, name: string): WeatherRow[] {
  return readTimedRows<WeatherRow>(text, name, {
    temperatureC: { titles: { temperature_c: 0, temp_c: 0, temperature_degc: 0 }, range: [-90, 70], optional: true },
    humidityPercent: { titles: { humidity_percent: 0, humidity_pct: 0, humidity: 0 }, range: [0, 110], optional: true },
    pressureHpa: { titles: { pressure_hpa: 0, pressure_mbar: 0, pressure_pa: -2 }, range: [300, 1200], optional: true },
  });
}

export function readDelayLog(text: string, name: string): DelayRow[] {
  const inTimeUnits = (...stems: string[]): Record<string, number> =>
    Object.fromEntries(
      stems.flatMap((stem) =>
        Object.entries({ ns: -9, ps: -12, us: -6, s: 0 }).map(([unit, power]) => [`${stem}_${unit}`, power]),
      ),
    );
  return readTimedRows<DelayRow>(text, name, {
    delayS: { titles: inTimeUnits("refdelay", "reference_delay"), range: [-0.2, 0.2] },
    uncertaintyS: { titles: inTimeUnits("uncertainty", "rsig"), range: [0, 1e-4], optional: true },
  });
}
