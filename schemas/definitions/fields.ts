import {
  type SchemaOptions,
  type Static,
  type TObject,
  type TProperties,
  type TSchema,
  type TUnsafe,
  Type,
} from "@sinclair/typebox";
import type { QuantityKind } from "../units.js";

// The JSON Schema describes what users write. The static types describe the document after
// schemas/yaml/normalise.ts: quantities in SI units, defaults filled in, single items made lists.

/** `x-expects` in the options says in words what a pattern or range wants. */
export function quantity(kind: QuantityKind, description: string, options: SchemaOptions = {}): TUnsafe<number> {
  return Type.Unsafe<number>({ description, type: ["number", "string"], "x-quantity": kind, ...options });
}

export function wholeSeconds(description: string, options: SchemaOptions = {}): TUnsafe<number> {
  return quantity("time", description, { multipleOf: 1, minimum: 0, ...options });
}

/** Becomes whole seconds since 1970. */
export function instant(description: string): TUnsafe<number> {
  return Type.Unsafe<number>({ description, type: ["number", "string"], "x-quantity": "instant" });
}

export function integer(description: string, minimum: number, maximum: number): TUnsafe<number> {
  return Type.Unsafe<number>({ description, type: "integer", minimum, maximum });
}

export function text(description: string, options: SchemaOptions = {}): TUnsafe<string> {
  return Type.Unsafe<string>({ description, type: "string", minLength: 1, ...options });
}

export function choice<const T extends string | number>(description: string, values: T[]): TUnsafe<T> {
  return Type.Unsafe<T>({ description, type: typeof values[0] === "number" ? "integer" : "string", enum: values });
}

export function argumentList(description: string): TUnsafe<string[]> {
  const expects = "a list of the program and its arguments, such as [upload, --now]. No shell is used";
  return Type.Unsafe<string[]>({
    description,
    type: "array",
    items: { type: "string" },
    minItems: 1,
    "x-expects": expects,
  });
}

/** A mapping in which an unknown key is an error. */
export function section<T extends TProperties>(description: string, properties: T): TObject<T> {
  return Type.Object(properties, { description, additionalProperties: false });
}

/** A mapping from station ids. */
export function byStation<T extends TSchema>(
  description: string,
  value: T,
  options: SchemaOptions = {},
): TUnsafe<Record<string, Static<T>>> {
  return Type.Unsafe({ description, type: "object", additionalProperties: value, ...options });
}

/** Optional in the file and always present afterwards. The default is given as a user would write it. */
export function withDefault<T extends TSchema>(written: unknown, schema: T): T {
  return Type.Optional({ ...schema, default: written }) as unknown as T;
}

export function oneOrMany<T extends TSchema>(description: string, item: T): TUnsafe<Static<T>[]> {
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  return Type.Unsafe({ description, if: { type: "array" }, then: { type: "array", items: item }, else: item });
}

/** One of several sections, told apart by `driver`. */
export function byDriver<T extends TObject[]>(description: string, drivers: [...T]): TUnsafe<Static<T[number]>> {
  return Type.Unsafe({
    description,
    type: "object",
    required: ["driver"],
    discriminator: { propertyName: "driver" },
    oneOf: drivers,
  });
}
