#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { SignalError } from "../dsp/errors.js";
import { codeOf, InputError, messageOf } from "../schemas/errors.js";
import { VERSION } from "./package.js";

const SUMMARIES: Record<string, string> = {
  init: "write a commented starter campaign",
  validate: "check a campaign file",
  plan: "show sessions, aliases, expected precision and disk use",
  run: "run or resume a campaign, then report",
  worker: "serve a station's instruments, or DSP, on another host",
  status: "show done, running, next, missed and failed sessions",
  report: "build the report again from stored results",
  reproduce: "recompute from the stored configuration and compare",
  waveform: "write a station's generator samples and overlay",
  doctor: "check instruments, queue, disk and host clock",
  inspect: "show what a recording is",
  scan: "find the codes in a recording",
  measure: "measure a code's delay in a recording, once a second",
  stats: "compute the stability of a clock record",
  itu: "check ITU-R TF.1153 files, or difference two laboratories'",
};

interface CommandModule {
  /** Adds the arguments, options, example and action. */
  define(command: Command): void;
}

/** A URL after a mistyped option would be quoted back, and so reach a service's journal. */
function withoutPasswords(text: string): string {
  return text.replace(/(rediss?:\/\/)\S*@/gi, "$1***@");
}

function addJsonOption(command: Command): void {
  if (command.commands.length === 0) command.option("--json", "print one JSON document on standard output");
  command.commands.forEach(addJsonOption);
}

async function buildProgram(words: string[]): Promise<Command> {
  const program = new Command("twinband")
    .description("Two-way satellite time transfer with dual pseudo-random noise")
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
    .addHelpText("after", "\nExample:\n  twinband init && twinband run campaign.yaml --out run");
  const asked = words[0] === "help" ? words[1] : words[0];
  for (const [name, summary] of Object.entries(SUMMARIES)) {
    const command = program.command(name).description(summary);
    // Loading only the command asked for keeps start-up short.
    if (name !== asked) continue;
    const module: CommandModule = await import(`./commands/${name}.js`);
    module.define(command);
    addJsonOption(command);
  }
  return program;
}

function reportFailure(error: unknown, json: boolean): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  const usage = error instanceof CommanderError;
  const message = withoutPasswords(messageOf(error));
  const stack = process.env.TWINBAND_DEBUG && error instanceof Error && error.stack;
  if (!usage) process.stderr.write(`${stack ? withoutPasswords(stack) : message}\n`);
  if (json) process.stdout.write(`${JSON.stringify({ error: message }, null, 2)}\n`);
  return usage || error instanceof InputError || error instanceof SignalError ? 2 : 1;
}

// A reader that has gone away, as `head` does, must not end a campaign in mid-transmission.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (codeOf(error) === "EPIPE" || stream === process.stderr) return;
    process.stderr.write(`Cannot write to standard output: ${messageOf(error)}\n`);
    process.exitCode = 1;
  });
}

const words = process.argv.slice(2);
try {
  await (await buildProgram(words)).parseAsync(words, { from: "user" });
} catch (error) {
  process.exitCode = reportFailure(error, words.includes("--json"));
}
