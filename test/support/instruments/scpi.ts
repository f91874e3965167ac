// The SCPI and IEEE 488.2 syntax that the emulated instruments accept.

export class ScpiError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** A word or number as sent, a string with its quotes, or a block's bytes. */
export type Argument = string | Buffer;

const [QUOTE, HASH, COMMA, LINE_FEED] = Buffer.from('"#,\n');

/** Where the block that opens at `at` has its bytes; undefined while its header is incomplete. */
function blockAt(bytes: Buffer, at: number): { from: number; until: number } | undefined {
  const from = at + 2 + bytes[at + 1] - 48;
  if (!(from <= bytes.length)) return undefined;
  const header = bytes.toString("latin1", at, from);
  if (!/^#[1-9]\d+$/.test(header)) throw new ScpiError(-161, "Invalid block data");
  return { from, until: from + Number(header.slice(2)) };
}

/** The length of a stream's first message, or the least that it can be: a line feed inside a block is data. */
export function messageLength(bytes: Buffer): number {
  for (let at = 0, quoted = false; at < bytes.length; at++) {
    if (bytes[at] === LINE_FEED) return at + 1;
    if (bytes[at] === QUOTE) quoted = !quoted;
    if (bytes[at] !== HASH || quoted || !/^#[1-9]\d+/.test(bytes.toString("latin1", at, at + 3))) continue;
    const block = blockAt(bytes, at);
    if (!block) break;
    if (block.until >= bytes.length) return block.until + 1;
    at = block.until - 1;
  }
  return bytes.length + 1;
}

export function splitArguments(bytes: Buffer): Argument[] {
  const found: Argument[] = [];
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === HASH) {
      const block = blockAt(bytes, at);
      if (!block || block.until > bytes.length) throw new ScpiError(-161, "Invalid block data");
      found.push(bytes.subarray(block.from, block.until));
      at = block.until;
    } else {
      const comma = bytes.indexOf(COMMA, at);
      const until = comma < 0 ? bytes.length : comma;
      const text = bytes.toString("latin1", at, until).trim();
      if (!/^("[^"]*"|[\w.+-]+)$/.test(text)) throw new ScpiError(-102, "Syntax error");
      found.push(text);
      at = until;
    }
    if (at < bytes.length && bytes[at] !== COMMA) throw new ScpiError(-103, "Invalid separator");
  }
  return found;
}

/** Turns a manual's "[SOURce#:]FUNCtion" into a pattern for its short and long forms; # captures a suffix. */
export function headerPattern(notation: string): RegExp {
  const source = notation
    .replace(/[*?]/g, "\\$&")
    .replace(/\[(.*?)\]/g, "(?:$1)?")
    .replace(/[a-z]+/g, "(?:$&)?")
    .replaceAll("#", "(\\d*)");
  return new RegExp(`^:?${source}$`, "i");
}

export function textOf(argument: Argument): string {
  if (typeof argument !== "string") throw new ScpiError(-168, "Block data not allowed");
  return argument.replace(/^"(.*)"$/, "$1");
}

export function numberIn(argument: Argument, least: number, most: number): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(String(argument))) throw new ScpiError(-104, "Data type error");
  if (Number(argument) < least || Number(argument) > most) throw new ScpiError(-222, "Data out of range");
  return Number(argument);
}

/** The short form of the one of `choices` that was sent. */
export function oneOf(argument: Argument, ...choices: string[]): string {
  const choice = choices.find((notation) => headerPattern(notation).test(textOf(argument)));
  if (!choice) throw new ScpiError(-224, "Illegal parameter value");
  return choice.replace(/[a-z]/g, "");
}

export function switchOf(argument: Argument): boolean {
  return ["ON", "1"].includes(oneOf(argument, "ON", "OFF", "1", "0"));
}

export function blockOf(argument: Argument): Buffer {
  if (typeof argument === "string") throw new ScpiError(-104, "Data type error");
  return argument;
}
