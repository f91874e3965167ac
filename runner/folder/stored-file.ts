import { readdirSync, readFileSync } from "node:fs";
import type { ValidateFunction } from "ajv";
import { codeOf, InputError } from "../../schemas/errors.js";
import { FORMAT } from "../../schemas/stored.js";

/** A stored file that is not what twinband wrote. */
export class DamagedError extends InputError {}

/** Nothing if there is no such file. */
export function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

/** Sorted, and empty if there is no such folder. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    throw error;
  }
}

export function parseStored<T>(text: string, name: string, validate: ValidateFunction): T {
  let value: { format?: unknown } | null;
  try {
    value = JSON.parse(text);
  } catch {
    throw new DamagedError(`${name} is damaged: it is not JSON.`);
  }
  if (typeof value?.format === "number" && value.format > FORMAT) {
    throw new InputError(
      `${name} has format ${value.format}, and this twinband reads up to ${FORMAT}. Upgrade twinband.`,
    );
  }
  if (validate(value)) return value as T;
  const [fault] = validate.errors ?? [];
  throw new DamagedError(`${name} is damaged: ${fault.instancePath || "it"} ${fault.message}.`);
}

/** Reads and checks a JSON file of the run's folder, if it is there. */
export function readStored<T>(path: string, validate: ValidateFunction): T | undefined {
  const bytes = readIfPresent(path);
  return bytes && parseStored<T>(bytes.toString(), path, validate);
}

/** For work that can be done again, a damaged file is as good as none. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DamagedError) return undefined;
    throw error;
  }
}
