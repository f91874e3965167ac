import { parseNumber } from "../../schemas/numbers.js";
import { unixOfMjd } from "../../schemas/time.js";
import type { ItuRow, TrackKey } from "./types.js";

export interface NumberField {
  title: string;
  key: Exclude<keyof ItuRow, "local" | "remote">;
  width: number;
  decimals: number;
  /** The file's units in one SI unit. */
  scale: number;
  /** 9s are a value here, since a row means nothing without it. */
  required?: boolean;
  negative?: boolean;
  /** Written with its plus sign. */
  signed?: boolean;
}

const WHOLE = { decimals: 0, scale: 1 };
const SECONDS = { width: 15, decimals: 12, scale: 1, negative: true };
const DELAY_NS = { width: 9, decimals: 3, scale: 1e9, negative: true };
const SIGMA_NS = { width: 5, decimals: 3, scale: 1e9 };

export const STATION_WIDTH = 6;

/** The fields after LOC and REM, in the order of the row. */
export const NUMBER_FIELDS: NumberField[] = [
  { title: "LI", key: "link", width: 2, ...WHOLE, required: true },
  { title: "MJD", key: "mjd", width: 5, ...WHOLE, required: true },
  { title: "STTIME", key: "startSod", width: 6, ...WHOLE, required: true },
  { title: "NTL", key: "nominalLengthS", width: 3, ...WHOLE, required: true },
  { title: "TW", key: "twS", ...SECONDS },
  { title: "DRMS", key: "residualRmsS", ...SIGMA_NS },
  { title: "SMP", key: "readings", width: 3, ...WHOLE },
  { title: "ATL", key: "actualLengthS", width: 3, ...WHOLE },
  { title: "REFDELAY", key: "referenceDelayS", ...SECONDS, signed: true },
  { title: "RSIG", key: "referenceDelayUncertaintyS", ...SIGMA_NS },
  { title: "CI", key: "calibrationId", width: 3, ...WHOLE },
  { title: "S", key: "switch", width: 1, ...WHOLE, required: true },
  { title: "CALR", key: "calibrationS", ...DELAY_NS },
  { title: "ESDVAR", key: "delayChangeS", ...DELAY_NS },
  { title: "ESIG", key: "delayChangeUncertaintyS", ...SIGMA_NS },
  { title: "TMP", key: "temperatureC", width: 3, ...WHOLE, negative: true },
  { title: "HUM", key: "humidityPercent", width: 3, ...WHOLE },
  { title: "PRES", key: "pressureHpa", width: 4, ...WHOLE },
];

/**
 * Whether a field's text stands for "missing". 9s must fill the field, so that 999 mbar, 99 % and 9.999 ns of CALR
 * stay values. The exceptions are no possible values: 99 degC, and runs of 9s too long for a delay.
 */
export function meansMissing(text: string, field: Pick<NumberField, "title" | "width" | "required">): boolean {
  const match = /^[+-]?(9+)(?:[.,]9*|[.,]0+)?$/.exec(text);
  if (!match || field.required) return false;
  const wholeDigits = match[1].length;
  if (field.title === "TMP") return wholeDigits >= 2;
  if (field.width >= SECONDS.width) return true;
  if (field.width >= DELAY_NS.width) return wholeDigits >= 4 && (wholeDigits > 4 || !text.endsWith("0"));
  return (
    wholeDigits >= field.width ||
    (field.width === SIGMA_NS.width && /^9+[.,]9+$/.test(text) && text.length >= field.width)
  );
}

/** The format never groups digits, so a comma is a decimal mark. */
export function parseField(text: string): number {
  return parseNumber(text, { decimalComma: text.includes(",") });
}

/** Fixed decimals, with no minus sign on a zero. */
export function fixed(value: number, decimals: number, signed = false): string {
  const digits = Math.abs(value).toFixed(decimals);
  if (value < 0 && Number(digits) !== 0) return `-${digits}`;
  return signed ? `+${digits}` : digits;
}

export function hhmmssOf(sod: number): string {
  return [Math.floor(sod / 3600), Math.floor(sod / 60) % 60, sod % 60]
    .map((part) => String(part).padStart(2, "0"))
    .join("");
}

/** Undefined if the text is no time of day. A spreadsheet may have dropped the leading zeros. */
export function sodOf(hhmmss: string): number | undefined {
  const match = /^([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d)$/.exec(hhmmss.padStart(6, "0"));
  return match ? Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3]) : undefined;
}

export function startUnixS({ mjd, startSod }: TrackKey): number {
  return unixOfMjd(mjd, startSod);
}

/** Names a row in messages. No two rows of a file may share it. */
export function rowLabel({ local, remote, link, mjd, startSod }: TrackKey): string {
  return `${local} ${remote} link ${link} at ${mjd} ${hhmmssOf(startSod)}`;
}

export function sameValues(a: ItuRow, b: ItuRow): boolean {
  return NUMBER_FIELDS.every(({ key }) => a[key] === b[key]);
}

/** By time, then by stations and link. */
export function compareRows(a: TrackKey, b: TrackKey): number {
  const byText = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return startUnixS(a) - startUnixS(b) || byText(a.local, b.local) || byText(a.remote, b.remote) || a.link - b.link;
}

export function dailyFileName(lab: string, mjd: number): string {
  const digits = String(mjd).padStart(5, "0");
  return `TW${lab.toUpperCase().replace(/[^A-Z0-9]/g, "_")}${digits.slice(0, -3)}.${digits.slice(-3)}`;
}
