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
  timeoutS: number;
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
