import { mkdirSync, readdirSync, readFileSync, renameSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, posix } from "node:path";
import { codeOf, InputError } from "../../schemas/errors.js";

/** Lists the files that the last report wrote, so that the next removes no one else's. */
const MANIFEST = ".twinband-files";

export interface OutputFile {
  /** Within the folder, with forward slashes. */
  path: string;
  content: string | Uint8Array;
}

export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

/**
 * A reader sees the old file or the new one. Nothing is synced: a year's report has 50,000 files, and whatever
 * a power cut damages differs from its content and is written again by the next report.
 */
export function replaceFile(path: string, bytes: Uint8Array): void {
  const temporary = join(dirname(path), `.twinband-${process.pid}.tmp`);
  try {
    writeFileSync(temporary, bytes);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

export function listedFiles(folder: string): string[] {
  const lines = readIfPresent(join(folder, MANIFEST))?.toString().split("\n") ?? [];
  return lines.filter((path) => path !== "" && !isAbsolute(path) && !path.split(/[\\/]/).includes(".."));
}

function removeStale(folder: string, path: string): void {
  rmSync(join(folder, path), { force: true });
  try {
    for (let parent = posix.dirname(path); parent !== "."; parent = posix.dirname(parent)) {
      rmdirSync(join(folder, parent));
    }
  } catch {
    // The folder still holds other files.
  }
}

/** Refuses a folder in which a report could replace someone's own index.html or daily files. */
export function checkOutputFolder(folder: string): void {
  const entry = statSync(folder, { throwIfNoEntry: false });
  if (entry && !entry.isDirectory()) throw new InputError(`${folder} is a file. Give --out a folder.`);
  const names = entry ? readdirSync(folder) : [];
  const foreign = names.find((name) => !name.startsWith("."));
  if (foreign !== undefined && !names.includes(MANIFEST)) {
    throw new InputError(
      `${folder} holds other things, such as ${foreign}. Give --out a new or empty folder, or an earlier report's.`,
    );
  }
}

/** Makes `folder` hold `files`: writes those whose bytes differ, and removes our earlier ones that are not among them. */
export function updateFolder(folder: string, files: Iterable<OutputFile>): void {
  const earlier = listedFiles(folder);
  const current = new Set<string>();
  /** Whether each folder was made just now, and so holds nothing to compare with. */
  const fresh = new Map<string, boolean>();
  const update = ({ path, content }: OutputFile): void => {
    const target = join(folder, path);
    const parent = dirname(target);
    if (!fresh.has(parent)) fresh.set(parent, mkdirSync(parent, { recursive: true }) !== undefined);
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    if (fresh.get(parent) || !readIfPresent(target)?.equals(bytes)) replaceFile(target, bytes);
  };
  // From the start, so that a first report that is cut short is still known for ours.
  if (earlier.length === 0) update({ path: MANIFEST, content: "" });
  for (const file of files) {
    current.add(file.path);
    update(file);
  }
  for (const path of earlier) if (!current.has(path)) removeStale(folder, path);
  update({ path: MANIFEST, content: `${[...current].join("\n")}\n` });
}
