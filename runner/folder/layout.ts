import { join } from "node:path";
import type { StageName } from "../../schemas/stored.js";

/** Everything that twinband puts at the top of a run's folder. */
export const ENTRIES = {
  manifest: "run.json",
  lock: "lock",
  campaigns: "campaigns",
  sessions: "sessions",
  superseded: "superseded",
  recordings: "recordings",
  scratch: "scratch",
  instruments: "instruments",
  hooks: "hooks",
  logs: "logs",
  report: "report",
} as const;

export function pathIn(runDir: string, entry: keyof typeof ENTRIES, ...names: string[]): string {
  return join(runDir, ENTRIES[entry], ...names);
}

/** A session's id begins with its day, which keeps a year's folders small. */
export function sessionDir(runDir: string, sessionId: string): string {
  return pathIn(runDir, "sessions", sessionId.slice(0, 8), sessionId);
}

export function sessionPath(runDir: string, sessionId: string): string {
  return join(sessionDir(runDir, sessionId), "session.json");
}

export function stagePath(runDir: string, sessionId: string, station: string, stage: StageName): string {
  return join(sessionDir(runDir, sessionId), `${station}.${stage}.json`);
}

export function recordingDir(runDir: string, sessionId: string, station: string): string {
  return pathIn(runDir, "recordings", `${sessionId}.${station}`);
}
