import { InputError } from "./errors.js";
import { compactOf, DAY_S, isoOf, mjdOf } from "./time.js";

export type PlaceholderValues = Record<string, string | number>;

/** {name} is a placeholder and {{name}} is the text {name}. Other braces are ordinary text. */
const PLACEHOLDER = /\{\{([a-z][a-z0-9_]*)\}\}|\{([a-z][a-z0-9_]*)\}/g;

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(PLACEHOLDER)].flatMap(([, , name]) => name ?? []);
}

/** One pass, so that a value which holds braces stays as it is. */
export function fillPlaceholders(template: string, values: PlaceholderValues): string {
  return template.replace(PLACEHOLDER, (_match, literal?: string, name: string = "") => {
    if (literal) return `{${literal}}`;
    if (Object.hasOwn(values, name)) return String(values[name]);
    const known = Object.keys(values).map((key) => `{${key}}`);
    throw new InputError(`{${name}} is not a placeholder here. Use ${known.join(", ")}, or {{${name}}} for the text.`);
  });
}

/** One UTC second in the spellings that programs and file names use. */
export function timePlaceholders(unixS: number): PlaceholderValues {
  const [year, month, day, hour, minute, second] = isoOf(unixS).split(/\D/);
  const dayOfYear = 1 + Math.floor((unixS - Date.UTC(Number(year), 0, 1) / 1000) / DAY_S);
  return {
    start: compactOf(unixS),
    start_iso: isoOf(unixS),
    start_unix: unixS,
    mjd: mjdOf(unixS).mjd,
    year,
    month,
    day,
    day_of_year: String(dayOfYear).padStart(3, "0"),
    hour,
    minute,
    second,
  };
}
