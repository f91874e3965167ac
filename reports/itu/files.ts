import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../schemas/errors.js";
import { readText } from "../../schemas/text.js";
import { readDailyFile } from "./read.js";
import type { DailyFile } from "./types.js";

const DAILY_NAME = /^tw.+\d\d\.\d{3}(?:\.gz)?$/i;
const READINGS_NAME = /^\w\d{7}\.\d\d\w(?:\.gz)?$/;

/** A file stands for itself, whatever its name; a folder for the files in and below it that are named as in TF.1153. */
export function findItuFiles(path: string, { readings = false } = {}): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const found = readdirSync(path, { recursive: true, encoding: "utf8" })
    .filter((name) => DAILY_NAME.test(basename(name)) || (readings && READINGS_NAME.test(basename(name))))
    .map((name) => join(path, name))
    .sort();
  if (found.length === 0) throw new InputError(`${path} holds no daily file with a name like TWPTB54.710.`);
  return found;
}

/** The daily files at these paths, each a file or a folder. One empty file in a folder is a fault, not a refusal. */
export function loadDailyFiles(paths: string[]): DailyFile[] {
  return [...new Set(paths.flatMap((path) => findItuFiles(path)))].map((path) => {
    const file = readDailyFile(readText(path), path);
    if (file.rows.length > 0 || file.header.lab) return file;
    const cause = file.faults.find(({ severity }) => severity === "error");
    const detail = cause ? `line ${cause.line}: ${cause.message}` : "it has no LAB line and no rows";
    if (paths.includes(path)) throw new InputError(`${path} is not a TF.1153 daily file (${detail}).`);
    return cause ? file : { ...file, faults: [{ line: 1, severity: "error", message: detail }] };
  });
}
