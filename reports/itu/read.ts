import { InputError } from "../../schemas/errors.js";
import { quoted } from "../../schemas/numbers.js";
import { meansMissing, NUMBER_FIELDS, type NumberField, parseField, STATION_WIDTH, sodOf } from "./fields.js";
import { readHeaderLine } from "./read-header.js";
import type { DailyFile, ItuRow } from "./types.js";

const FIELD_COUNT = NUMBER_FIELDS.length + 2;
const WEATHER_FIELD_COUNT = 3;
const COLUMNS = new RegExp(
  `^${[STATION_WIDTH, STATION_WIDTH, ...NUMBER_FIELDS.map(({ width }) => width)].map((width) => `.{${width - 1}}\\S`).join(" ")}\\s*$`,
);

/** Reads the header by keyword and the rows by white space. It never throws: what cannot be read becomes a fault. */
export function readDailyFile(text: string, path: string): DailyFile {
  const header = { lab: "", stations: [], links: [], calibrations: [], comments: [] };
  const file: DailyFile = { path, header, rows: [], faults: [] };
  text.split("\n").forEach((raw, index) => {
    const line = index + 1;
    const warn = (message: string): void => void file.faults.push({ line, severity: "warning", message });
    const cells = cellsOf(raw);
    if (cells.length === 0) return;
    if (cells[0].startsWith("*")) readHeaderLine(file.header, cells.join(" ").slice(1).trim(), warn);
    else if (isProse(cells)) warn(`${quoted(cells.join(" "))} is neither a header line nor a row, and is passed over`);
    else {
      try {
        file.rows.push({ ...readRow(cells, warn), line });
        if (!COLUMNS.test(raw)) warn("the fields are not in their standard columns");
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        file.faults.push({ line, severity: "error", message: error.message });
      }
    }
  });
  return file;
}

/** The words of a line, whether white space or a spreadsheet's separators and quotes part them. */
export function cellsOf(line: string): string[] {
  const commaSeparated = line.split(",").length > FIELD_COUNT - WEATHER_FIELD_COUNT - 1 && !line.includes(";");
  return line.split(commaSeparated ? /[\s,"]+/ : /[\s;"]+/).filter((cell) => cell !== "");
}

/** A title or a remark. Whatever might be a damaged row is not. */
function isProse(cells: string[]): boolean {
  if (cells[0].startsWith("#")) return true;
  return !/^[A-Z]{1,4}\d\d$/i.test(cells[0]) && !cells.some((cell) => /\d[.,]\d{6}/.test(cell));
}

function readRow(words: string[], warn: (message: string) => void): ItuRow {
  const remark = words.findIndex((cell) => /^[#*!]/.test(cell));
  const cells = remark < 0 ? words : words.slice(0, remark);
  // With any other count there is no telling which field is lost, and every later one would be misread.
  if (cells.length === FIELD_COUNT - WEATHER_FIELD_COUNT) warn("TMP, HUM and PRES are absent");
  else if (cells.length !== FIELD_COUNT) throw new InputError(`the row has ${cells.length} fields, not ${FIELD_COUNT}`);
  const row: Partial<ItuRow> = { local: cells[0].toUpperCase(), remote: cells[1].toUpperCase() };
  cells.slice(2).forEach((text, i) => {
    const field = NUMBER_FIELDS[i];
    if (meansMissing(text, field)) return;
    try {
      row[field.key] = readValue(text, field, warn);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // The weather enters no equation, and the row is good without it.
      if (i < NUMBER_FIELDS.length - WEATHER_FIELD_COUNT) throw new InputError(`${field.title}: ${error.message}`);
      warn(`${field.title}: ${error.message}`);
    }
  });
  // Required fields never mean "missing", so each has been set.
  return row as ItuRow;
}

function readValue(text: string, field: NumberField, warn: (message: string) => void): number {
  if (field.key === "startSod") {
    const sod = sodOf(text);
    if (sod === undefined) throw new InputError(`${quoted(text)} is not a time of day as hhmmss.`);
    if (text.length < field.width) warn(`STTIME ${text} is read as ${text.padStart(field.width, "0")}`);
    return sod;
  }
  const value = parseField(text);
  const identifies = field.required || field.key === "calibrationId";
  if (identifies && !(Number.isInteger(value) && value >= 0))
    throw new InputError(`${quoted(text)} is not a whole number.`);
  if (field.key === "mjd" && !(value >= 40_587 && value < 99_999))
    throw new InputError(`${quoted(text)} is not an MJD after 1970.`);
  if (field.scale !== 1 && /^[+-]?9{2,}$/.test(text))
    warn(`${field.title} ${text} is taken as a value; "missing" is ${field.width} nines`);
  if (field.key === "twS" && !/[.,]\d{9}/.test(text)) warn(`TW ${text} has too few decimals to give a nanosecond`);
  return value / field.scale;
}
