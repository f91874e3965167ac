import type { ValidateFunction } from "ajv";
import { explain } from "./explain.js";
import { type Fault, formatPath, type KeyPath, type Problem, startsWith } from "./faults.js";
import { normalise } from "./normalise.js";
import { parseYaml } from "./parse.js";

/** A document under check. Only the parts that `sound` vouches for have the shape of `T`. */
export interface Checked<T> {
  value: T;
  problems: Problem[];
  /** No problem is known at this path, above it or below it. */
  sound(...at: KeyPath): boolean;
  locate(problem: Problem): Fault;
}

/** Parses YAML, brings it to SI units and validates it against a module of schemas/generated/. */
export function checkYaml<T>(
  text: string,
  file: string,
  { schema, validate }: { schema: object; validate: ValidateFunction },
): Checked<T> {
  const parsed = parseYaml(text, file);
  const problems: Problem[] = [];
  const value = normalise(schema, parsed.value, [], problems);
  validate(value);
  const reported = new Set(problems.map(({ at }) => formatPath(at)));
  for (const problem of (validate.errors ?? []).flatMap((error) => explain(error, value))) {
    if (!reported.has(formatPath(problem.at))) problems.push(problem);
    reported.add(formatPath(problem.at));
  }
  return {
    value: value as T,
    problems,
    sound: (...at) =>
      !problems.some((problem) => !problem.unknownKey && (startsWith(problem.at, at) || startsWith(at, problem.at))),
    locate: parsed.locate,
  };
}
