import { InputError } from "../errors.js";
import { decodeText } from "../text.js";
import type { Checked } from "../yaml/check.js";
import type { KeyPath } from "../yaml/faults.js";

export interface SourceFile {
  /** As written in the campaign. */
  path: string;
  bytes: Uint8Array;
}

/** Reads the file that the key at `at` names. If that fails it notes the problem there and gives nothing. */
export type ReadReference = <T>(
  at: KeyPath,
  path: string | undefined,
  parse: (text: string, name: string) => T,
) => T | undefined;

/** Each file is read once and added to `files`, so that what was checked is what is stored. */
export function referenceReader(
  checked: Checked<unknown>,
  readFile: (path: string) => Uint8Array,
  files: SourceFile[],
): ReadReference {
  return (at, path, parse) => {
    if (path === undefined || !checked.sound(...at)) return undefined;
    try {
      const known = files.find((file) => file.path === path);
      const bytes = known?.bytes ?? readFile(path);
      if (!known) files.push({ path, bytes });
      return parse(decodeText(bytes, path), path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      checked.problems.push({
        at,
        message: error.message,
        remedy: "Correct the file, or its path, which starts from the campaign's folder.",
      });
      return undefined;
    }
  };
}
