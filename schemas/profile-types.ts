/** A query, and the answers with which work may go on. */
export interface Question {
  ask: string;
  /** Any one of them. Numbers are compared as numbers; words without regard to case or quotes. */
  expect: string[];
  tolerance: number;
  /** How long to keep asking, straight after the commands that should make it hold. */
  withinS: number;
}

/** A command or a question, with placeholders. */
export type Instruction = string | Question;

export type Phase = "off" | "reset" | "lock" | "upload" | "sequence" | "step" | "finish" | "start";
export type QuestionList = "locked" | "verify" | "verifyStep";

/** How to drive one family of SCPI generators. */
export interface Profile {
  name: string;
  /** The answer to *IDN? must hold one of these. */
  models: string[];
  channels: number;
  maxRateHz: number;
  memory: { points: number; askFree?: string };
  /** Each point is a 16-bit word. */
  points: { zero: number; peak: number; littleEndian: boolean; least: number; multipleOf: number };
  sequencer: {
    maxSteps: number;
    /** Whether a step that waits for the trigger does so before it plays or after. */
    wait: "before" | "after";
    /** Present where there is no go-to: the time that the instrument needs to be ready for the next pulse. */
    rearmS?: number;
    /** The pieces of {table}: that of the first step, and that of each later one. */
    table?: { first: string; next: string };
  };
  /** The `locked` questions tell whether a reference is there, and not only whether it is selected. */
  sensesReference: boolean;
  askError: string;
  commands: Record<Phase, Instruction[]> & Record<QuestionList, Question[]>;
}
