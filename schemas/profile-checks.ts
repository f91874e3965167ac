import type { ProfileDocument } from "./definitions/profile.schema.js";
import { messageOf } from "./errors.js";
import { fillPlaceholders } from "./placeholders.js";
import type { Checked } from "./yaml/check.js";
import type { KeyPath, Problem } from "./yaml/faults.js";

type Commands = ProfileDocument["commands"];

const OF_JOB = ["channel", "rate_hz", "amplitude_v", "amplitude_vpp", "sequence", "steps"];
const OF_STEP = [...OF_JOB, "step", "name", "count"];

/** A fresh process turns the output off without knowing the waveform, hence the short lists. */
const PLACEHOLDERS: Record<keyof Commands, string[]> = {
  off: ["channel"],
  lock: ["channel"],
  locked: ["channel"],
  reset: OF_JOB,
  upload: [...OF_JOB, "name", "points"],
  sequence: OF_JOB,
  step: OF_STEP,
  finish: OF_JOB,
  verify: OF_JOB,
  verify_step: OF_STEP,
  start: OF_JOB,
};

const BLOCKS: Partial<Record<keyof Commands, string>> = { upload: "data", sequence: "table" };

function* checkPlaceholders(template: string, names: string[], at: KeyPath): Iterable<Problem> {
  try {
    fillPlaceholders(template, Object.fromEntries(names.map((name) => [name, ""])));
  } catch (error) {
    yield { at, message: messageOf(error) };
  }
}

/** A query that is sent as a command leaves an answer that would be taken for the next query's. */
export function* checkCommand(command: string, names: string[], at: KeyPath): Iterable<Problem> {
  yield* checkPlaceholders(command, names, at);
  if (command.replace(/"[^"]*"/g, "").includes("?")) {
    yield { at, message: "This is a query.", remedy: "Only commands are sent here. A query needs ask and expect." };
  }
  if (command.split(/\{(?:data|table)\}/).length > 2) {
    yield { at, message: "The block is named twice.", remedy: "A command can hold one." };
  }
}

function* checkQuery(query: string, names: string[], at: KeyPath): Iterable<Problem> {
  yield* checkPlaceholders(query, names, at);
  if (!query.includes("?")) yield { at, message: "This has no question mark.", remedy: "Give a query." };
}

function* checkList(name: keyof Commands, list: Commands[keyof Commands]): Iterable<Problem> {
  const names = PLACEHOLDERS[name];
  for (const [index, item] of list.entries()) {
    const at = ["commands", name, index];
    if (typeof item === "string") yield* checkCommand(item, names.concat(BLOCKS[name] ?? []), at);
    else {
      yield* checkQuery(item.ask, names, [...at, "ask"]);
      for (const answer of item.expect) yield* checkPlaceholders(answer, names, [...at, "expect"]);
      if (item.expect.length === 0)
        yield { at: [...at, "expect"], message: "No answer would do.", remedy: "Give one." };
    }
  }
}

function sends(list: Commands[keyof Commands], placeholder: string): boolean {
  return list.some((item) => typeof item === "string" && item.includes(placeholder));
}

function* checkCompleteness({ commands, sequencer }: ProfileDocument): Iterable<Problem> {
  if (new Set(commands.off.map((item) => typeof item)).size < 2) {
    const remedy = "Give both: the output counts as off only once the instrument says so.";
    yield { at: ["commands", "off"], message: "This lacks a command or a question.", remedy };
  }
  if (!sends(commands.upload, "{data}")) {
    yield { at: ["commands", "upload"], message: "No command sends the points.", remedy: "Put {data} in one." };
  }
  if (sends(commands.sequence, "{table}") !== (sequencer.table !== undefined)) {
    const remedy = "Give both {table} here and sequencer.table, or neither.";
    yield { at: ["commands", "sequence"], message: "The table is only half declared.", remedy };
  } else if (!sequencer.table && !sends(commands.step, "{name}")) {
    const remedy = "Send each step's {name} here, or give sequencer.table.";
    yield { at: ["commands", "step"], message: "Nothing builds the sequence.", remedy };
  }
  const rows = [...commands.step, sequencer.table?.next ?? ""];
  if (sends(rows, "{name}") && !sends(rows, "{count}")) {
    const at = sequencer.table ? ["sequencer", "table", "next"] : ["commands", "step"];
    yield { at, message: "Each step would play once, and the overlay would be wrong.", remedy: "Send its {count}." };
  }
}

function* checkSequencer({ loop, rearm, table }: ProfileDocument["sequencer"]): Iterable<Problem> {
  if ((loop === "retrigger") !== (rearm !== undefined)) {
    const remedy = "Give it with loop: retrigger, and only then.";
    yield { at: ["sequencer", "rearm"], message: `This key is ${rearm ? "not needed" : "missing"}.`, remedy };
  }
  for (const [key, row] of Object.entries(table ?? {}))
    yield* checkPlaceholders(row, OF_STEP, ["sequencer", "table", key]);
}

/** What the JSON Schema cannot say. */
export function* checkProfile({ value, sound }: Checked<ProfileDocument>): Iterable<Problem> {
  for (const name of Object.keys(PLACEHOLDERS) as (keyof Commands)[]) {
    if (sound("commands", name)) yield* checkList(name, value.commands[name]);
  }
  if (sound("sequencer")) yield* checkSequencer(value.sequencer);
  if (sound("sequencer") && sound("commands")) yield* checkCompleteness(value);
  if (sound("ask_error")) yield* checkQuery(value.ask_error, [], ["ask_error"]);
  if (sound("memory") && value.memory.ask_free)
    yield* checkQuery(value.memory.ask_free, OF_JOB, ["memory", "ask_free"]);
  if (sound("points") && value.points.zero > 0 && value.points.peak > value.points.zero) {
    const remedy = "For unsigned words, keep it at or below zero's word. For signed ones, zero is 0.";
    yield { at: ["points", "peak"], message: "The negative peak would wrap round.", remedy };
  }
}
