import { existsSync } from "node:fs";
import { resolve } from "node:path";

const folder = process.env.TWINBAND_REFERENCE_DIR;

/** For `describe.skipIf(noReference)`. */
export const noReference = !folder;

/** Call it inside a test: with the variable set, missing material is a failure. */
export function referencePath(...parts: string[]): string {
  const path = resolve(folder ?? "", ...parts);
  if (!folder || !existsSync(path)) throw new Error(`Reference material is missing: ${path}`);
  return path;
}
