import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { isTemporary } from "../../runner/folder/atomic.js";

/** Paths from the folder, sorted. None if it does not exist. */
export function filesUnder(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return names
    .filter((name) => !isTemporary(name) && statSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
    .sort();
}

/** The files that are in only one of the folders, or hold other bytes. */
export function differingFiles(a: string, b: string): string[] {
  const same = (name: string): boolean =>
    [a, b].every((folder) => existsSync(join(folder, name))) &&
    readFileSync(join(a, name)).equals(readFileSync(join(b, name)));
  return [...new Set([...filesUnder(a), ...filesUnder(b)])].filter((name) => !same(name));
}

/** What a run's or a worker's log holds so far. */
export function logOf(runDir: string): Record<string, unknown>[] {
  return filesUnder(join(runDir, "logs"))
    .flatMap((name) =>
      readFileSync(join(runDir, "logs", name), "utf8")
        .split("\n")
        .slice(0, -1),
    )
    .map((line) => JSON.parse(line));
}
