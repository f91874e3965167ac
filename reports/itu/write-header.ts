import { fixed, meansMissing } from "./fields.js";
import type { ItuCalibration, ItuHeader, ItuLink } from "./types.js";

const LINE_WIDTH = 78;
const KEYWORD_WIDTH = 12;

export const SIMULATED_COMMENT = "SIMULATED DATA, NOT A MEASUREMENT";

const COLUMN_TITLES = [
  "* EARTH-STAT  LI  MJD  STTIME NTL        TW        DRMS SMP ATL     REFDELAY     RSIG  CI S    CALR     ESDVAR   ESIG TMP HUM PRES",
  "* LOC    REM           hhmmss  s         s          ns       s         s          ns            ns        ns      ns degC  %  mbar",
];

/** The lines from the file's name to the column titles. What does not fit is added to `problems`. */
export function headerLines(name: string, header: ItuHeader, problems: string[]): string[] {
  const epoch = typeof header.epoch === "number" ? `${header.epoch} s` : header.epoch;
  const comments = [
    // First, because the reader trusts the first statement of the epoch.
    ...(epoch === undefined ? [] : [`TW EPOCH = STTIME + ${epoch}`]),
    ...(header.simulated ? [SIMULATED_COMMENT] : []),
    ...header.comments,
  ];
  const single = (keyword: string, text: string): string =>
    keywordLine(keyword, cutText(keyword, text, LINE_WIDTH - KEYWORD_WIDTH, problems));
  return [
    `* ${name}`,
    single("FORMAT", "01"),
    single("LAB", header.lab),
    ...(header.revisionDate === undefined ? [] : [single("REV DATE", header.revisionDate)]),
    ...header.stations.map((station) => stationLine(station, problems)),
    single("REF-FRAME", header.referenceFrame ?? "WGS-84"),
    ...header.links.flatMap((link) => linkLines(link, problems)),
    ...header.calibrations.map((calibration) => calibrationLine(calibration, problems)),
    single("LOC-MON", header.localMonitoring ? "YES" : "NO"),
    single("MODEM", header.modem ?? ""),
    ...comments.flatMap((comment) => wrap(plainText(comment))).map((text) => keywordLine("COMMENTS", text)),
    "*",
    ...COLUMN_TITLES,
  ];
}

/** One line of printable ASCII, so that a character is a byte and a column. */
function plainText(text: string): string {
  return text
    .replace(/[µμ]/g, "u")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .replace(/[^ -~]/gu, "?")
    .trim();
}

function keywordLine(keyword: string, text: string): string {
  return (`* ${keyword}`.padEnd(KEYWORD_WIDTH) + text).trimEnd();
}

function wrap(text: string): string[] {
  const width = LINE_WIDTH - KEYWORD_WIDTH;
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, "g")) ?? [];
}

function cutText(title: string, text: string, width: number, problems: string[]): string {
  const plain = plainText(text);
  if (plain.length > width) problems.push(`${title} "${plain}" is longer than ${width} characters, and was cut`);
  return plain.slice(0, width);
}

/** Text that shares its line with keys. A colon in it could pass for the end of one. */
function textField(title: string, text: string, width: number, problems: string[]): string {
  return cutText(title, text.replace(/[:：﹕︓]/g, " "), width, problems).padEnd(width);
}

function numberField(
  title: string,
  value: number | undefined,
  width: number,
  decimals: number,
  problems: string[],
): string {
  if (value === undefined) return "9".repeat(width);
  const text = fixed(value, decimals);
  if (Number.isFinite(value) && text.length <= width && !meansMissing(text, { title, width }))
    return text.padStart(width);
  problems.push(`${title} ${text} does not fit its ${width} columns, and is written as missing`);
  return "9".repeat(width);
}

function angleText(hemisphere: string, degrees: number): string {
  // Rounding the whole angle first keeps 59.9996 seconds from becoming 60.000.
  const milliseconds = Math.round(Math.abs(degrees) * 3_600_000);
  const whole = String(Math.floor(milliseconds / 3_600_000)).padStart(3);
  const minutes = String(Math.floor(milliseconds / 60_000) % 60).padStart(2, "0");
  const seconds = ((milliseconds % 60_000) / 1000).toFixed(3).padStart(6, "0");
  return `${hemisphere} ${whole} ${minutes} ${seconds}`;
}

function stationLine({ id, position }: ItuHeader["stations"][number], problems: string[]): string {
  const start = `* ES ${cutText("ES", id, 6, problems).padStart(6)}`;
  if (!position) return start;
  const latitude = angleText(position.latitudeDeg < 0 ? "S" : "N", position.latitudeDeg);
  const longitude = angleText(position.longitudeDeg < 0 ? "W" : "E", position.longitudeDeg);
  return `${start} LA: ${latitude}      LO: ${longitude}   HT: ${numberField("HT", position.heightM, 8, 2, problems)} m`;
}

function linkLines(link: ItuLink, problems: string[]): string[] {
  const field = (title: string, value: number | undefined, scale: number, width: number, decimals: number): string =>
    `${title}: ${numberField(title, value === undefined ? undefined : value * scale, width, decimals, problems)}`;
  const longitude =
    link.longitudeDeg === undefined ? "E 999 99 99.999" : angleText("E", (link.longitudeDeg + 360) % 360);
  const satellite = textField("SAT", link.satellite, 19, problems);
  const frequencies = [
    field("SAT-NTX", link.downlinkHz, 1e-6, 10, 4),
    field("SAT-NRX", link.uplinkHz, 1e-6, 10, 4),
    field("BW", link.bandwidthHz, 1e-6, 5, 1),
  ];
  return [
    `* LINK ${String(link.id).padStart(4)} SAT: ${satellite} NLO: ${longitude}  ${field("XPNDR", link.transponderDelayS, 1e9, 9, 3)} ns`,
    keywordLine("", frequencies.map((text) => `${text} MHz`).join("  ")),
  ];
}

function calibrationLine({ id, type, mjd, uncertaintyS }: ItuCalibration, problems: string[]): string {
  const uncertaintyNs = uncertaintyS === undefined ? undefined : uncertaintyS * 1e9;
  return [
    `* CAL ${String(id).padStart(5)} TYPE: ${textField("TYPE", type, 18, problems)}`,
    `MJD: ${numberField("MJD", mjd, 5, 0, problems)} `,
    `EST. UNCERT.: ${numberField("EST. UNCERT.", uncertaintyNs, 8, 3, problems)} ns`,
  ].join(" ");
}
