import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { ScpiGeneratorSettings } from "./campaign/generator.js";
import type { ProfileDocument, WrittenQuestion } from "./definitions/profile.schema.js";
import { InputError } from "./errors.js";
import * as validator from "./generated/profile.validator.js";
import { LIMITS } from "./limits.js";
import { checkProfile } from "./profile-checks.js";
import type { Instruction, Profile, Question } from "./profile-types.js";
import { readText } from "./text.js";
import { checkYaml } from "./yaml/check.js";
import { FaultsError } from "./yaml/faults.js";

/** Each is a file in campaigns/profiles/. */
export const BUILT_IN_PROFILES: string[] = ["keysight-33600a", "tektronix-awg5014"];

function questionOf({ ask, expect, tolerance, within }: WrittenQuestion): Question {
  return { ask, expect, tolerance, withinS: within };
}

function instructionsOf(written: (string | WrittenQuestion)[]): Instruction[] {
  return written.map((item) => (typeof item === "string" ? item : questionOf(item)));
}

function resolveProfile(written: ProfileDocument): Profile {
  const { memory, points, sequencer, commands } = written;
  return {
    name: written.name,
    models: written.models,
    channels: written.channels,
    maxRateHz: written.max_rate,
    sensesReference: written.senses_reference,
    askError: written.ask_error,
    memory: { points: memory.points, askFree: memory.ask_free },
    points: {
      zero: points.zero,
      peak: points.peak,
      littleEndian: points.byte_order === "little",
      least: points.least,
      multipleOf: points.multiple_of,
    },
    sequencer: { maxSteps: sequencer.max_steps, wait: sequencer.wait, rearmS: sequencer.rearm, table: sequencer.table },
    commands: {
      off: instructionsOf(commands.off),
      reset: instructionsOf(commands.reset),
      lock: instructionsOf(commands.lock),
      locked: commands.locked.map(questionOf),
      upload: instructionsOf(commands.upload),
      sequence: instructionsOf(commands.sequence),
      step: instructionsOf(commands.step),
      finish: instructionsOf(commands.finish),
      verify: commands.verify.map(questionOf),
      verifyStep: commands.verify_step.map(questionOf),
      start: instructionsOf(commands.start),
    },
  };
}

/** From YAML to a checked profile. Throws an InputError that lists every fault with its line. */
export function readProfile(text: string, name: string): Profile {
  if (text.length > LIMITS.campaignBytes) {
    throw new InputError(`${name} is larger than the limit of ${LIMITS.campaignBytes / 2 ** 20} MiB for a profile.`);
  }
  const checked = checkYaml<ProfileDocument>(text, name, validator);
  const problems = [...checked.problems, ...checkProfile(checked)];
  if (problems.length > 0) throw new FaultsError(problems.map(checked.locate));
  return resolveProfile(checked.value);
}

function builtIn(name: string): { path: string; text: string } {
  const packageDir = dirname(createRequire(import.meta.url).resolve("twinband/package.json"));
  const path = join(packageDir, "campaigns", "profiles", `${name}.yaml`);
  return { path, text: readText(path) };
}

/** A generator's profile, with the memory that the campaign declares. */
export function profileOf({ profile, memorySamples }: ScpiGeneratorSettings): Profile {
  const { path, text } = typeof profile === "string" ? builtIn(profile) : profile;
  const read = readProfile(text, path);
  return { ...read, memory: { ...read.memory, points: memorySamples ?? read.memory.points } };
}
