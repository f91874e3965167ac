import { rm } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, InputError, messageOf } from "../../schemas/errors.js";
import { isTemporary, makeFolder } from "./atomic.js";
import { ENTRIES, pathIn } from "./layout.js";
import { type Lock, takeLock } from "./lock.js";
import { findManifest } from "./manifest.js";
import { namesIn } from "./stored-file.js";

/** Makes the folder if need be, locks it, and clears away what a killed process left half made. */
export async function occupyFolder(runDir: string, onLost: (error: Error) => void): Promise<Lock> {
  let lock: Lock;
  try {
    await makeFolder(runDir);
    lock = await takeLock(runDir, onLost);
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    const message = `Cannot write in ${runDir}: ${messageOf(error)}`;
    throw codeOf(error) === "ENOSPC" ? new Error(message) : new InputError(message);
  }
  if (findManifest(runDir)) await rm(pathIn(runDir, "scratch"), { recursive: true, force: true });
  // Another process may be about to find the lock taken, and tidies up after itself.
  const leftovers = namesIn(runDir).filter((name) => isTemporary(name) && !name.startsWith(ENTRIES.lock));
  for (const name of leftovers) await rm(join(runDir, name), { force: true });
  return lock;
}
