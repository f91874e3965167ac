import { type Static, type TUnsafe, Type } from "@sinclair/typebox";
import { choice, integer, oneOrMany, quantity, section, text, withDefault } from "./fields.js";

const ONE_LINE = { pattern: "^[ -~]+$", "x-expects": "one line of plain ASCII" };

const question = section("A query, and the answers with which work may go on.", {
  ask: text("The query.", ONE_LINE),
  expect: oneOrMany("The answer, or a list of answers that will do.", text("An answer, or one item of it.", ONE_LINE)),
  tolerance: withDefault(0, quantity("number", "By how much a number may differ.", { minimum: 0 })),
  within: withDefault("0 s", quantity("time", "How long it may take to come true.", { minimum: 0, maximum: 600 })),
});

export type WrittenQuestion = Static<typeof question>;

function questions(description: string, minItems: number = 0): TUnsafe<WrittenQuestion[]> {
  return Type.Unsafe({ description, type: "array", items: question, minItems });
}

function instructions(description: string, minItems: number = 0): TUnsafe<(string | WrittenQuestion)[]> {
  const expects = "a command in one line of plain ASCII, or { ask: QUERY, expect: ANSWER }";
  const items = { ...question, ...ONE_LINE, type: ["string", "object"], "x-expects": expects };
  return Type.Unsafe({ description, type: "array", items, minItems });
}

const profile = section("How twinband drives one family of SCPI generators.", {
  version: choice("The version of this format.", [1]),
  name: text("For messages.", ONE_LINE),
  models: oneOrMany("The answer to *IDN? must hold one of these.", text("A model's name.", ONE_LINE)),
  channels: withDefault(1, integer("The count of outputs.", 1, 8)),
  max_rate: quantity("rate", "The highest sample rate, with these settings.", { exclusiveMinimum: 0 }),
  senses_reference: Type.Boolean({
    description: "True if `locked` shows that a reference is there, and false if only that it is selected.",
  }),
  ask_error: withDefault("SYST:ERR?", text("The query for the next error. A clean answer starts with 0.", ONE_LINE)),
  memory: section("One channel's waveform memory.", {
    points: integer("Its size. A campaign's `memory` takes its place.", 1, 2 ** 40),
    ask_free: Type.Optional(text("The query for the free points.", ONE_LINE)),
  }),
  points: section("Each point is sent as a 16-bit word.", {
    zero: integer("The word for 0 V.", 0, 32_768),
    peak: integer("From zero to the word for the peak voltage.", 127, 32_767),
    byte_order: choice("Which byte is sent first.", ["little", "big"]),
    least: integer("The points of the shortest waveform that a step can play.", 1, 1_000_000),
    multiple_of: withDefault(1, integer("A waveform's length must be a multiple of this.", 1, 4096)),
  }),
  sequencer: section("How the instrument steps through waveforms.", {
    max_steps: integer("The longest sequence.", 2, 2 ** 24),
    wait: choice("Whether a step waits for the trigger before it plays, or after.", ["before", "after"]),
    loop: choice("goto: the last step goes to step 2. retrigger: step 1 follows it.", ["goto", "retrigger"]),
    rearm: Type.Optional(
      quantity("time", "For retrigger: how early each second ends.", { exclusiveMinimum: 0, maximum: 0.001 }),
    ),
    table: Type.Optional(
      section("The text of {table}, for an instrument that takes its sequence as one block.", {
        first: text("For step 1, which waits for the trigger.", ONE_LINE),
        next: text("Appended for each later step.", ONE_LINE),
      }),
    ),
  }),
  commands: section("What is sent. The error queue is read after each command.", {
    off: instructions("Turns the output off and disarms the trigger, then asks that the output is off.", 2),
    reset: instructions("Restores defaults, erases the waveforms, and makes the settings that an upload needs.", 1),
    lock: instructions("Selects the external reference.", 1),
    locked: questions("Hold while the external reference is in use.", 1),
    upload: instructions("For each waveform.", 1),
    sequence: withDefault([], instructions("Once, after the waveforms.")),
    step: withDefault([], instructions("For each step.")),
    finish: withDefault([], instructions("Once, after the steps.")),
    verify: withDefault([], questions("Hold when, and only when, all has been loaded.")),
    verify_step: withDefault([], questions("The same, for each step.")),
    start: instructions("Goes on air at the next trigger.", 1),
  }),
});

export type ProfileDocument = Static<typeof profile>;

export default { title: "twinband generator profile", ...profile, patternProperties: { "^x-": {} } } as object;
