import { InputError, messageOf } from "../errors.js";

export type KeyPath = (string | number)[];

/** Something wrong with one value of a document. */
export interface Problem {
  at: KeyPath;
  message: string;
  remedy?: string;
  /** The key itself is at fault. What lies beside it can still be checked. */
  unknownKey?: boolean;
}

/** An error's first sentence says what is wrong, and any others what to do. */
export function problemOf(at: KeyPath, error: unknown, otherRemedy: string = ""): Problem {
  const text = messageOf(error);
  const [, message = text, remedy = otherRemedy] = /^((?:"(?:[^"\\]|\\.)*")?.*?\.) (.*)$/s.exec(text) ?? [];
  return { at, message, remedy };
}

export interface Fault {
  file: string;
  line: number;
  column: number;
  /** Such as signal.carriers[0]. */
  path: string;
  message: string;
  remedy: string;
}

export function formatPath(at: KeyPath): string {
  return at.map((key, depth) => (typeof key === "number" ? `[${key}]` : depth > 0 ? `.${key}` : key)).join("");
}

function formatFault({ file, line, column, path, message, remedy }: Fault): string {
  return `${file}:${line}:${column} ${path ? `${path}: ` : ""}${message}${remedy ? `\n  ${remedy}` : ""}`;
}

const MOST_SHOWN = 100;

/** All the faults of a file, in order of their lines. */
export class FaultsError extends InputError {
  readonly faults: Fault[];

  constructor(faults: Fault[]) {
    const sorted = faults.toSorted((a, b) => a.line - b.line || a.column - b.column);
    const more = sorted.length > MOST_SHOWN ? [`and ${sorted.length - MOST_SHOWN} more faults.`] : [];
    super([...sorted.slice(0, MOST_SHOWN).map(formatFault), ...more].join("\n"));
    this.faults = sorted;
  }
}

export function startsWith(path: KeyPath, prefix: KeyPath): boolean {
  return prefix.length <= path.length && prefix.every((key, depth) => key === path[depth]);
}
