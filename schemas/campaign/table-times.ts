// The time of a table's row: in one column, or as a day in one and the time of day in another.
import { InputError } from "../errors.js";
import { parseNumber, quoted } from "../numbers.js";
import { DAY_S, isoOf, parseInstant } from "../time.js";

export const DAY_TITLES = ["mjd", "date"];
export const TIME_TITLES = ["utc", "time", "datetime", "timestamp", "time_utc"];
export const SECOND_TITLES = ["sod", "sod_s", "second_of_day", "seconds", "second", "sec"];
export const HHMMSS_TITLES = ["sttime", "hhmmss"];
/** Passing over one of these would move every row to its midnight. */
export const UNREAD_TITLES = ["hour", "hours", "hh", "hhmm", "minute", "minutes"];

export interface Cell {
  title: string;
  text: string;
}

function unixOf({ title, text }: Cell): number {
  if (title !== "mjd" && /^4\d{4}(?:[.,]|$)/.test(text)) {
    throw new InputError(
      `${quoted(text)} is ambiguous: it may be a spreadsheet's day number or an MJD. Save the dates as 2026-01-05T00:00:00Z.`,
    );
  }
  const { unixS, fractionS } = parseInstant(text);
  return unixS + fractionS;
}

function unixOnDay(midnightUnixS: number, { title, text }: Cell, decimalComma: boolean): number {
  if (SECOND_TITLES.includes(title)) {
    const secondOfDay = parseNumber(text, { decimalComma });
    if (secondOfDay >= 0 && secondOfDay < DAY_S) return midnightUnixS + secondOfDay;
    throw new InputError(`${quoted(text)} is not a second of the day.`);
  }
  // A spreadsheet drops the leading zeros of 000100.
  const timeOfDay = HHMMSS_TITLES.includes(title) && text !== "" ? text.padStart(6, "0") : text;
  return unixOf({ title, text: `${isoOf(midnightUnixS).slice(0, 10)}T${timeOfDay}` });
}

/** Unix time, from whichever of the two the table has. */
export function rowUnixS(day: Cell | undefined, time: Cell | undefined, decimalComma: boolean): number {
  if (!day || !time) return unixOf((day ?? time) as Cell);
  const dayUnixS = unixOf(day);
  if (TIME_TITLES.includes(time.title) && !/^\d\d?:/.test(time.text)) {
    const unixS = unixOf(time);
    if (Math.abs(unixS - dayUnixS) < DAY_S) return unixS;
    throw new InputError(`${day.title} ${quoted(day.text)} and ${time.title} ${quoted(time.text)} disagree.`);
  }
  if (dayUnixS % DAY_S === 0) return unixOnDay(dayUnixS, time, decimalComma);
  throw new InputError(`${quoted(day.text)} is not a whole day, and ${time.title} gives a time of day too. Keep one.`);
}
