// A report's folder keeps the partners' files that it was given, so that every later report joins them too.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../schemas/errors.js";
import { decodeText, readBytes } from "../../schemas/text.js";
import { rowLabel, sameValues } from "../itu/fields.js";
import { loadDailyFiles } from "../itu/files.js";
import { readDailyFile } from "../itu/read.js";
import type { DailyFile, ItuRow } from "../itu/types.js";
import { replaceFile } from "./folder.js";

export const KEPT_PARTNERS = "partners";
const REPLACED = "replaced";

/** Its `path` is its name among the kept files. */
export interface PartnerFile extends DailyFile {
  bytes: Uint8Array;
  sha256: string;
}

interface Partners {
  /** Given now or earlier, by name. */
  files: PartnerFile[];
  warnings: string[];
  /** Stores the given files that have rows of the `awaited` stations, and says which earlier ones they correct. */
  keep(awaited: Set<string>): string[];
}

function withBytes(file: DailyFile, bytes: Uint8Array): PartnerFile {
  // A leading dot would hide the copy.
  const path = basename(file.path).replace(/^\./, "_");
  return { ...file, path, bytes, sha256: createHash("sha256").update(bytes).digest("hex") };
}

function uniqueName({ path, sha256 }: PartnerFile): string {
  return `${path}.${sha256.slice(0, 8)}`;
}

/** A stray file there must not cost a run its report. */
function readKept(folder: string, warnings: string[]): PartnerFile[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries
    .filter((entry) => !entry.isDirectory() && !entry.name.startsWith("."))
    .flatMap(({ name }) => {
      try {
        const bytes = readBytes(join(folder, name));
        return withBytes(readDailyFile(decodeText(bytes, name), name), bytes);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        warnings.push(`A file in ${KEPT_PARTNERS}/ is passed over. ${error.message}`);
        return [];
      }
    });
}

/** Whether the rows are a later version of a file: they share a track with it, and cover its stations and days. */
function replacedBy(rows: Map<string, ItuRow>): (file: DailyFile) => boolean {
  const dayOf = ({ local, mjd }: ItuRow): string => `${local} ${mjd}`;
  const days = new Set([...rows.values()].map(dayOf));
  return (file) => file.rows.every((row) => days.has(dayOf(row))) && file.rows.some((row) => rows.has(rowLabel(row)));
}

/** The files at `paths`, and those that earlier reports in `outDir` were given. */
export function partnersOf(outDir: string, paths: string[]): Partners {
  const folder = join(outDir, KEPT_PARTNERS);
  const warnings: string[] = [];
  const loaded = loadDailyFiles(paths).map((file) => withBytes(file, readBytes(file.path)));
  const rows = new Map(loaded.flatMap((file) => file.rows.map((row): [string, ItuRow] => [rowLabel(row), row])));
  const fresh = new Map(loaded.map((file) => [file.sha256, file]));
  const isReplaced = replacedBy(rows);
  const kept: PartnerFile[] = [];
  const replaced: PartnerFile[] = [];
  for (const file of readKept(folder, warnings)) {
    const givenAgain = fresh.delete(file.sha256);
    (givenAgain || !isReplaced(file) ? kept : replaced).push(file);
  }
  // Some file systems take two names that differ only in case for one.
  const names = new Set(kept.map(({ path }) => path.toUpperCase()));
  const added = [...fresh.values()].map((file) => {
    const path = names.has(file.path.toUpperCase()) ? uniqueName(file) : file.path;
    names.add(path.toUpperCase());
    return { ...file, path };
  });

  function retire(file: PartnerFile): string[] {
    const changed = file.rows.filter((row) => {
      const later = rows.get(rowLabel(row));
      return !later || !sameValues(row, later);
    });
    // A day's file grows through the day, and then the earlier one holds nothing of its own.
    if (changed.length === 0) {
      rmSync(join(folder, file.path));
      return [];
    }
    const target = join(folder, REPLACED, uniqueName(file));
    mkdirSync(join(folder, REPLACED), { recursive: true });
    renameSync(join(folder, file.path), target);
    return [`The new files change or withdraw ${changed.length} of the rows of ${file.path}, which is now ${target}`];
  }

  return {
    files: [...kept, ...added].sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path)),
    warnings,
    keep(awaited) {
      const notices = replaced.flatMap(retire);
      for (const { path, bytes } of added.filter((file) => file.rows.some(({ local }) => awaited.has(local)))) {
        mkdirSync(folder, { recursive: true });
        replaceFile(join(folder, path), bytes);
      }
      return notices;
    },
  };
}
