import { mkdtemp, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Session } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import type { StageName, StoredResult, StoredSession, StoredStage } from "../../schemas/stored.js";
import { sha256Of } from "../folder/hash.js";
import { stagePath } from "../folder/layout.js";
import { locateRecording } from "../folder/recordings.js";
import { parseStage, readSession } from "../folder/records.js";
import type { Revision } from "../folder/revisions.js";
import { DamagedError, readIfPresent, unlessDamaged } from "../folder/stored-file.js";
import { VERSION } from "../package.js";
import { findSession } from "../scope.js";
import { measuredIn, tracksOf } from "../stages/combine.js";
import { measureTaskOf } from "../stages/measure.js";
import type { Pool } from "../threads/pool.js";
import { differences, resultDifferences } from "./differences.js";

export interface Workplace {
  runDir: string;
  revision: (id: string) => Revision;
  pool: Pool;
  /** For simulated recordings. The run's folder is only read. */
  scratchDir: string;
  /** A further place to look for recordings. */
  recordingsDir?: string;
}

// Printed as it is by --json.

export interface SessionVerdict {
  session: string;
  verdict: "identical" | "different" | "samples_gone";
  /** Where each station's samples came from. */
  samples: Record<string, "recording" | "seed" | "gone">;
  differences: string[];
}

/** The session as the revision that a record was made under has it. */
function settingOf(place: Workplace, record: StoredStage | StoredSession): { revision: Revision; session: Session } {
  const revision = place.revision(record.campaign);
  const session = findSession(revision.campaign, record.session);
  if (!session) throw new DamagedError(`${record.session} is not in the schedule that it is said to be from.`);
  return { revision, session };
}

async function measureAgain(
  place: Workplace,
  measured: StoredStage,
  samples: Parameters<typeof measureTaskOf>[3],
): Promise<StoredResult> {
  const { revision, session } = settingOf(place, measured);
  return place.pool.run("measure", measureTaskOf(revision.campaign, session, measured.station, samples));
}

async function measureFromSeed(place: Workplace, capture: StoredStage, measured: StoredStage): Promise<StoredResult> {
  const { revision, session } = settingOf(place, capture);
  const folder = await mkdtemp(join(place.scratchDir, "capture-"));
  try {
    const task = { campaign: revision.campaign, station: capture.station, session, disposable: true };
    const { path } = await place.pool.run("simulate", { ...task, outputStem: join(folder, "simulated") });
    return await measureAgain(place, measured, { folder, recording: { main: basename(path), files: [] } });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function checkMeasurement(
  place: Workplace,
  capture: StoredStage,
  measured: StoredStage,
  verdict: SessionVerdict,
): Promise<void> {
  const { station, recording } = capture;
  const folder = recording?.files.length ? locateRecording(place.runDir, capture, place.recordingsDir) : undefined;
  verdict.samples[station] = folder ? "recording" : capture.driver === "simulator" ? "seed" : "gone";
  let fresh: StoredResult | undefined;
  if (folder && recording) {
    const altered = await place.pool.run("verify", { folder, recording });
    if (altered) verdict.differences.push(`the recording ${join(folder, altered)} was altered`);
    else fresh = await measureAgain(place, measured, { folder, recording });
  } else if (capture.driver === "simulator") {
    fresh = await measureFromSeed(place, capture, measured);
  }
  const found = fresh && measured.result ? resultDifferences(measured.result, fresh, `${station}.measure`) : [];
  verdict.differences.push(...found);
  if (found.length > 0 && measured.software !== VERSION) {
    verdict.differences.push(`${station} was measured by twinband ${measured.software}, and this is ${VERSION}`);
  }
}

/** The stages that the session was combined from, with any that have changed since noted. */
function stagesOf(runDir: string, stored: StoredSession, verdict: SessionVerdict): StoredStage[] {
  return Object.entries(stored.stages).flatMap(([name, sha256]) => {
    const [station, stage] = name.split(".");
    const bytes = readIfPresent(stagePath(runDir, stored.session, station, stage as StageName));
    if (!bytes || sha256Of(bytes) !== sha256)
      verdict.differences.push(`${name}.json ${bytes ? "was altered" : "is missing"}`);
    return (bytes && unlessDamaged(() => parseStage(bytes.toString(), name))) ?? [];
  });
}

async function check(place: Workplace, sessionId: string, verdict: SessionVerdict): Promise<void> {
  const stored = readSession(place.runDir, sessionId);
  if (stored?.session !== sessionId) throw new DamagedError("session.json is missing, or is another session's");
  const stages = stagesOf(place.runDir, stored, verdict);
  const allDone = stages.every(({ status }) => status === "done");
  if (verdict.differences.length === 0 && (stored.state === "done" ? !allDone : allDone && !stored.retry)) {
    verdict.differences.push(`session.json says ${stored.state}, which its stages do not`);
  }
  const { session } = settingOf(place, stored);
  for (const { capture, measure } of measuredIn(stages)) await checkMeasurement(place, capture, measure, verdict);
  const tracks = tracksOf(session, stages);
  verdict.differences.push(...differences(stored.tracks, JSON.parse(JSON.stringify(tracks)), "session.tracks"));
}

/** Checks every link from a session's samples to what the report reads. */
export async function reproduceSession(place: Workplace, sessionId: string): Promise<SessionVerdict> {
  const verdict: SessionVerdict = { session: sessionId, verdict: "identical", samples: {}, differences: [] };
  try {
    await check(place, sessionId, verdict);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    verdict.differences.push(error.message);
  }
  if (verdict.differences.length > 0) return { ...verdict, verdict: "different" };
  return Object.values(verdict.samples).includes("gone") ? { ...verdict, verdict: "samples_gone" } : verdict;
}
