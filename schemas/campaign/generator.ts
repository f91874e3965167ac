import type { StationDocument } from "../definitions/campaign.schema.js";
import { readProfile } from "../profile.js";
import type { KeyPath } from "../yaml/faults.js";
import type { ReadReference } from "./references.js";
import type { ModuleSettings } from "./sampler.js";

export interface ScpiGeneratorSettings {
  driver: "scpi";
  /** A VISA resource string. */
  resource: string;
  /** A built-in profile's name, or the text of the user's own YAML profile. */
  profile: string | { path: string; text: string };
  channel: number;
  /** Peak, into 50 ohms. */
  amplitudeV: number;
  /** The laboratory's own commands, sent after each reset. */
  setup?: string[];
  timeoutS: number;
  memorySamples?: number;
}

/** Argument lists with placeholders; no shell. */
export interface CommandGeneratorSettings {
  driver: "command";
  prepare?: string[];
  start: string[];
  stop: string[];
  check?: string[];
  timeoutS: number;
}

export type GeneratorSettings = { memorySamples?: number } & (
  | { driver: "simulator" }
  | ScpiGeneratorSettings
  | CommandGeneratorSettings
  | ModuleSettings
);

/** That of the paper's generator (section 3.2). */
const USUAL_MEMORY_SAMPLES = 1_024_000;

function checkedProfile(text: string, path: string): { path: string; text: string } {
  readProfile(text, path);
  return { path, text };
}

export function resolveGenerator(
  written: NonNullable<StationDocument["generator"]>,
  at: KeyPath,
  read: ReadReference,
): GeneratorSettings {
  const memorySamples = written.memory;
  switch (written.driver) {
    case "simulator":
      return { driver: "simulator", memorySamples: memorySamples ?? USUAL_MEMORY_SAMPLES };
    case "scpi": {
      const { resource, channel, amplitude: amplitudeV, setup, timeout } = written;
      const ownPath = /\.ya?ml$/i.test(written.profile) ? written.profile : undefined;
      const profile = read([...at, "profile"], ownPath, checkedProfile) ?? written.profile;
      return { driver: "scpi", resource, profile, channel, amplitudeV, setup, timeoutS: timeout, memorySamples };
    }
    case "command": {
      const { prepare, start, stop, check, timeout } = written;
      return {
        driver: "command",
        prepare,
        start,
        stop,
        check,
        timeoutS: timeout,
        memorySamples: memorySamples ?? USUAL_MEMORY_SAMPLES,
      };
    }
    case "module":
      return { driver: "module", module: written.module, options: written.options, memorySamples };
  }
}
