import { randomUUID } from "node:crypto";
import { mkdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { isInstrument } from "../../schemas/campaign/lookup.js";
import type { Session } from "../../schemas/campaign/types.js";
import type { StoredStage } from "../../schemas/stored.js";
import { sleepUntil } from "../clock.js";
import { makeFolder } from "../folder/atomic.js";
import { pathIn, recordingDir } from "../folder/layout.js";
import { borrowedHasChanged, locateRecording } from "../folder/recordings.js";
import { findStage } from "../folder/records.js";
import { captureEndOf, captureLengthS } from "../scope.js";
import { captureWithInstrument, sealCaptured } from "./capture-instrument.js";
import { type CaptureJob, isLate, recordingOf, requestOf, type StationSampler, seal } from "./capture-job.js";
import { checkFreeSpace } from "./disk.js";
import { currentMeasurement } from "./measure.js";
import { CAME_TOO_LATE, recorderFor } from "./outcome.js";
import type { Site } from "./site.js";

/** In real time, how long another program is given to close a file that `files` is to read. */
const FILE_CLOSING_S = 2;

async function simulate(job: CaptureJob): Promise<StoredStage> {
  const { site, session, station, settings, folder } = job;
  const { campaign } = site.revision;
  await checkFreeSpace(site, settings, captureLengthS(session));
  const disposable = campaign.operation.keep === "none";
  // Made aside, so that no reader on shared storage meets half a recording.
  const scratch = pathIn(site.runDir, "scratch", randomUUID());
  try {
    await mkdir(scratch, { recursive: true });
    const outputStem = join(scratch, basename(folder));
    const { path, warnings } = await site.pool.run("simulate", { campaign, station, session, outputStem, disposable });
    await rm(folder, { recursive: true, force: true });
    await makeFolder(dirname(folder));
    await rename(scratch, folder);
    const recording = { main: basename(path), files: [] };
    return await job.record({
      status: "done",
      warnings,
      recording: disposable ? recording : await seal(job, recording),
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** It keeps an instrument's hours, and makes the samples once the time that they stand for has passed. */
async function simulateInRealTime(job: CaptureJob): Promise<StoredStage> {
  if (isLate(job)) return job.record(CAME_TOO_LATE);
  await sleepUntil(job.site.clock, captureEndOf(job.session) * 1000, job.abort);
  return simulate(job);
}

async function borrow(job: CaptureJob): Promise<StoredStage> {
  const { site, session, abort } = job;
  if (site.realtime) await sleepUntil(site.clock, (captureEndOf(session) + FILE_CLOSING_S) * 1000, abort);
  const capture = await (await job.driver.get()).capture(requestOf(job), abort);
  return job.record({
    status: "done",
    warnings: capture.warnings,
    recording: await seal(job, recordingOf(job, capture)),
  });
}

/** Whether what an earlier capture with the same inputs left is all that the measure stage needs. */
function isEnough({ site, session }: CaptureJob, earlier: StoredStage): boolean {
  if (borrowedHasChanged(site.runDir, earlier)) return false;
  if (currentMeasurement(site, session, earlier)) return true;
  return Boolean(earlier.recording?.files.length && locateRecording(site.runDir, earlier));
}

/**
 * Gets a station's recording of one session. What happened at an instrument is stored, and final. A simulated or
 * borrowed recording can be tried again, so a failure there is thrown.
 */
export async function capture(
  site: Site,
  sampler: StationSampler,
  session: Session,
  abort: AbortSignal,
): Promise<StoredStage> {
  const { station, settings } = sampler;
  const { driver } = settings;
  const inputs = site.inputs.capture(session, station);
  const record = recorderFor(site, { session, station, stage: "capture", driver, inputs });
  const job: CaptureJob = {
    ...sampler,
    site,
    session,
    record,
    abort,
    folder: recordingDir(site.runDir, session.id, station),
  };
  const earlier = findStage(site.runDir, session.id, station, "capture");

  if (earlier?.status === "done" && (isInstrument(earlier.driver) || isInstrument(driver)))
    return sealCaptured(job, earlier);
  if (isInstrument(driver)) return isLate(job) ? (earlier ?? record(CAME_TOO_LATE)) : captureWithInstrument(job);
  const same = earlier?.status === "done" && earlier.inputs === inputs ? earlier : undefined;
  if (same && isEnough(job, same)) return same;
  if (driver === "files") {
    return borrow(job).catch((error) => {
      // A recording that was measured and has since been put away leaves its measurement standing.
      if (same && !locateRecording(site.runDir, same)) return same;
      throw error;
    });
  }
  if (earlier?.status === "missed") return earlier;
  return site.realtime && !earlier ? simulateInRealTime(job) : simulate(job);
}
