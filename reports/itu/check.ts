import { basename } from "node:path";
import { quoted } from "../../schemas/numbers.js";
import { NUMBER_FIELDS, rowLabel, sameValues, startUnixS } from "./fields.js";
import type { DailyFile, Fault, ItuHeader, ReadRow } from "./types.js";

const SWITCHES = [0, 1, 2, 5, 6, 9];
/** Light time through a geostationary satellite, from under it to the horizon, with room for the equipment. */
const PLAUSIBLE_TW_S = [0.23, 0.29];

type Finding = Omit<Fault, "line">;

const error = (message: string): Finding => ({ severity: "error", message });
const warning = (message: string): Finding => ({ severity: "warning", message });

/** The reader's faults, and those of meaning, in order of line. */
export function checkDailyFile(file: DailyFile): Fault[] {
  const faults: Fault[] = [...file.faults, ...fileFindings(file)];
  const namedMjd = /(\d\d)\.(\d{3})(?:\.gz)?$/i.exec(basename(file.path))?.slice(1).join("");
  const firstSeen = new Map<string, ReadRow>();
  const saidOnce = new Set<string>();
  file.rows.forEach((row, i) => {
    const findings = [...valueFindings(row), ...calibrationFindings(row)];
    const earlier = firstSeen.get(rowLabel(row));
    if (!earlier) firstSeen.set(rowLabel(row), row);
    else if (sameValues(row, earlier)) findings.push(warning(`the row repeats line ${earlier.line}`));
    else findings.push(error(`line ${earlier.line} has other values for ${rowLabel(row)}`));

    const repeating = referenceFindings(row, file.header);
    if (namedMjd && row.mjd !== Number(namedMjd))
      repeating.push(warning(`MJD ${row.mjd} is not the day of the file's name`));
    const previous = file.rows[i - 1];
    if (previous?.local === row.local && !earlier && startUnixS(row) < startUnixS(previous))
      repeating.push(warning("the rows are not in order of time"));
    for (const finding of repeating) {
      if (!saidOnce.has(finding.message)) findings.push(finding);
      saidOnce.add(finding.message);
    }
    faults.push(...findings.map((finding) => ({ line: row.line, ...finding })));
  });
  return faults.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
}

function fileFindings({ header, rows, faults }: DailyFile): Finding[] {
  if (rows.length === 0 && faults.some(({ severity }) => severity === "error")) return [];
  if (rows.length === 0 && !header.lab)
    return [error("this is not a TF.1153 daily file: it has no LAB line and no rows")];
  if (rows.length === 0) return [warning("the file has no rows")];
  return header.lab ? [] : [warning("the header has no LAB line")];
}

function valueFindings(row: ReadRow): Finding[] {
  const findings: Finding[] = [];
  if (!SWITCHES.includes(row.switch)) findings.push(error(`S is ${row.switch}, not one of ${SWITCHES.join(", ")}`));
  if (row.twS === undefined) findings.push(warning("TW is missing"));
  // Combined data hold a difference of readings.
  else if (row.switch !== 5 && row.switch !== 6 && (row.twS < PLAUSIBLE_TW_S[0] || row.twS > PLAUSIBLE_TW_S[1]))
    findings.push(warning(`TW ${row.twS} s is no delay through a geostationary satellite`));
  if (row.referenceDelayS === undefined && row.local !== row.remote) findings.push(warning("REFDELAY is missing"));
  if ((row.readings ?? 0) > row.nominalLengthS + 1)
    findings.push(warning(`SMP ${row.readings} is more than NTL ${row.nominalLengthS} allows`));
  if ((row.actualLengthS ?? 0) > row.nominalLengthS)
    findings.push(warning(`ATL ${row.actualLengthS} is longer than NTL ${row.nominalLengthS}`));
  if ((row.humidityPercent ?? 0) > 100) findings.push(warning(`HUM ${row.humidityPercent} is over 100 %`));
  for (const { title, key, negative } of NUMBER_FIELDS)
    if (!negative && (row[key] ?? 0) < 0) findings.push(error(`${title} is negative`));
  return findings;
}

function calibrationFindings(row: ReadRow): Finding[] {
  if (row.local === row.remote) return [];
  const calibrated = row.switch === 0 || row.switch === 1;
  if (calibrated && row.calibrationS === undefined) return [error(`S is ${row.switch}, but CALR is missing`)];
  if (calibrated && row.calibrationId === undefined)
    return [warning(`S is ${row.switch}, but CI names no calibration`)];
  if (row.switch === 9 && row.calibrationS) return [warning("S is 9, so CALR is not used")];
  return [];
}

function referenceFindings(row: ReadRow, header: ItuHeader): Finding[] {
  const findings: Finding[] = [];
  for (const id of [row.local, row.remote])
    if (!/^[A-Z]{1,4}\d\d$/.test(id))
      findings.push(warning(`station ${quoted(id)} is not up to four letters and two digits`));
  if (!header.stations.some(({ id }) => id === row.local))
    findings.push(warning(`the header has no ES line for ${row.local}`));
  if (!header.links.some(({ id }) => id === row.link)) findings.push(warning(`the header has no LINK ${row.link}`));
  if (row.calibrationId !== undefined && !header.calibrations.some(({ id }) => id === row.calibrationId))
    findings.push(warning(`the header has no CAL ${row.calibrationId}`));
  return findings;
}
