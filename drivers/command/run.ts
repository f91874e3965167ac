import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { codeOf, messageOf } from "../../schemas/errors.js";
import { fillPlaceholders, type PlaceholderValues } from "../../schemas/placeholders.js";

export interface CommandOptions {
  /** Fill the {placeholders} of the arguments. */
  values: PlaceholderValues;
  cwd: string;
  timeoutS: number;
  abort?: AbortSignal;
  /** Added to this process's environment. */
  env?: Record<string, string>;
  /** Is given the error output of a program that succeeded all the same. */
  log?: (message: string) => void;
}

/** The end of each, if it was long. */
export interface CommandOutput {
  stdout: string;
  stderr: string;
}

const KEPT_CHARACTERS = 4000;
const QUOTED_LINES = 10;
/** From SIGTERM to SIGKILL: time to let go of an instrument. */
const GRACE_MS = 2000;
/** A program may leave a daemon that holds its pipes open. */
const DRAIN_MS = 500;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const HAS_GROUPS = process.platform !== "win32";

const START_FAULTS: Record<string, string> = {
  ENOENT: "there is no such program. Install it, or give its full path",
  EACCES: "it is not executable",
};

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (HAS_GROUPS && child.pid !== undefined) process.kill(-child.pid, signal);
    else child.kill(signal);
  } catch {
    // The group has ended already.
  }
}

function collectOutput(child: ChildProcess): CommandOutput {
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name]?.setEncoding("utf8").on("data", (text: string) => {
      output[name] = (output[name] + text).slice(-KEPT_CHARACTERS);
    });
  }
  return output;
}

/** The last lines that a program printed, as the end of a message. */
export function lastWords({ stdout, stderr }: CommandOutput): string {
  const lines = (stderr.trim() || stdout.trim()).split(/[\r\n]+/).slice(-QUOTED_LINES);
  return lines[0] ? ` It said: ${lines.join("\n  ").replace(/[^\P{Cc}\n\t]/gu, "")}` : "";
}

/** Resolves to how the program failed, or to nothing if it succeeded. */
function endOf(child: ChildProcess): Promise<string | undefined> {
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(`cannot start: ${START_FAULTS[codeOf(error) ?? ""] ?? messageOf(error)}`));
    child.once("exit", (status, signal) => {
      if (signal) resolve(`was ended by ${signal}`);
      else resolve(status === 0 ? undefined : `failed with exit status ${status}`);
    });
  });
}

async function drain(child: ChildProcess, closed: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([closed, new Promise((resolve) => (timer = setTimeout(resolve, DRAIN_MS)))]);
  clearTimeout(timer);
  for (const pipe of [child.stdout, child.stderr]) if (pipe && !pipe.destroyed) (pipe as Socket).unref();
}

/**
 * Runs a program without a shell, and rejects with the cause and its error output unless it exits with 0.
 * A time-out or an abort ends it and all that it started; an abort then rejects with the signal's reason.
 */
export async function runCommand(words: string[], options: CommandOptions): Promise<CommandOutput> {
  const { values, cwd, timeoutS, abort, env, log } = options;
  abort?.throwIfAborted();
  const [program, ...args] = words.map((word) => fillPlaceholders(word, values));
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: HAS_GROUPS,
  });
  const output = collectOutput(child);
  const closed = new Promise((resolve) => child.once("close", resolve));
  let killTimer: NodeJS.Timeout | undefined;
  const interrupt = (): void => {
    signalGroup(child, "SIGTERM");
    killTimer ??= setTimeout(() => signalGroup(child, "SIGKILL"), GRACE_MS);
  };
  const timer = setTimeout(interrupt, Math.min(timeoutS * 1000, LONGEST_TIMER_MS));
  abort?.addEventListener("abort", interrupt);
  let failure = await endOf(child);
  clearTimeout(timer);
  abort?.removeEventListener("abort", interrupt);
  await drain(child, closed);
  if (killTimer) {
    clearTimeout(killTimer);
    // What the program started may have outlived it.
    signalGroup(child, "SIGKILL");
    abort?.throwIfAborted();
    failure = `did not finish within ${Number(timeoutS.toFixed(1))} s, and was stopped`;
  }
  if (failure) throw new Error(`${program} ${failure}.${lastWords(output)}`);
  if (output.stderr.trim()) log?.(`${program} succeeded.${lastWords(output)}`);
  return output;
}
