import { randomBytes } from "node:crypto";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";

const TEMPORARY = /\.[0-9a-f]{12}\.tmp$/;

/** What a write that was cut short leaves behind. */
export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

export function temporaryPath(path: string): string {
  return `${path}.${randomBytes(6).toString("hex")}.tmp`;
}

/** Puts a file's contents, or a folder's entries, on the disk. */
export async function sync(path: string): Promise<void> {
  // Windows syncs neither folders nor files opened for reading.
  if (process.platform === "win32") return;
  const handle = await open(path, "r");
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Makes a folder and its parents so that they outlast a power cut. */
export async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) await sync(dirname(made));
}

/** After a crash or on a full disk, the path holds the old contents or the new, whole. */
export async function writeAtomically(path: string, data: string | Uint8Array, { durable = true } = {}): Promise<void> {
  const temporary = temporaryPath(path);
  try {
    const handle = await open(temporary, "wx");
    try {
      await handle.writeFile(data);
      if (durable) await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  if (durable) await sync(dirname(path));
}
