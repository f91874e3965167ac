import { statSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { type Command, Option } from "commander";
import { type Analysis, analyseRecord } from "../../reports/stability/analysis.js";
import { type PhaseFileOptions, phaseFileText } from "../../reports/stability/phase-file.js";
import { type ClockRecord, readClockRecord } from "../../reports/stability/record/read.js";
import { DEFAULT_CONFIDENCE, stabilityJson } from "../../reports/stability/stability.js";
import { analysisText } from "../../reports/stability/text.js";
import { type Alpha, STATISTICS, type Statistic } from "../../reports/stability/types.js";
import { InputError, messageOf } from "../../schemas/errors.js";
import { LIMITS } from "../../schemas/limits.js";
import { parseNumber, quoted } from "../../schemas/numbers.js";
import { decodeText, readText } from "../../schemas/text.js";
import { isoOf } from "../../schemas/time.js";
import { formatQuantity, parseQuantity, type QuantityKind } from "../../schemas/units.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { parseFlag } from "./recording-options.js";

const NOISES: Record<string, Alpha> = {
  "white-pm": 2,
  "flicker-pm": 1,
  "white-fm": 0,
  "flicker-fm": -1,
  "random-walk-fm": -2,
};

interface Flags extends OutputOptions {
  tau0?: number;
  frequency?: boolean;
  nominal?: number;
  unit?: string;
  column?: string;
  timeColumn?: string;
  timeUnit?: string;
  gapValue?: number;
  snap?: boolean;
  taus: string;
  statistics?: Statistic[];
  confidence: number;
  noise?: string;
  export?: string;
  exportFor: PhaseFileOptions["reader"];
}

export function define(command: Command): void {
  command
    .argument("<file>", "a column of values, or a table with MJD or ISO tags; may be gzipped; - is standard input")
    .option(
      "--tau0 <time>",
      "the step between values (default: from the tags or the header, or else 1s)",
      positive("--tau0", "time"),
    )
    .option("--frequency", "the values are fractional frequency, not phase")
    .option("--nominal <frequency>", "the values are hertz, about this frequency", positive("--nominal", "frequency"))
    .option(
      "--unit <unit>",
      "of phase: s, ms, us, ns or ps (default: from the header, or else s)",
      unitOfTime("--unit"),
    )
    .option("--column <column>", "the values' column, by name or number from 1")
    .option("--time-column <column>", "the tags' column, or none")
    .option("--time-unit <unit>", "of numeric tags: mjd, s, min, h or d", (text) =>
      /^mjd$/i.test(text) ? text : unitOfTime("--time-unit")(text),
    )
    .option("--gap-value <number>", "a value that marks a gap, such as Stable32's 0", (text) =>
      parseFlag("--gap-value", text, parseNumber),
    )
    .option("--snap", "move tags that are off the grid to the nearest step")
    .option("--taus <taus>", "octave, decade, or a list such as 1s,10s,1h", "octave")
    .option("--statistics <names>", `some of ${STATISTICS.join(",")}`, statisticsOf)
    .option("--confidence <level>", "of the intervals", confidenceOf, DEFAULT_CONFIDENCE)
    .addOption(
      new Option("--noise <type>", "take this noise type instead of identifying it").choices(Object.keys(NOISES)),
    )
    .option("--export <file>", "also write the phase as one column of seconds")
    .addOption(
      new Option("--export-for <program>", "which decides how a gap is written")
        .choices(["allantools", "stable32"])
        .default("allantools"),
    )
    .addHelpText(
      "after",
      "\nExample:\n  twinband stats run/report/clock-difference/EAST01-WEST01.csv\n  twinband stats counter.txt.gz --tau0 10s --unit ns --taus 10s,100s,1000s",
    )
    .action(stats);
}

function positive(option: string, kind: QuantityKind): (text: string) => number {
  return (text) => {
    const value = parseFlag(option, text, (given) => parseQuantity(given, kind));
    if (!value || value < 0) throw new InputError(`${option} must be above zero, not ${quoted(text)}.`);
    return value;
  };
}

function unitOfTime(option: string): (text: string) => string {
  return (text) => {
    if (!/^\p{L}+$/u.test(text)) throw new InputError(`${option} takes a unit alone, such as ns, not ${quoted(text)}.`);
    positive(option, "time")(`1 ${text}`);
    return text;
  };
}

function statisticsOf(text: string): Statistic[] {
  return text.split(",").map((word) => {
    const statistic = STATISTICS.find((name) => name === word.trim().toLowerCase());
    if (!statistic) throw new InputError(`--statistics: ${quoted(word)} is not one of ${STATISTICS.join(", ")}.`);
    return statistic;
  });
}

function confidenceOf(text: string): number {
  const level = Number(parseFlag("--confidence", text.replace(/%$/, ""), parseNumber)) / (text.endsWith("%") ? 100 : 1);
  if (!(level > 0 && level < 1))
    throw new InputError(`--confidence must be between 0 and 1, such as 0.95 or 95%, not ${quoted(text)}.`);
  return level;
}

/** Undefined for octaves. */
function factorsOf(taus: string, { tau0S, values }: ClockRecord): number[] | undefined {
  if (taus === "octave") return undefined;
  if (taus === "decade")
    return Array.from(String(values.length), (_, power) => [1, 2, 4].map((digit) => digit * 10 ** power)).flat();
  const words = taus.split(",");
  if (words.length > LIMITS.listedTaus)
    throw new InputError(`--taus lists more than the limit of ${LIMITS.listedTaus}.`);
  return words.map((word) => {
    const factor = positive("--taus", "time")(word) / tau0S;
    if (Math.abs(factor - Math.round(factor)) > 1e-6 * factor)
      throw new InputError(`--taus: ${quoted(word)} is not a whole number of steps of ${formatQuantity(tau0S, "s")}.`);
    return Math.round(factor);
  });
}

async function stats(path: string, flags: Flags): Promise<void> {
  const name = path === "-" ? "standard input" : path;
  const text = path === "-" ? decodeText(await buffer(process.stdin), name) : readText(path);
  const record = readClockRecord(text, name, { ...flags, tau0S: flags.tau0, nominalHz: flags.nominal });
  const points = record.values.reduce((count, value) => (Number.isNaN(value) ? count : count + 1), 0);
  const gaps = record.values.length - points;
  if (points < 2)
    throw new InputError(
      `${name} has ${points === 1 ? "only one value" : "no values"}, and stability needs two or more.`,
    );

  const factors = factorsOf(flags.taus, record);
  const alpha = flags.noise === undefined ? undefined : NOISES[flags.noise];
  const analysis = analyseRecord(record, {
    factors,
    statistics: flags.statistics,
    confidence: flags.confidence,
    alpha,
  });
  const warnings = [
    ...record.warnings,
    ...shortfallsOf(analysis, record, gaps, flags.taus === "decade" ? undefined : factors, flags.statistics),
  ];
  if (flags.export !== undefined) exportPhase(flags.export, path, record, analysis, flags.exportFor);
  warnings.forEach(printWarning);

  const { frequency, daily } = analysis;
  const start_utc = record.startUnixS === undefined ? null : isoOf(record.startUnixS);
  const document = {
    kind: record.kind,
    read_as: record.readAs,
    tau0_s: record.tau0S,
    start_utc,
    points,
    gaps,
    confidence: flags.confidence,
    frequency_offset: frequency
      ? {
          value: frequency.offset,
          uncertainty: frequency.uncertainty,
          alpha: frequency.alpha,
          alpha_from: frequency.alphaFrom,
          method: frequency.method,
        }
      : null,
    daily_term: daily
      ? { amplitude_s: daily.amplitudeS, uncertainty_s: daily.uncertaintyS, peak_sod: daily.peakSod ?? null }
      : null,
    ...stabilityJson(analysis.stability),
    warnings,
  };
  printResult(flags, document, () =>
    [
      `${name}: ${record.readAs}`,
      `${points} values and ${gaps} missing, ${formatQuantity(record.tau0S, "s")} apart${start_utc ? `, from ${start_utc}` : ""}`,
      analysisText(analysis, flags.confidence),
    ].join("\n"),
  );
}

function shortfallsOf(
  { stability }: Analysis,
  record: ClockRecord,
  gaps: number,
  factors: number[] = [],
  statistics: readonly Statistic[] = STATISTICS,
): string[] {
  const warnings = statistics.flatMap((statistic) => {
    const lacking = factors
      .map((m) => m * record.tau0S)
      .filter((tauS) => !stability[statistic].some((point) => point.tauS === tauS));
    if (lacking.length > 0)
      return [`the record gives no ${statistic} at ${lacking.map((tauS) => formatQuantity(tauS, "s")).join(", ")}`];
    return stability[statistic].length === 0
      ? [`the record is too short, or too broken by gaps, for ${statistic}`]
      : [];
  });
  if (record.kind === "frequency" && gaps > 0)
    warnings.push("the phase is unknown across a gap in frequency, so the unbroken stretches were pooled");
  return warnings;
}

function exportPhase(
  target: string,
  source: string,
  record: ClockRecord,
  { phaseS }: Analysis,
  reader: Flags["exportFor"],
): void {
  if (!phaseS) throw new InputError("--export: a record of frequency with gaps has no phase.");
  const [from, to] = [source, target].map((path) => statSync(path, { throwIfNoEntry: false }));
  if (from && to && from.dev === to.dev && from.ino === to.ino)
    throw new InputError(`--export would overwrite the record itself, ${source}.`);
  try {
    writeFileSync(target, phaseFileText(phaseS, { ...record, title: `From ${basename(source)}`, reader }));
  } catch (error) {
    throw new Error(`Cannot write ${target}: ${messageOf(error)}`);
  }
}
