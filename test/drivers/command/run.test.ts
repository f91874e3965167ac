import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { runCommand } from "../../../drivers/command/run.js";
import { scratchDir } from "../../support/scratch.js";

const cwd = scratchDir();
const run = (words, options = {}) => runCommand(words, { values: {}, cwd, timeoutS: 100, ...options });
const eventually = (check) => vi.waitFor(check, { timeout: 60_000 });

function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    // An orphan stays a zombie where nothing reaps it, as in some containers.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

it("hands over each argument as text, filled in once", async () => {
  const values = { name: "a b; $(touch made) {n}", n: 3 };
  const { stdout } = await run(["printf", "%s|", "{name}", "-n={n}{n}", "{{n}}", '{"a": 1}', "*"], { values });
  expect(stdout).toBe('a b; $(touch made) {n}|-n=33|{n}|{"a": 1}|*|');
  expect(existsSync(join(cwd, "made"))).toBe(false);
  await expect(run(["echo", "{constructor}"], { values })).rejects.toThrow(
    /not a placeholder here. Use \{name\}, \{n\}/,
  );
});

it("names the cause of a failure, with the end of the error output", async () => {
  const noisy = 'seq 100000 >&2; printf "no \\033[31mdevice\\n" >&2; exit 3';
  const { message } = await run(["sh", "-c", noisy]).catch((error) => error);
  expect(message).toMatch(/^sh failed with exit status 3. It said: 99992\n.*100000\n {2}no .*device$/s);
  expect(message).not.toContain("\x1b");
  await expect(run(["./absent"])).rejects.toThrow(/absent cannot start: there is no such program/);
  await expect(run(["sh", "-c", "kill -9 $$"])).rejects.toThrow(/was ended by SIGKILL/);
});

it("logs the error output of a program that succeeds", async () => {
  const log = vi.fn();
  await run(["sh", "-c", "echo overflow >&2"], { log });
  expect(log.mock.calls).toEqual([["sh succeeded. It said: overflow"]]);
});

it("stops a program at its time-out", async () => {
  await expect(run(["sleep", "100"], { timeoutS: 0.1 })).rejects.toThrow(/sleep did not finish within 0.1 s/);
});

it.each([
  ["obeys", ""],
  ["ignores", "trap '' TERM;"],
])("ends all that a program started, if it %s SIGTERM", async (name, trap) => {
  const controller = new AbortController();
  const script = `${trap} (trap '' TERM; exec sleep 100) & echo $! > ${name}; wait`;
  const outcome = run(["sh", "-c", script], { abort: controller.signal }).catch((error) => error);
  const pid = await eventually(() => /^(\d+)\n/.exec(readFileSync(join(cwd, name), "utf8"))[1]);
  expect(isRunning(pid)).toBe(true);
  const reason = new Error("interrupted");
  controller.abort(reason);
  expect(await outcome).toBe(reason);
  await eventually(() => expect(isRunning(pid)).toBe(false));
});

it("returns though a daemon keeps the pipes open, and leaves it running", async () => {
  const pid = (await run(["sh", "-c", "sleep 100 & echo $!"])).stdout.trim();
  expect(isRunning(pid)).toBe(true);
  process.kill(Number(pid));
});

it("starts nothing after an abort", async () => {
  await expect(run(["touch", "late"], { abort: AbortSignal.abort() })).rejects.toThrow();
  expect(existsSync(join(cwd, "late"))).toBe(false);
});
