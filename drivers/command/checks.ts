// What `doctor` can learn of a vendor's programs.
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { messageOf } from "../../schemas/errors.js";
import { fillPlaceholders } from "../../schemas/placeholders.js";
import type { Check } from "../instruments.js";
import { type CommandOptions, lastWords, runCommand } from "./run.js";

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Looks for the program of `words` as running it would, and does not run it. */
export function checkProgram(key: string, [word]: string[], { values, cwd }: CommandOptions): Check {
  const program = fillPlaceholders(word, values);
  const folders = /[/\\]/.test(program) ? [""] : (process.env.PATH ?? "").split(delimiter);
  const names = process.platform === "win32" ? [program, `${program}.exe`] : [program];
  const found = folders.flatMap((folder) => names.map((name) => resolve(cwd, folder, name))).find(isExecutable);
  const name = `${key} program`;
  if (found) return { name, status: "ok", detail: found };
  return { name, status: "failed", detail: `${program} is missing or not executable. Install it, or give its path.` };
}

export async function runCheck(words: string[] | undefined, options: CommandOptions): Promise<Check> {
  const name = "check command";
  if (!words) return { name, status: "warning", detail: "There is none, so the instrument itself was not asked." };
  try {
    return { name, status: "ok", detail: `${words[0]} succeeded.${lastWords(await runCommand(words, options))}` };
  } catch (error) {
    return { name, status: "failed", detail: messageOf(error) };
  }
}
