import { InputError, messageOf } from "../../../schemas/errors.js";
import { parseNumber } from "../../../schemas/numbers.js";
import { MISSING } from "./columns.js";
import type { Head } from "./head.js";
import { screenFor } from "./screen.js";
import type { TagReader } from "./tags.js";

interface Rows {
  values: Float64Array;
  timesS: Float64Array;
  /** Each row's line in the file. */
  lines: Int32Array;
}

/** A number or a tag in a form that needs no trimming or unquoting, and that no delimiter parts. */
const PLAIN_CELL = String.raw`((?!\d\d?:)[-+\d][-+.:\dETZe]*(?: \d\d:[-+.:\dZ]+)?)`;
const MAX_PLAIN_COLUMNS = 8;

/** Matches a whole line of plain cells at once, which matters at a million lines. Undefined if the first is not one. */
function plainRowOf(firstRow: string, cells: string[]): RegExp | undefined {
  if (cells.length > MAX_PLAIN_COLUMNS) return undefined;
  return [" +", "\t", ", ?", "; ?"]
    .map((delimiter) => new RegExp(` *${cells.map(() => PLAIN_CELL).join(delimiter)}\n`, "y"))
    .find((pattern) => String(pattern.exec(`${firstRow}\n`)?.slice(1)) === String(cells));
}

export function readRows(
  text: string,
  name: string,
  { table, sample }: Head,
  column: number,
  tags: TagReader | undefined,
  warnings: string[],
): Rows {
  let capacity = 1;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) capacity++;
  const values = new Float64Array(capacity);
  const timesS = new Float64Array(capacity);
  const lines = new Int32Array(capacity);
  const first = table.rows[0];
  const width = sample.names.length;
  const plainRow = plainRowOf(text.split("\n", first.line)[first.line - 1], first.cells);
  const screen = screenFor(sample.names, column);
  let unevenLine = 0;
  let count = 0;
  let line = 0;
  try {
    for (let from = 0, to = 0; to >= 0; from = to + 1) {
      to = text.indexOf("\n", from);
      if (++line < first.line) continue;
      if (plainRow) plainRow.lastIndex = from;
      const cells = plainRow?.exec(text)?.slice(1) ?? table.cellsOf(text.slice(from, to < 0 ? undefined : to));
      if (!cells) continue;
      if (cells.length !== width) unevenLine ||= line;
      const cell = cells[column] ?? "";
      const plainlyNumeric = cell.charCodeAt(cell.length - 1) >> 4 === 3;
      values[count] = !plainlyNumeric && MISSING.test(cell) ? Number.NaN : parseNumber(cell, sample);
      if (screen && !Number.isNaN(values[count]) && !screen.admits(cells, line)) values[count] = Number.NaN;
      if (tags) timesS[count] = tags.secondsOf(cells);
      lines[count++] = line;
    }
  } catch (error) {
    // The CSV parser's complaint about a quotation mark is no InputError, but is bad input too.
    throw new InputError(`${name}:${line} ${messageOf(error)}`);
  }
  if (unevenLine)
    warnings.push(`${name}:${unevenLine} does not have the usual ${width} columns; check that none has shifted`);
  warnings.push(...(screen?.warnings(name) ?? []));
  return { values: values.subarray(0, count), timesS: timesS.subarray(0, count), lines };
}
