import { InputError } from "../errors.js";
import { parseNumber, quoted } from "../numbers.js";
import { parseInstant } from "../time.js";
import { parseQuantity, type QuantityKind } from "../units.js";
import { type KeyPath, type Problem, problemOf } from "./faults.js";
import { Written } from "./parse.js";

/** The part of JSON Schema that schemas/definitions/ uses. */
export interface SchemaNode {
  description?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
  required?: string[];
  properties?: Record<string, SchemaNode>;
  additionalProperties?: boolean | SchemaNode;
  items?: SchemaNode;
  oneOf?: SchemaNode[];
  then?: SchemaNode;
  "x-quantity"?: QuantityKind | "instant";
  "x-expects"?: string;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Written);
}

function wholeSecondOf(text: string): number {
  const { unixS, fractionS } = parseInstant(text);
  if (fractionS !== 0) throw new InputError(`${quoted(text)} is not on a whole second.`);
  return unixS;
}

function readScalar(schema: SchemaNode, value: unknown): unknown {
  const plain = value instanceof Written ? value.value : value;
  const text = value instanceof Written ? value.source : String(value);
  const kind = schema["x-quantity"];
  if (kind) return kind === "instant" ? wholeSecondOf(text) : parseQuantity(text, kind);
  if (schema.type === "string") return text;
  if (schema.type === "integer" || schema.type === "number")
    return typeof plain === "number" ? plain : parseNumber(text);
  if (schema.type === "boolean" && /^(yes|on|no|off)$/i.test(text)) return /^(yes|on)$/i.test(text);
  return plain;
}

function normaliseMapping(
  schema: SchemaNode,
  value: Record<string, unknown>,
  at: KeyPath,
  problems: Problem[],
): unknown {
  const { properties = {}, additionalProperties } =
    schema.oneOf?.find((option) => option.properties?.driver.const === value.driver) ?? schema;
  const others = typeof additionalProperties === "object" ? additionalProperties : {};
  const defaults = Object.entries(properties).filter(
    ([key, property]) => "default" in property && !Object.hasOwn(value, key),
  );
  const entries = [
    ...Object.entries(value),
    ...defaults.map(([key, property]): [string, unknown] => [key, property.default]),
  ];
  return Object.fromEntries(
    entries.map(([key, item]) => [
      key,
      normalise(Object.hasOwn(properties, key) ? properties[key] : others, item, [...at, key], problems),
    ]),
  );
}

/**
 * A copy of the value with quantities in SI units, defaults filled in and single items made lists.
 * What has the wrong shape is left for the validator to report.
 */
export function normalise(schema: SchemaNode, value: unknown, at: KeyPath, problems: Problem[]): unknown {
  // A section whose lines are all commented out is empty. A missing value never becomes its default.
  if (value === null)
    return schema.type === "object" && "default" in schema ? normalise(schema, {}, at, problems) : null;
  if (schema.then) return normalise(schema.then, Array.isArray(value) ? value : [value], at, problems);
  if (Array.isArray(value))
    return value.map((item, index) => normalise(schema.items ?? {}, item, [...at, index], problems));
  if (isMapping(value)) return normaliseMapping(schema, value, at, problems);
  try {
    return readScalar(schema, value);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(problemOf(at, error, `Correct the value. ${schema.description ?? ""}`.trim()));
    return null;
  }
}
