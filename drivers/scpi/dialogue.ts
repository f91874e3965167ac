import { setTimeout as sleep } from "node:timers/promises";
import { fillPlaceholders } from "../../schemas/placeholders.js";
import type { Instruction, Question } from "../../schemas/profile-types.js";
import { type Link, LinkError } from "./link.js";

export interface Values {
  text: Record<string, string>;
  /** The bytes behind {data} or {table}. */
  block?: () => Uint8Array;
}

const BLOCK = /\{(?:data|table)\}/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NO_ERROR = /^[+-]?0+\s*(,|$)/;
const NO_VALUES: Values = { text: {} };
const POLL_MS = 100;
/** Longer than any instrument's error queue. */
const MAX_ERRORS = 100;

function messageBytes(template: string, { text, block }: Values): Buffer {
  const [before, after] = template.split(BLOCK).map((part) => fillPlaceholders(part, text));
  if (after === undefined || !block) return Buffer.from(`${before}\n`);
  const bytes = block();
  // A definite-length block of IEEE 488.2, section 7.7.6.
  const header = `#${String(bytes.length).length}${bytes.length}`;
  return Buffer.concat([Buffer.from(before + header), bytes, Buffer.from(`${after}\n`)]);
}

function shown(template: string, { text }: Values): string {
  return fillPlaceholders(template.replace(BLOCK, "<block>"), text);
}

/** An answer that is a list matches if one of its items does. */
function matches(answer: string, expected: string, tolerance: number): boolean {
  const plain = (text: string): string => text.replaceAll('"', "").trim().toUpperCase();
  return [answer, ...answer.split(",")]
    .map(plain)
    .some((item) =>
      NUMBER.test(item) && NUMBER.test(expected)
        ? Math.abs(Number(item) - Number(expected)) <= tolerance
        : item === plain(expected),
    );
}

function labelled<Result>(label: string, exchange: Promise<Result>): Promise<Result> {
  return exchange.catch((error) => {
    throw error instanceof LinkError ? new LinkError(`${label}: ${error.message}`) : error;
  });
}

/** SCPI commands and queries on one link, for one operation. */
export class Dialogue {
  constructor(
    private readonly link: Link,
    private readonly askError: string,
    private readonly abort: AbortSignal,
  ) {}

  /** Without a look at the error queue. */
  send(template: string, values: Values): Promise<void> {
    return labelled(`At ${shown(template, values)}`, this.link.write(messageBytes(template, values), this.abort));
  }

  async ask(template: string, values: Values = NO_VALUES, label = `At ${shown(template, values)}`): Promise<string> {
    await labelled(label, this.link.write(messageBytes(template, values), this.abort));
    return (await labelled(label, this.link.read(this.abort))).trim();
  }

  /** Empties the error queue. */
  async errors(label?: string): Promise<string[]> {
    const errors = new Set<string>();
    for (let count = 0; count < MAX_ERRORS; count++) {
      const answer = await this.ask(this.askError, NO_VALUES, label);
      if (NO_ERROR.test(answer)) break;
      errors.add(answer);
    }
    return [...errors];
  }

  /** Says what is amiss, if the answer is not one of those expected. */
  private async objection(question: Question, values: Values, patient: boolean): Promise<string | undefined> {
    const expected = question.expect.map((template) => fillPlaceholders(template, values.text));
    const deadlineMs = performance.now() + (patient ? question.withinS * 1000 : 0);
    for (; ; await sleep(POLL_MS)) {
      const answer = await this.ask(question.ask, values);
      if (expected.some((value) => matches(answer, value, question.tolerance))) return undefined;
      if (performance.now() >= deadlineMs) {
        return `${shown(question.ask, values)} gives ${answer.slice(0, 200)}, not ${expected.join(" or ")}`;
      }
    }
  }

  /** The first of the questions among `instructions` that fails. Sends no command. */
  async doubt(instructions: Instruction[], values: Values, { patient = false } = {}): Promise<string | undefined> {
    for (const instruction of instructions) {
      const objection =
        typeof instruction === "string" ? undefined : await this.objection(instruction, values, patient);
      if (objection) return objection;
    }
    return undefined;
  }

  /** Stops at the first command that raises an error, or question that fails. */
  async perform(instructions: Instruction[], values: Values): Promise<void> {
    for (const instruction of instructions) {
      if (typeof instruction === "string") {
        await this.send(instruction, values);
        const errors = await this.errors(`After ${shown(instruction, values)}`);
        if (errors.length > 0) throw new Error(`${shown(instruction, values)} was refused: ${errors.join("; ")}.`);
      } else {
        const objection = await this.objection(instruction, values, true);
        if (objection) throw new Error(`${objection}.`);
      }
    }
  }
}
