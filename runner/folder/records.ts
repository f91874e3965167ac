import { rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { validate as validateSession } from "../../schemas/generated/stored-session.validator.js";
import { validate as validateStage } from "../../schemas/generated/stored-stage.validator.js";
import type { StageName, StoredSession, StoredStage } from "../../schemas/stored.js";
import { makeFolder, writeAtomically } from "./atomic.js";
import { sha256Of } from "./hash.js";
import { pathIn, sessionPath, stagePath } from "./layout.js";
import { namesIn, parseStored, readIfPresent, readStored, unlessDamaged } from "./stored-file.js";

export function textOf(record: StoredStage | StoredSession): string {
  return `${JSON.stringify(record)}\n`;
}

/** The sessions that have a folder, in order of time. */
export function storedSessionIds(runDir: string): string[] {
  return namesIn(pathIn(runDir, "sessions"))
    .flatMap((day) => namesIn(pathIn(runDir, "sessions", day)))
    .filter((name) => /^\d{8}T\d{6}Z-\w+-\w+$/.test(name));
}

export function readSession(runDir: string, sessionId: string): StoredSession | undefined {
  return readStored<StoredSession>(sessionPath(runDir, sessionId), validateSession);
}

export function parseStage(text: string, name: string): StoredStage {
  return parseStored<StoredStage>(text, name, validateStage);
}

/** Nothing if the stage has no file, or a damaged one. */
export function findStage(
  runDir: string,
  sessionId: string,
  station: string,
  stage: StageName,
): StoredStage | undefined {
  return unlessDamaged(() => readStored<StoredStage>(stagePath(runDir, sessionId, station, stage), validateStage));
}

async function keepSuperseded(runDir: string, sessionId: string, path: string, bytes: Buffer): Promise<void> {
  const folder = pathIn(runDir, "superseded", sessionId);
  await makeFolder(folder);
  await writeAtomically(join(folder, `${basename(path, ".json")}.${sha256Of(bytes).slice(0, 12)}.json`), bytes);
}

async function store(
  runDir: string,
  path: string,
  record: StoredStage | StoredSession,
  keepsEarlier: boolean,
): Promise<void> {
  const text = textOf(record);
  const earlier = readIfPresent(path);
  if (earlier?.toString() === text) return;
  if (earlier && keepsEarlier) await keepSuperseded(runDir, record.session, path, earlier);
  await makeFolder(dirname(path));
  await writeAtomically(path, text);
}

/** Stores a stage. What it replaces is kept, unless that was a step on the way to this. */
export async function storeStage(runDir: string, record: StoredStage): Promise<void> {
  const { session, station, stage, inputs } = record;
  const path = stagePath(runDir, session, station, stage);
  // A file that could not be read back would be a result lost.
  parseStage(textOf(record), `The new ${path}`);
  const earlier = findStage(runDir, session, station, stage);
  const isStep = earlier?.inputs === inputs && !earlier.result && !earlier.recording?.files.length;
  await store(runDir, path, record, !isStep);
}

export async function storeSession(runDir: string, record: StoredSession): Promise<void> {
  const path = sessionPath(runDir, record.session);
  parseStored(textOf(record), `The new ${path}`, validateSession);
  await store(runDir, path, record, true);
}

/** Takes a session's outcome out of the results, and keeps it. Its stages stay. */
export async function supersedeSession(runDir: string, sessionId: string): Promise<void> {
  const path = sessionPath(runDir, sessionId);
  const bytes = readIfPresent(path);
  if (!bytes) return;
  await keepSuperseded(runDir, sessionId, path, bytes);
  await rm(path);
}
