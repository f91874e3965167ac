import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { parseNumber, quoted, shiftDecimal } from "../numbers.js";
import { splitTable } from "../table.js";
import { isoOf, parseInstant } from "../time.js";
import type { DelayRow, EphemerisRow, WeatherRow } from "./types.js";

interface Column {
  /** Accepted titles, the usual one first, each with the power of ten that gives the field's unit. */
  titles: Record<string, number>;
  /** In the field's unit. A value outside it has most likely lost its unit or its decimal mark. */
  range: [number, number];
  optional?: boolean;
}

const TIME_TITLES = ["utc", "mjd", "time", "date", "datetime", "timestamp", "time_utc"];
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

function findColumn(titles: string[], accepted: string[], name: string, optional: boolean): number {
  const found = titles.flatMap((title, index) => (accepted.includes(title) ? index : []));
  if (found.length > 1)
    throw new InputError(
      `${name} has more than one column for ${accepted[0]}: ${found.map((index) => titles[index]).join(" and ")}. Keep one.`,
    );
  if (found.length === 0 && !optional) {
    const has = titles.length > 0 ? `Its header has ${titles.join(", ")}.` : "Add a header line above the data.";
    throw new InputError(`${name} has no column ${accepted[0]}. ${has}`);
  }
  return found[0] ?? -1;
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
  const timeAt = findColumn(titles, TIME_TITLES, name, false);
  const fields = Object.entries<Column>(columns)
    .map(([field, column]) => ({
      field,
      column,
      at: findColumn(titles, Object.keys(column.titles), name, column.optional ?? false),
    }))
    .filter(({ at }) => at >= 0);
  if (fields.length === 0) {
    const wanted = Object.values<Column>(columns).map((column) => Object.keys(column.titles)[0]);
    throw new InputError(`${name} has none of the columns ${wanted.join(", ")}. Its header has ${titles.join(", ")}.`);
  }
  const width = titles.findLastIndex((title) => title !== "") + 1;
  // Logs that were joined end to end repeat their header.
  const data = rows.filter(({ cells }) => cells[timeAt] !== header[timeAt]);
  const read = data.map(({ line, cells }) => {
    try {
      if (cells.length < width || cells.slice(width).some((cell) => cell !== "")) {
        throw new InputError(`The row has ${cells.length} cells, but the header has ${width}.`);
      }
      if (titles[timeAt] !== "mjd" && /^4\d{4}(?:[.,]|$)/.test(cells[timeAt])) {
        throw new InputError(
          `${quoted(cells[timeAt])} is ambiguous: it may be a spreadsheet's day number or an MJD. Save the dates as 2026-01-05T00:00:00Z.`,
        );
      }
      const { unixS, fractionS } = parseInstant(cells[timeAt]);
      const values = fields.map(({ field, column, at }) => [
        field,
        readCell(cells[at], titles[at], column, decimalComma),
      ]);
      return {
        unixS: unixS + fractionS,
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

/** Bits (0 is +1), run together or apart, or signs as +1 and -1 or as + and -. */
export function readSigns(text: string, name: string): number[] {
  const body = text.replace(/#.*/g, "").replaceAll("−", "-");
  const stray = /[^\s,;"01+-]/.exec(body);
  if (stray) {
    const line = body.slice(0, stray.index).split("\n").length;
    throw new InputError(
      `${name}:${line} ${quoted(stray[0])} is neither a bit nor a sign. Use 0 and 1, or +1 and -1, and start comments with #.`,
    );
  }
  const signed = /[+-]/.test(body);
  if (signed && body.includes("0")) throw new InputError(`${name} mixes bits with signs. Use 0 and 1, or +1 and -1.`);
  const signs = (body.match(/[+-]1?|[01]/g) ?? []).map((mark) => ((signed ? mark[0] === "-" : mark === "1") ? -1 : 1));
  if (signs.length === 0 || signs.length > LIMITS.chips)
    throw new InputError(`${name} has ${signs.length} signs. It needs from 1 to the limit of ${LIMITS.chips}.`);
  return signs;
}
