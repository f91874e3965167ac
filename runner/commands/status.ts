import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { InputError } from "../../schemas/errors.js";
import { parseQuantity } from "../../schemas/units.js";
import { readStatus, type SessionStatus, type Status } from "../status.js";
import { type OutputOptions, printResult } from "./output.js";

interface StatusFlags extends OutputOptions {
  watch?: boolean;
  since?: string;
  all?: boolean;
}

const LISTED = 10;
const WATCH_MS = 1000;

function listOf(title: string, lines: string[], all: boolean): string[] {
  const shown = all ? lines : lines.slice(-LISTED);
  const heading =
    shown.length < lines.length ? `${title} (the last ${LISTED} of ${lines.length}; --all shows all)` : title;
  return lines.length > 0 ? [`${heading}:`, ...shown.map((line) => `  ${line}`)] : [];
}

function describe(status: Status, all: boolean): string {
  const { campaign, runner, counts, next, healthy, problems } = status;
  const line = ({ session, reason }: SessionStatus): string => (reason ? `${session}  ${reason}` : session);
  const tally = Object.entries(counts).filter(
    ([state, count]) => state === "done" || (count > 0 && !(status.open_ended && state === "pending")),
  );
  return [
    `${campaign}: ${tally.map(([state, count]) => `${count} ${state}`).join(", ")}${status.open_ended ? "; open-ended" : ""}`,
    runner ? `Runner: process ${runner.pid} on ${runner.host}` : "Runner: none",
    ...listOf("Running", status.running.map(line), all),
    ...(next ? [`Next: ${next.session}${status.realtime ? `, on air at ${next.slot_start_utc}` : ""}`] : []),
    ...listOf("Missed", status.missed.map(line), all),
    ...listOf("Failed", status.failed.map(line), all),
    ...listOf("Skipped", status.skipped.map(line), all),
    ...listOf(
      "Warnings",
      status.warnings.map(({ session, warning }) => `${session}  ${warning}`),
      all,
    ),
    healthy ? "Healthy." : `Not healthy. ${problems.join(" ")}`,
  ].join("\n");
}

/** Shows each change until the runner has gone. With --json, the changes go to standard error. */
async function watch(read: () => Status, flags: StatusFlags): Promise<Status> {
  const stream = flags.json ? process.stderr : process.stdout;
  const clear = stream.isTTY && process.env.TERM !== "dumb" ? "\x1b[H\x1b[2J" : "";
  for (let shown = ""; ; ) {
    const startMs = performance.now();
    const status = read();
    // A reader that has gone away ends it too.
    if (!status.runner || stream.destroyed) {
      if (shown) stream.write(clear);
      return status;
    }
    const text = describe(status, flags.all ?? false);
    if (text !== shown) stream.write(`${clear}${text}\n\n`);
    shown = text;
    // A long run takes a while to read, and watching should not load its host.
    await sleep(Math.max(WATCH_MS, 10 * (performance.now() - startMs)));
  }
}

export function define(command: Command): void {
  command
    .argument("<run>", "the run's folder")
    .option("--watch", "keep showing it until the runner ends")
    .option("--since <duration>", "let only sessions this recent, such as 24h, decide the exit status")
    .option("--all", "list every missed, failed and skipped session")
    .addHelpText(
      "after",
      "\nExits with 1 if sessions were missed or failed, or remain with no runner.\n\nExample:\n  twinband status runs/january --since 24h",
    )
    .action(async (runDir: string, flags: StatusFlags) => {
      const sinceS = flags.since === undefined ? undefined : parseQuantity(flags.since, "time");
      if (sinceS !== undefined && sinceS <= 0)
        throw new InputError(`--since must be a positive duration, not ${flags.since}.`);
      const read = (): Status => readStatus(runDir, { nowMs: Date.now(), sinceS });
      const status = flags.watch ? await watch(read, flags) : read();
      printResult(flags, status, () => describe(status, flags.all ?? false));
      if (!status.healthy) process.exitCode = 1;
    });
}
