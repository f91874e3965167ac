import { messageOf } from "../../schemas/errors.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** A laboratory's driver may leave a timer or a socket that would keep the process alive. */
const EXIT_AFTER_MS = 1000;

class StopSignal extends Error {}

/**
 * Runs a command that may have a transmitter on. No signal that can be caught, however often it comes, and no
 * stray exception ends the process before `work` has cleaned up: each only aborts it.
 */
export async function withOrderlyStop(work: (abort: AbortSignal) => Promise<void>): Promise<void> {
  const stopping = new AbortController();
  const hadTerminal = process.stdout.isTTY || process.stderr.isTTY;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      // Node undoes nohup. With no terminal to lose, a hang-up is not a request to stop.
      if (signal === "SIGHUP" && !hadTerminal) return;
      const again = stopping.signal.aborted;
      stopping.abort(new StopSignal(`stopped by ${signal}`));
      process.stderr.write(again ? "\nStill stopping, which must not be cut short.\n" : `\nStopping on ${signal}.\n`);
    });
  }
  process.on("uncaughtException", (error) =>
    stopping.abort(new Error(`Stopped by an error: ${messageOf(error)}`, { cause: error })),
  );
  try {
    await work(stopping.signal);
    if (!(stopping.signal.reason instanceof StopSignal)) stopping.signal.throwIfAborted();
  } finally {
    setTimeout(() => process.stdout.write("", () => process.exit()), EXIT_AFTER_MS).unref();
  }
}
