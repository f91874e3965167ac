import {
  compareRows,
  dailyFileName,
  fixed,
  hhmmssOf,
  meansMissing,
  NUMBER_FIELDS,
  type NumberField,
  rowLabel,
  STATION_WIDTH,
} from "./fields.js";
import type { ItuHeader, ItuRow, WrittenFile } from "./types.js";
import { headerLines } from "./write-header.js";

const STATION = new RegExp(`^[A-Za-z0-9][!-~]{0,${STATION_WIDTH - 1}}$`);

/** One laboratory's file for one UTC day. The bytes do not depend on the order of the rows, or on repeats among them. */
export function writeDailyFile(header: ItuHeader, mjd: number, rows: ItuRow[]): WrittenFile {
  const name = dailyFileName(header.lab, mjd);
  const problems: string[] = [];
  const lines = headerLines(name, header, problems);
  const versions = new Map<string, Set<string>>();
  for (const row of rows.toSorted(compareRows)) {
    if (row.mjd !== mjd) throw new Error(`${rowLabel(row)} does not belong in ${name}`);
    const line = rowLine(row, problems);
    if (line !== undefined) versions.set(rowLabel(row), (versions.get(rowLabel(row)) ?? new Set<string>()).add(line));
  }
  for (const [label, texts] of versions) {
    if (texts.size === 1) lines.push(...texts);
    else problems.push(`${label} was given ${texts.size} times with different values, and is left out`);
  }
  return { name, text: `${lines.join("\n")}\n`, problems: [...new Set(problems)].map((text) => `${name}: ${text}`) };
}

function rowLine(row: ItuRow, problems: string[]): string | undefined {
  const stations = [row.local, row.remote];
  if (!stations.every((id) => STATION.test(id))) {
    problems.push(
      `${JSON.stringify(rowLabel(row))}: a station's name does not fit its ${STATION_WIDTH} columns; the row is left out`,
    );
    return undefined;
  }
  const cells = stations.map((id) => id.padStart(STATION_WIDTH));
  for (const field of NUMBER_FIELDS) {
    const value = row[field.key];
    const text = value === undefined ? undefined : fieldText(value, field);
    if (value !== undefined && text === undefined) {
      // A missing ESDVAR counts as zero, so the partner would get a wrong result and no warning.
      const fatal = field.required || field.key === "delayChangeS";
      const outcome = fatal ? "the row is left out" : "it is written as missing";
      const shown = fixed(value * field.scale, field.decimals);
      problems.push(`${rowLabel(row)}: ${field.title} ${shown} does not fit its ${field.width} columns; ${outcome}`);
      if (fatal) return undefined;
    }
    cells.push(text?.padStart(field.width) ?? "9".repeat(field.width));
  }
  return cells.join(" ");
}

/** Undefined if the value is too wide, or would be read back as "missing". */
function fieldText(value: number, field: NumberField): string | undefined {
  if (!Number.isFinite(value) || (value < 0 && !field.negative)) return undefined;
  if (field.key === "startSod") return Number.isInteger(value) && value < 86_400 ? hhmmssOf(value) : undefined;
  const text = fixed(value * field.scale, field.decimals, field.signed);
  return text.length <= field.width && !meansMissing(text, field) ? text : undefined;
}
