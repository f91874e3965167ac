import { InputError } from "./errors.js";

export type PlaceholderValues = Record<string, string | number>;

/** {name} is a placeholder and {{name}} is the text {name}. Other braces are ordinary text. */
const PLACEHOLDER = /\{\{([a-z][a-z0-9_]*)\}\}|\{([a-z][a-z0-9_]*)\}/g;

/** One pass, so that a value which holds braces stays as it is. */
export function fillPlaceholders(template: string, values: PlaceholderValues): string {
  return template.replace(PLACEHOLDER, (_match, literal?: string, name: string = "") => {
    if (literal) return `{${literal}}`;
    if (Object.hasOwn(values, name)) return String(values[name]);
    const known = Object.keys(values).map((key) => `{${key}}`);
    throw new InputError(`{${name}} is not a placeholder here. Use ${known.join(", ")}, or {{${name}}} for the text.`);
  });
}
