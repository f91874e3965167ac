import type { Command } from "commander";
import { checkDailyFile } from "../../reports/itu/check.js";
import { checkReadingsFile, isReadingsFile } from "../../reports/itu/check-readings.js";
import { type DiffPoint, diffDailyFiles, type UnpairedRow } from "../../reports/itu/diff.js";
import { FLAG_MEANINGS, type Flag, type TecByStation } from "../../reports/itu/equations.js";
import { fixed, hhmmssOf, rowLabel } from "../../reports/itu/fields.js";
import { findItuFiles, loadDailyFiles } from "../../reports/itu/files.js";
import { placeOf } from "../../reports/itu/merge.js";
import { readDailyFile } from "../../reports/itu/read.js";
import type { DailyFile, Fault } from "../../reports/itu/types.js";
import { InputError } from "../../schemas/errors.js";
import { quoted } from "../../schemas/numbers.js";
import { readText } from "../../schemas/text.js";
import { parseQuantity } from "../../schemas/units.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";

export function define(command: Command): void {
  command.addHelpText("after", "\nExample:\n  twinband itu diff TWEAST61.045 TWWEST61.045");
  command
    .command("check")
    .description("list the faults of TF.1153 files, by line")
    .argument("<files...>", "daily files, files of 1-s readings, or folders of them")
    .option("--strict", "fail on warnings too")
    .addHelpText("after", "\nExample:\n  twinband itu check run/report/itu")
    .action(check);
  command
    .command("diff")
    .description("give clock differences, first minus second, from two laboratories' daily files")
    .argument("<first>", "a daily file, or a folder of them")
    .argument("[second]", "the partner's; if absent, every pair of stations within the first")
    .option("--tec <station=tec...>", "electron content on each station's path, for S = 0, such as EAST01=30TECU")
    .addHelpText("after", "\nExample:\n  twinband itu diff TWEAST61.045 TWWEST61.045")
    .action(diff);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function checkFile(path: string): { rows: number; faults: Fault[] } {
  const text = readText(path);
  if (isReadingsFile(text)) return checkReadingsFile(text);
  const file = readDailyFile(text, path);
  return { rows: file.rows.length, faults: checkDailyFile(file) };
}

function check(paths: string[], options: OutputOptions & { strict?: boolean }): void {
  const files = paths
    .flatMap((path) => findItuFiles(path, { readings: true }))
    .map((path) => ({ path, ...checkFile(path) }));
  const faults = files.flatMap(({ path, faults }) => faults.map((fault) => ({ path, ...fault })));
  const errors = faults.filter(({ severity }) => severity === "error").length;
  const warnings = faults.length - errors;
  const ok = errors === 0 && !(options.strict && warnings > 0);
  const rows = files.reduce((sum, file) => sum + file.rows, 0);
  printResult(options, { ok, errors, warnings, files }, () =>
    [
      ...faults.map(({ path, line, severity, message }) => `${path}${line ? `:${line}` : ""}: ${severity}: ${message}`),
      `${counted(files.length, "file")}, ${counted(rows, "row")}: ${counted(errors, "error")}, ${counted(warnings, "warning")}`,
    ].join("\n"),
  );
  if (!ok) process.exitCode = 1;
}

function tecOf(settings: string[], files: DailyFile[]): TecByStation {
  return new Map(
    settings.map((setting) => {
      const [, name = "", value] = /^(.+?)=(.+)$/.exec(setting) ?? [];
      const station = name.toUpperCase();
      if (!files.some(({ rows }) => rows.some(({ local }) => local === station)))
        throw new InputError(`--tec ${quoted(setting)} names no station of these files. Write it as EAST01=30TECU.`);
      const tecPerM2 = parseQuantity(value, "tec");
      if (tecPerM2 !== 0 && !(tecPerM2 >= 1e14 && tecPerM2 <= 1e20))
        throw new InputError(
          `--tec ${quoted(setting)} is no electron content. A bare number is per m2; 1 TECU is 1e16.`,
        );
      return [station, tecPerM2];
    }),
  );
}

function diff(first: string, second: string | undefined, options: OutputOptions & { tec?: string[] }): void {
  const firstFiles = loadDailyFiles([first]);
  const secondFiles = second === undefined ? firstFiles : loadDailyFiles([second]);
  const files = [...new Set([...firstFiles, ...secondFiles])];
  const { points, unpaired } = diffDailyFiles(firstFiles, secondFiles, tecOf(options.tec ?? [], files));

  const unreadable = files.flatMap(({ path, faults }) =>
    faults
      .filter(({ severity }) => severity === "error")
      .map(({ line, message }) => `${path}:${line} is left out: ${message}`),
  );
  const flagged = Object.entries(FLAG_MEANINGS).flatMap(([flag, meaning]) => {
    const count = points.filter(({ flags }) => flags.includes(flag as Flag)).length;
    return count > 0 ? [`${counted(count, "point")} flagged ${flag}: ${meaning}`] : [];
  });
  const warnings = [...new Set(unreadable), ...flagged];
  if (points.length === 0) {
    warnings.push("no track gives a clock difference");
    process.exitCode = 1;
  }
  warnings.forEach(printWarning);
  const document = { points: points.map(pointJson), unpaired: unpaired.map(unpairedJson), warnings };
  printResult(options, document, () => [...pointLines(points), ...unpairedLines(unpaired)].join("\n"));
}

function pointJson({ local, remote, link, mjd, startSod, epochS, valueS, flags, switch: s }: DiffPoint): object {
  const clock_difference_ns = Number(fixed(valueS * 1e9, 4));
  return {
    local,
    remote,
    mjd,
    sttime: hhmmssOf(startSod),
    clock_difference_ns,
    link,
    switch: s,
    epoch_s: epochS,
    flags,
  };
}

function unpairedJson({ row: { line, local, remote, link, mjd, startSod }, file, cause, reason }: UnpairedRow): object {
  return { path: file.path, line, local, remote, mjd, sttime: hhmmssOf(startSod), link, cause, reason };
}

function pointLines(points: DiffPoint[]): string[] {
  const rows = points.map(({ local, remote, mjd, startSod, valueS, flags, switch: s }) =>
    [
      mjd,
      hhmmssOf(startSod),
      fixed(valueS * 1e9, 4).padStart(19),
      local.padEnd(6),
      remote.padEnd(6),
      s,
      flags.join("+") || "-",
    ].join("  "),
  );
  return ["mjd    sttime  clock_difference_ns  local   remote  s  flags", ...rows];
}

/** As comments, so that `stats` can read the output. A daily file has hundreds of rows for other partners: those are counted. */
function unpairedLines(unpaired: UnpairedRow[]): string[] {
  const others = unpaired.filter(({ cause }) => cause === "other-station").map(({ row }) => row.remote);
  const ranging = unpaired.filter(({ cause }) => cause === "ranging");
  return [
    ...unpaired
      .filter(({ cause }) => cause !== "other-station" && cause !== "ranging")
      .map((entry) => `# Unpaired: ${rowLabel(entry.row)} (${placeOf(entry)}): ${entry.reason}`),
    ...(ranging.length > 0 ? [`# Not compared: ${counted(ranging.length, "ranging row")}`] : []),
    ...(others.length > 0
      ? [
          `# Not compared: ${counted(others.length, "row")} with other stations (${[...new Set(others)].sort().join(" ")})`,
        ]
      : []),
  ];
}
