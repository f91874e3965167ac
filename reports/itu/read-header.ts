import { wrapLongitudeDeg } from "../../schemas/angles.js";
import { InputError } from "../../schemas/errors.js";
import { quoted } from "../../schemas/numbers.js";
import { parseQuantity } from "../../schemas/units.js";
import { meansMissing, parseField } from "./fields.js";
import type { ItuHeader } from "./types.js";
import { SIMULATED_COMMENT } from "./write-header.js";

const KEY = /\b(LA|LO|HT|SAT-NTX|SAT-NRX|SAT|NLO|XPNDR|BW|TYPE|MJD|EST\.? ?UNCERT\.?) ?:/i;
const KEYWORD = /^(FORMAT|LAB|REV[ -]?DATE|ES|REF[ -]?FRAME|LINK|CAL|LOC[ -]?MON|MODEM|COMMENTS?)\b ?:? ?(.*)$/i;
/** The file's name, the column titles, and rules. */
const NO_CONTENT = /^(?:TW\S*$|EARTH-STAT\b|LOC REM\b|[-=* ]*$)/i;
const EPOCH = /\bEPOCH\b\D*?(?:(NTL ?\/ ?2)|(\d+(?:[.,]\d+)?) ?s\b)/i;
const KINDS = { ns: "time", m: "length", MHz: "frequency" } as const;

type Warn = (message: string) => void;

/** Adds what one line says to `header`. `text` is what follows the asterisk, with single spaces. */
export function readHeaderLine(header: ItuHeader, text: string, warn: Warn): void {
  const [, keyword = "", rest = text] = KEYWORD.exec(text) ?? [];
  switch (keyword.toUpperCase().replace(/[ -]/, "")) {
    case "FORMAT":
      if (Number(rest) !== 1) warn(`FORMAT is ${quoted(rest)}; the file is read as format 01`);
      break;
    case "LAB":
      if (header.lab && header.lab !== rest) warn(`LAB is ${quoted(rest)} here and ${quoted(header.lab)} above`);
      header.lab ||= rest;
      break;
    case "REVDATE":
      header.revisionDate = rest;
      break;
    case "REFFRAME":
      header.referenceFrame = rest;
      break;
    case "LOCMON":
      header.localMonitoring = /^Y/i.test(rest);
      break;
    case "MODEM":
      header.modem = header.modem && header.modem !== rest ? `${header.modem} ${rest}` : rest;
      break;
    case "ES":
      readStation(header, new Entry(rest, warn));
      break;
    case "LINK":
      readLink(header, new Entry(rest, warn));
      break;
    case "CAL":
      readCalibration(header, new Entry(rest, warn));
      break;
    case "COMMENT":
    case "COMMENTS":
      readComment(header, rest, warn);
      break;
    default:
      if (/^SAT-N[TR]X/i.test(text)) readFrequencies(header, new Entry(text, warn));
      else if (NO_CONTENT.test(text)) return;
      else if (header.comments.length > 0 || header.epoch !== undefined) readComment(header, text, warn);
      else warn(`${quoted(text)} starts with no known keyword, and is passed over`);
  }
}

/** A line such as `101 TYPE: GPS MJD: 60583`. A value that cannot be read is absent, with a warning. */
class Entry {
  readonly name: string;
  private readonly values = new Map<string, string>();

  constructor(
    text: string,
    readonly warn: Warn,
  ) {
    const [name, ...parts] = text.split(KEY).map((part) => part.trim());
    this.name = name;
    for (let i = 0; i < parts.length; i += 2)
      this.values.set(parts[i].toUpperCase().replace(/[. ]/g, ""), parts[i + 1]);
  }

  text(key: string): string {
    return this.values.get(key) ?? "";
  }

  /** In SI units. Only 9s that fill `width` mean "missing". */
  quantity(key: string, usualUnit: keyof typeof KINDS, width: number): number | undefined {
    return this.parsed(key, (text) => {
      const [, digits, unit] = /^(.*?) ?([a-zµμ]*)$/i.exec(text) ?? [];
      if (meansMissing(digits, { title: key, width })) return undefined;
      // Some files are in one case throughout, and no frequency here is in millihertz.
      const meant = unit === "" || unit.toLowerCase() === usualUnit.toLowerCase() ? usualUnit : unit;
      return parseQuantity(`${parseField(digits.replace(/^([+-]) /, "$1"))} ${meant}`, KINDS[usualUnit]);
    });
  }

  angleDeg(key: string, kind: "latitude" | "longitude"): number | undefined {
    return this.parsed(key, (text) => {
      if (/^\D*9[9. ]{5,}$/.test(text)) return undefined;
      const degrees = parseQuantity(text, kind);
      if (Math.abs(degrees) > (kind === "latitude" ? 90 : 360))
        throw new InputError(`${quoted(text)} is not a ${kind}.`);
      return wrapLongitudeDeg(degrees);
    });
  }

  /** The number of a LINK or CAL line. */
  id(keyword: string): number | undefined {
    if (/^\d+$/.test(this.name)) return Number(this.name);
    this.warn(`${keyword} ${quoted(this.name)} is not a number; the line is passed over`);
    return undefined;
  }

  private parsed(key: string, parse: (text: string) => number | undefined): number | undefined {
    try {
      return this.text(key) ? parse(this.text(key)) : undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(`${key}: ${error.message}`);
      return undefined;
    }
  }
}

function readStation(header: ItuHeader, entry: Entry): void {
  const latitudeDeg = entry.angleDeg("LA", "latitude");
  const longitudeDeg = entry.angleDeg("LO", "longitude");
  const heightM = entry.quantity("HT", "m", 9);
  const id = entry.name.toUpperCase();
  if (latitudeDeg === undefined || longitudeDeg === undefined || heightM === undefined) {
    entry.warn(`station ${quoted(id)} has no complete position`);
    header.stations.push({ id });
  } else header.stations.push({ id, position: { latitudeDeg, longitudeDeg, heightM } });
}

function readLink(header: ItuHeader, entry: Entry): void {
  const id = entry.id("LINK");
  if (id === undefined) return;
  const longitudeDeg = entry.angleDeg("NLO", "longitude");
  header.links.push({
    id,
    satellite: entry.text("SAT"),
    longitudeDeg,
    transponderDelayS: entry.quantity("XPNDR", "ns", 9),
  });
  readFrequencies(header, entry);
}

function readFrequencies(header: ItuHeader, entry: Entry): void {
  const link = header.links.at(-1);
  if (!link) {
    entry.warn("frequencies come before any LINK line, and are passed over");
    return;
  }
  link.downlinkHz ??= entry.quantity("SAT-NTX", "MHz", 10);
  link.uplinkHz ??= entry.quantity("SAT-NRX", "MHz", 10);
  link.bandwidthHz ??= entry.quantity("BW", "MHz", 5);
}

function readCalibration(header: ItuHeader, entry: Entry): void {
  const id = entry.id("CAL");
  if (id === undefined) return;
  const mjd = /^(?!99999)\d{5}$/.test(entry.text("MJD")) ? Number(entry.text("MJD")) : undefined;
  header.calibrations.push({ id, type: entry.text("TYPE"), mjd, uncertaintyS: entry.quantity("ESTUNCERT", "ns", 9) });
}

function readComment(header: ItuHeader, text: string, warn: Warn): void {
  const match = EPOCH.exec(text);
  if (match) {
    const epoch = match[1] ? "NTL/2" : parseField(match[2]);
    if (header.epoch !== undefined && header.epoch !== epoch)
      warn("COMMENTS state a second epoch; the first one holds");
    header.epoch ??= epoch;
  }
  if (text === SIMULATED_COMMENT) header.simulated = true;
  else if (text && !text.startsWith("TW EPOCH = ")) header.comments.push(text);
}
