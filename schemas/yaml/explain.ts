import type { ErrorObject } from "ajv";
import { distance } from "fastest-levenshtein";
import { formatQuantity, unitsOf } from "../units.js";
import type { KeyPath, Problem } from "./faults.js";
import type { SchemaNode } from "./normalise.js";

const TYPE_NAMES: Record<string, string> = {
  object: "keys with values",
  array: "a list",
  string: "text",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
};

const SI_UNITS: Record<string, string> = {
  frequency: "Hz",
  rate: "Hz",
  time: "s",
  length: "m",
  voltage: "V",
  bytes: "B",
};

/** "Did you mean ...?" for a near miss, and otherwise all the choices. */
export function suggestion(given: string, choices: string[]): string {
  const lower = given.toLowerCase();
  const gap = (choice: string): number => distance(lower, choice.toLowerCase());
  const [best] = choices.toSorted((a, b) => gap(a) - gap(b));
  if (best !== undefined && gap(best) <= Math.max(2, best.length / 3)) return `Did you mean ${best}?`;
  const related = choices.filter((choice) => lower.length > 2 && (choice.includes(lower) || lower.includes(choice)));
  return related.length === 1 ? `Did you mean ${related[0]}?` : `Use one of: ${choices.join(", ")}.`;
}

function pathOf(pointer: string, root: unknown): KeyPath {
  let value = root;
  return pointer
    .split("/")
    .slice(1)
    .map((escaped) => {
      const key = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      const step = Array.isArray(value) ? Number(key) : key;
      value = (value as Record<string, unknown>)[key];
      return step;
    });
}

function outOfRange(schema: SchemaNode, value: number): Omit<Problem, "at"> {
  const unit = SI_UNITS[schema["x-quantity"] ?? ""];
  const show = (amount: number): string => (unit ? formatQuantity(amount, unit) : String(amount));
  const bounds = Object.entries({
    "at least": schema.minimum,
    above: schema.exclusiveMinimum,
    "at most": schema.maximum,
  });
  const range = bounds
    .flatMap(([words, bound]) => (bound === undefined ? [] : `${words} ${show(bound)}`))
    .join(" and ");
  return {
    message: `${show(value)} is out of range.`,
    remedy: `It must be ${range}.${unit ? ` A number without a unit is in ${unit}.` : ""}`,
  };
}

function wanted(schema: SchemaNode): string {
  const kind = schema["x-quantity"];
  if (kind) return kind === "instant" ? "a date, such as 2026-01-05T00:00:00Z" : `a number in ${unitsOf(kind)}`;
  return schema["x-expects"] ?? TYPE_NAMES[String(schema.type)] ?? "another value";
}

function unknownKey(key: string, schema: SchemaNode): Omit<Problem, "at"> {
  const remedy = /^\d/.test(key)
    ? "Inside braces a comma ends the value. Use a decimal point."
    : suggestion(key, Object.keys(schema.properties ?? {}));
  return { message: "This key is unknown.", remedy, unknownKey: true };
}

/** ajv's error in a user's words. Errors that only sum up others give nothing. */
export function explain(error: ErrorObject, root: unknown): Problem[] {
  const { keyword, params, data, propertyName } = error;
  const schema = error.parentSchema as SchemaNode;
  const at = pathOf(error.instancePath, root);
  switch (keyword) {
    case "if":
    case "propertyNames":
      return [];
    case "additionalProperties":
      return [{ at: [...at, params.additionalProperty], ...unknownKey(params.additionalProperty, schema) }];
    case "required": {
      const meaning = schema.properties?.[params.missingProperty]?.description ?? "";
      return [
        { at: [...at, params.missingProperty], message: "This key is missing.", remedy: `Add it. ${meaning}`.trim() },
      ];
    }
    case "discriminator": {
      if (params.tagValue === undefined) return [];
      const drivers = (schema.oneOf ?? []).map((option) => String(option.properties?.driver.const));
      return [
        {
          at: [...at, "driver"],
          message: `There is no driver ${JSON.stringify(params.tagValue)}.`,
          remedy: suggestion(String(params.tagValue), drivers),
        },
      ];
    }
    case "enum": {
      const choices: string[] = params.allowedValues.map(String);
      const remedy = typeof data === "string" ? suggestion(data, choices) : `Use ${choices.join(" or ")}.`;
      return [{ at, message: `${JSON.stringify(data)} is not allowed.`, remedy }];
    }
    case "minimum":
    case "exclusiveMinimum":
    case "maximum":
      return [{ at, ...outOfRange(schema, data as number) }];
    case "multipleOf":
      return [
        {
          at,
          message: `${data} is not a whole number of ${schema["x-quantity"] === "time" ? "seconds" : "hertz"}.`,
          remedy: "Round it.",
        },
      ];
    case "minItems":
    case "minProperties":
      return [{ at, message: "There are too few entries.", remedy: `Give at least ${params.limit}.` }];
    case "maxItems":
    case "maxProperties":
    case "maxLength":
      return [
        {
          at,
          message: "This is too long.",
          remedy: `The limit is ${params.limit} ${keyword === "maxLength" ? "characters" : "entries"}.`,
        },
      ];
    default: {
      const subject = typeof data === "object" ? "What is here" : JSON.stringify(data);
      const message = data === null || data === "" ? "The value is missing." : `${subject} does not fit.`;
      return [
        {
          at: propertyName === undefined ? at : [...at, propertyName],
          message,
          remedy: `Give ${wanted(schema)}.`,
          unknownKey: propertyName !== undefined,
        },
      ];
    }
  }
}
