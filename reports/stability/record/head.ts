import { InputError } from "../../../schemas/errors.js";
import { splitTable, type Table } from "../../../schemas/table.js";
import type { Sample } from "./columns.js";

const SAMPLED_ROWS = 200;
const FIRST_HEAD_CHARACTERS = 1 << 16;
const COMMENT_MARK = /^\s*(?:[#%*]+|\/\/)\s*/;

export interface Head {
  table: Table;
  sample: Sample;
  /** All that stands above the first row. */
  remarks: string;
}

/** The layout of a record, judged on its first rows so that a long one can be read in a single pass. */
export function readHead(text: string, name: string): Head {
  for (let size = FIRST_HEAD_CHARACTERS; ; size *= 8) {
    const end = text.indexOf("\n", size);
    const head = end < 0 ? text : text.slice(0, end);
    const table = splitTable(head, name);
    if (table.rows.length < SAMPLED_ROWS && end >= 0) continue;
    if (table.rows.length === 0) throw new InputError(`${name} holds no rows of numbers.`);
    const above = head.split("\n", table.rows[0].line - 1).filter((line) => line.trim() !== "");
    const rows = table.rows.map(({ cells }) => cells);
    const width = rows.map(({ length }) => length).sort((a, b) => a - b)[rows.length >> 1];
    const sample = {
      names: namesOf(table, above, width).map((title) => title.normalize("NFKC")),
      rows,
      decimalComma: table.decimalComma,
    };
    return { table, sample, remarks: above.join("\n").normalize("NFKC") };
  }
}

/** The titles may be in a comment, or have their units in a line of their own. */
function namesOf(table: Table, above: string[], width: number): string[] {
  const titlesIn = (line: string | undefined): string[] => {
    const text = line?.replace(COMMENT_MARK, "") ?? "";
    const cells = (text.match(/"/g) ?? []).length % 2 === 0 ? (table.cellsOf(text) ?? []) : [];
    // White space parts "Phase (ns)" as it does the columns.
    const words = text.split(/(?:\s*[,;]\s*|\s+)(?![\s([/])(?<!\/\s*)/).filter((word) => word !== "");
    return [cells, words].find(({ length }) => length === width) ?? [];
  };
  const [titles, units] = [above.at(-2), above.at(-1)].map(titlesIn);
  const unitsOnly = units.length > 0 && units.every((unit) => /^(?:[([].*[)\]]|[pnuµμm]?s|d|-|)$/.test(unit));
  if (unitsOnly && titles.length > 0) return titles.map((title, i) => `${title} ${units[i].replace(/^-$/, "")}`.trim());
  if (table.header?.length === width) return table.header;
  const lastNamesColumns =
    units.length > 0 && (width === 1 || !COMMENT_MARK.test(above[above.length - 1]) || units.some(isTimeTitle));
  return lastNamesColumns ? units : Array.from({ length: width }, () => "");
}

/** A remark may happen to have as many words as there are columns. */
function isTimeTitle(word: string): boolean {
  return /^(?:mjd|utc|date|time|t|epoch)(?:\b|_)/i.test(word);
}
