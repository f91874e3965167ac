import { createRequire } from "node:module";
import type * as Csv from "csv-parse/sync";
import { InputError, messageOf } from "./errors.js";

export interface TableRow {
  /** From 1. */
  line: number;
  /** Trimmed. A date and its time of day are one cell. */
  cells: string[];
}

export interface Table {
  /** The last line of text above the data, if there is one. */
  header?: string[];
  /** Every line from the first of data, less blank lines and comments. */
  rows: TableRow[];
  /** For `parseNumber`. */
  decimalComma: boolean;
  /** The cells of any further line in this layout; undefined for a blank line or a comment. */
  cellsOf(line: string): string[] | undefined;
}

/** A space stands for any run of white space. */
type Delimiter = string;

const SAMPLED_LINES = 200;
const COMMENT = /^\s*(?:#|%|\/\/)/;
const VALUE = /^(?:[+\-−]?[.,]?\d[\d\s.,:/+\-−'’_TZED]*(?:UTC)?|[+-]?nan)$/i;
const UNIT = /^[([]?(?:|-|[pnuµμm]?s|k?m|°?C|%|h?Pa|mbar|d|UTC|MJD)[)\]]?$/i;
const COMMA_NUMBER = /^[+\-−]?\d+,\d+(?:[ed][+-]?\d+)?$/i;

function splitQuoted(line: string, delimiter: Delimiter): string[] {
  const csv: typeof Csv = createRequire(import.meta.url)("csv-parse/sync");
  const cells = csv.parse(line, { delimiter, relax_quotes: true, trim: delimiter !== " " })[0] ?? [];
  return delimiter === " " ? cells.filter((cell) => cell !== "") : cells;
}

/** A line without quotes needs no parser, which matters at a million lines. */
function splitLine(line: string, delimiter: Delimiter): string[] {
  if (line.includes('"')) return splitQuoted(line, delimiter).map((cell) => cell.trim());
  if (delimiter !== " ") return line.split(delimiter).map((cell) => cell.trim());
  return line.trim().split(line.includes(":") ? /(?<!\s)\s+(?!\d\d?:\d\d|UTC|\s)/ : /\s+/);
}

/** "1,5" on every line is one column with decimal commas, unless what precedes the comma counts up like a time. */
function commaOrSpace(sample: string[], above: string | undefined, name: string): Delimiter {
  const fields = sample.map((line) => splitLine(line, " "));
  if (!fields.flat().every((field) => COMMA_NUMBER.test(field) || (VALUE.test(field) && !field.includes(","))))
    return ",";
  if (fields.some((row) => row.length > 1)) return " ";
  if (sample.some((line) => line.includes('"'))) return ",";
  if (above?.split(",").length === 2 && !/, /.test(above)) return ",";
  const firsts = sample.map((line) => Number.parseInt(line, 10));
  if (firsts.every((first, at) => at === 0 || first > firsts[at - 1])) {
    throw new InputError(
      `${name} is ambiguous: "${sample[0].trim()}" may be two columns or one number with a decimal comma. Add a header line, or use decimal points.`,
    );
  }
  return " ";
}

/** Judged on the last lines, which are clear of any title. */
function findDelimiter(lines: string[], name: string): Delimiter {
  const tail = lines.slice(-SAMPLED_LINES);
  const numeric = tail.filter((line) => /^[\s"]*[+\-−]?[.,]?\d/.test(line));
  const sample = numeric.length > 0 ? numeric : tail;
  const common = (mark: string): boolean =>
    sample.filter((line) => line.trim().includes(mark)).length * 2 >= sample.length;
  // Tabs that only align columns come in runs or among spaces.
  const aligned = (): boolean => sample.every((line) => /\t\t|\t | \t|^\t/.test(line));
  if (common(";")) return ";";
  if (common("|")) return "|";
  if (common("\t") && !sample.some((line) => line.includes(",\t")))
    return aligned() && !headerHasPlainTabs(lines) ? " " : "\t";
  if (!sample.some((line) => line.includes(","))) return " ";
  return commaOrSpace(
    sample,
    lines.slice(0, SAMPLED_LINES).findLast((line) => /^[\s"]*[a-z]/i.test(line)),
    name,
  );
}

/** Then a run of tabs below it is an empty cell. */
function headerHasPlainTabs(lines: string[]): boolean {
  return lines.slice(0, SAMPLED_LINES).some((line) => /^[a-z][^\t]*(?:\t[^\t]+)+\t*$/i.test(line));
}

/** The first row that has a value where the body of the table has its first. A damaged row counts, so that it is not lost. */
function firstDataRow(rows: TableRow[]): number {
  const body = rows.findLast(({ cells }) => cells.some((cell) => VALUE.test(cell)))?.cells;
  if (!body) return rows.length;
  const column = body.findIndex((cell) => VALUE.test(cell));
  return rows.findIndex(({ cells }) => {
    const cell = cells[column] ?? "";
    if (cells.length === body.length)
      return VALUE.test(cell) || (/^[+\-−]?\.?\d/.test(cell) && !/[a-z]{3}/i.test(cell));
    return VALUE.test(cell) && !cells.some((other) => /[a-z]{4}/i.test(other));
  });
}

function hasDecimalCommas(rows: TableRow[], delimiter: Delimiter): boolean {
  let commas = false;
  for (const { cells } of rows) {
    for (const cell of cells) {
      if (!cell.includes(",") || !COMMA_NUMBER.test(cell.replace(/[\s.'’]\d{3}(?=.{0,40},)/g, ""))) continue;
      if (!/^[+\-−]?[1-9]\d{0,2},\d{3}$/.test(cell)) return true;
      commas = true;
    }
  }
  // Only cells like 1,023: semicolons are the sign of a spreadsheet that writes decimal commas.
  return commas && delimiter === ";" && !rows.some(({ cells }) => cells.some((cell) => /^[+-]?\d+\.\d+$/.test(cell)));
}

/** The last line above the data, or the last two if the second holds only units. */
function headerOf(above: TableRow[]): string[] | undefined {
  const [last, titles] = [above.at(-1)?.cells, above.at(-2)?.cells];
  if (!last || titles?.length !== last.length || !last.every((cell) => UNIT.test(cell))) return last;
  return titles.map((title, at) => {
    const unit = last[at].replace(/[()[\]]/g, "");
    const named = title.toLowerCase().endsWith(`_${unit.toLowerCase().replace("%", "percent").replace("°", "")}`);
    return named || /^(?:|-|utc|mjd|d)$/i.test(unit) ? title : `${title} (${unit})`;
  });
}

/** Rows of cells from CSV, semicolon-, tab- or space-separated text, with any title and comments passed over. */
export function splitTable(text: string, name: string): Table {
  const lines = text.split("\n");
  const hasContent = (line: string): boolean => /[^\s,;|"]/.test(line) && !COMMENT.test(line) && !/^"?sep=/i.test(line);
  const delimiter = findDelimiter(lines.filter(hasContent), name);
  const cellsOf = (line: string): string[] | undefined => (hasContent(line) ? splitLine(line, delimiter) : undefined);
  const rows: TableRow[] = [];
  for (let at = 0; at < lines.length; at++) {
    try {
      const cells = cellsOf(lines[at]);
      if (cells) rows.push({ line: at + 1, cells });
    } catch (error) {
      throw new InputError(`${name}:${at + 1} has a misplaced quotation mark (${messageOf(error)}).`);
    }
  }
  const first = firstDataRow(rows);
  const header = headerOf(rows.splice(0, first));
  return { header, rows, cellsOf, decimalComma: text.includes(",") && hasDecimalCommas(rows, delimiter) };
}
