import { appendFileSync, existsSync, mkdirSync } from "node:fs";
import { type Logger, pino, stdTimeFunctions } from "pino";
import { pathIn } from "./folder/layout.js";

/** Where a run speaks to its operator. */
export interface Terminal {
  line(text: string): void;
  /** Replaces the previous progress text, or clears it. A plain line is printed only when `gist` has changed. */
  progress(state?: { text: string; gist: string }): void;
}

export type Log = Logger;

const PREFIXES: Record<string, string> = { info: "", warn: "warning: ", error: "error: " };
const PLAIN_PROGRESS_MS = 5000;

/** Standard error. Without a terminal there, progress is a plain line now and then. */
export function standardError(): Terminal {
  const { stderr } = process;
  const inPlace = stderr.isTTY && process.env.TERM !== "dumb";
  let shown = "";
  let printed = { gist: "", atMs: Number.NEGATIVE_INFINITY };
  const redraw = (above: string): void =>
    void stderr.write(`\r\x1b[K${above}${shown.slice(0, (stderr.columns || 80) - 1)}`);
  return {
    line: (text) => (inPlace ? redraw(`${text}\n`) : void stderr.write(`${text}\n`)),
    progress({ text, gist } = { text: "", gist: "" }) {
      if (text === shown && inPlace) return;
      shown = text;
      if (inPlace) redraw("");
      else if (text && gist !== printed.gist && performance.now() - printed.atMs >= PLAIN_PROGRESS_MS) {
        printed = { gist, atMs: performance.now() };
        stderr.write(`${text}\n`);
      }
    },
  };
}

/** JSON lines in logs/, a file a day. All but `debug` is also shown. Without a folder, it only shows. */
export function openLog(terminal: Terminal, runDir?: string): Log {
  function write(line: string): void {
    const { level, time, msg } = JSON.parse(line);
    if (level in PREFIXES) terminal.line(PREFIXES[level] + msg);
    // In a folder that is not yet a run's, a log would look like somebody else's file.
    if (runDir === undefined || !existsSync(pathIn(runDir, "manifest"))) return;
    try {
      mkdirSync(pathIn(runDir, "logs"), { recursive: true });
      appendFileSync(pathIn(runDir, "logs", `${time.slice(0, 10)}.jsonl`), line);
    } catch {
      // A full disk must not stop the code that turns a transmitter off.
    }
  }
  const formatters = { level: (level: string) => ({ level }) };
  return pino({ level: "debug", timestamp: stdTimeFunctions.isoTime, formatters }, { write });
}
