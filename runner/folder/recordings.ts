import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { StoredRecording, StoredStage } from "../../schemas/stored.js";
import { sha256OfFile } from "./hash.js";
import { recordingDir } from "./layout.js";

/** The folder that holds a capture's recording now, if any does. `elsewhere` is a further place to look. */
export function locateRecording(runDir: string, capture: StoredStage, elsewhere?: string): string | undefined {
  const { recording, session, station } = capture;
  if (!recording) return undefined;
  const { borrowed, main, files } = recording;
  const usual = borrowed
    ? [resolve(runDir, borrowed.folder_from_run), borrowed.folder]
    : [recordingDir(runDir, session, station)];
  const names = [main, ...files.map(({ name }) => name)];
  const places = elsewhere === undefined ? usual : [join(elsewhere, `${session}.${station}`), elsewhere, ...usual];
  return places.find((folder) => names.every((name) => existsSync(join(folder, name))));
}

/** Whether the user has replaced or added to a borrowed recording since it was hashed. One that is gone has not changed. */
export function borrowedHasChanged(runDir: string, capture: StoredStage): boolean {
  const folder = capture.recording?.borrowed && locateRecording(runDir, capture);
  if (!folder) return false;
  return (capture.recording?.files ?? []).some(({ name, bytes, modified_ms }) => {
    const { size, mtimeMs } = statSync(join(folder, name));
    return size !== bytes || mtimeMs !== modified_ms;
  });
}

/** The first file that is not the one that was hashed. */
export async function alteredFile(folder: string, { files }: StoredRecording): Promise<string | undefined> {
  for (const { name, sha256 } of files) if ((await sha256OfFile(join(folder, name))) !== sha256) return name;
  return undefined;
}

export function bytesIn(folder: string): number {
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).reduce(
    (sum, name) => sum + (statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}
