import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/runner/main.js", import.meta.url));

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

/** Runs the built command. A death by signal has status -1. */
export function twinband(
  args: string[],
  options: { cwd?: string; env?: Record<string, string>; input?: Uint8Array | string } = {},
): Promise<Outcome> {
  return new Promise((resolve) => {
    const settings = { cwd: options.cwd, env: { ...process.env, ...options.env }, maxBuffer: 1 << 28 };
    const child = execFile(process.execPath, [MAIN, ...args], settings, (_error, stdout, stderr) =>
      resolve({ status: child.exitCode ?? -1, stdout, stderr }),
    );
    // The command may refuse its input before it has read all of it.
    child.stdin?.on("error", () => {}).end(options.input);
  });
}
