import { InputError } from "./errors.js";
import { quoted } from "./numbers.js";

export const DAY_S = 86_400;
const UNIX_EPOCH_MJD = 40_587;
export const LAST_MJD = 99_999;

/** Whole UTC seconds since 1970 without leap seconds, and a fraction in [0, 1). */
export interface Instant {
  unixS: number;
  fractionS: number;
}

/** The first days after each leap second (IERS Bulletin C), as MJD. */
const LEAP_MJDS = [
  41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239, 44786, 45151, 45516, 46247, 47161, 47892, 48257, 48804,
  49169, 49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754,
];

export function unixOfMjd(mjd: number, sod: number = 0): number {
  return (mjd - UNIX_EPOCH_MJD) * DAY_S + sod;
}

export function mjdOf(unixS: number): { mjd: number; sod: number } {
  const days = Math.floor(unixS / DAY_S);
  return { mjd: days + UNIX_EPOCH_MJD, sod: unixS - days * DAY_S };
}

/** 2026-01-05T00:01:00Z */
export function isoOf(unixS: number): string {
  return new Date(unixS * 1000).toISOString().replace(".000Z", "Z");
}

/** 20260105T000100Z */
export function compactOf(unixS: number): string {
  return isoOf(unixS).replace(/[-:]/g, "");
}

/** How many leap seconds fall after `fromUnixS` and no later than `toUnixS`. */
export function leapSecondsBetween(fromUnixS: number, toUnixS: number): number {
  let count = 0;
  for (const mjd of LEAP_MJDS) if (unixOfMjd(mjd) > fromUnixS && unixOfMjd(mjd) <= toUnixS) count++;
  return count;
}

const MJD = /^(?:MJD\s*)?(\d{5})(?:[.,](\d*))?$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DATES = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?!\d)/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?!\d)/,
  // With points the day comes first wherever the form is used.
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})/,
  /^(?<day>\d\d?)[- ](?<month>[a-z]{3,9})[- ](?<year>\d{4})/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/i,
];
const TIME_OF_DAY =
  /^(?:(?:T|,?\s+|_)(\d\d?(?=:)|\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?\s*([AP]M)?)?\s*(?:Z|UTC|GMT)?(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;

function instantOfMjd(text: string, day: number, decimals: string): Instant {
  if (day < UNIX_EPOCH_MJD || day > LAST_MJD) throw new InputError(`${quoted(text)} is not an MJD after 1970.`);
  const sod = Number(`0.${decimals}`) * DAY_S;
  // An MJD cannot spell most whole seconds, so one that is right to its last digit is taken as meant.
  const lastDigitS = Math.max(DAY_S * 10 ** -decimals.length, 1e-6);
  if (Math.abs(sod - Math.round(sod)) <= lastDigitS / 2)
    return { unixS: unixOfMjd(day, Math.round(sod)), fractionS: 0 };
  return { unixS: unixOfMjd(day, Math.floor(sod)), fractionS: sod - Math.floor(sod) };
}

function midnightUnixS(text: string, { year, month, day }: Record<string, string>): number {
  const monthIndex = /\d/.test(month) ? Number(month) - 1 : MONTHS.indexOf(month.slice(0, 3).toLowerCase());
  const date = new Date(Date.UTC(Number(year), monthIndex, Number(day)));
  if (date.getUTCMonth() !== monthIndex || date.getUTCFullYear() !== Number(year)) {
    throw new InputError(`${quoted(text)} is not a date in the calendar.`);
  }
  return date.getTime() / 1000;
}

function addTimeOfDay(text: string, midnightS: number, match: RegExpExecArray): Instant {
  const [, hours = "0", minutes = "0", seconds = "0", decimals = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] =
    match;
  if (seconds === "60") throw new InputError(`${quoted(text)} is a leap second, which cannot be used as a time.`);
  const ranges: [string, number][] = [
    [hours, half ? 12 : 23],
    [minutes, 59],
    [seconds, 59],
    [zoneHours, 14],
    [zoneMinutes, 59],
  ];
  if (ranges.some(([part, most]) => Number(part) > most)) throw new InputError(`${quoted(text)} is not a time of day.`);
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zoneS = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 3600 + Number(zoneMinutes) * 60);
  return {
    unixS: midnightS + hour * 3600 + Number(minutes) * 60 + Number(seconds) - zoneS,
    fractionS: Number(`0.${decimals.slice(0, 15)}`),
  };
}

/** An ISO 8601 date and time, or an MJD. Without an offset it is UTC, whatever the machine's zone. */
export function parseInstant(text: string): Instant {
  const tidy = text.trim().replace(/\s+/g, " ");
  const mjd = MJD.exec(tidy);
  if (mjd) return instantOfMjd(text, Number(mjd[1]), mjd[2] ?? "");
  for (const form of DATES) {
    const date = form.exec(tidy);
    const time = date && TIME_OF_DAY.exec(tidy.slice(date[0].length));
    if (date?.groups && time) return addTimeOfDay(text, midnightUnixS(text, date.groups), time);
  }
  const cause = /^\d\d?[/-]\d\d?[/-]\d{2,4}/.test(tidy)
    ? "is ambiguous: the order of day and month differs between countries"
    : "is not a date";
  throw new InputError(`${quoted(text)} ${cause}. Write it as 2026-01-05T00:00:00Z, or as an MJD.`);
}
