import { rm } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Capture } from "../../drivers/instruments.js";
import type { StoredStage } from "../../schemas/stored.js";
import { sleepUntil } from "../clock.js";
import { makeFolder } from "../folder/atomic.js";
import { storeStage } from "../folder/records.js";
import { namesIn } from "../folder/stored-file.js";
import { captureEndOf, trackEndOf } from "../scope.js";
import { before } from "../waiting.js";
import { type CaptureJob, isLate, recordingOf, requestOf, seal } from "./capture-job.js";
import { checkFreeSpace } from "./disk.js";
import { readingOf } from "./inputs.js";
import { bookingsHeardIn, previousSession } from "./on-air.js";
import { outcomeOfError, TooLateError } from "./outcome.js";

/** After the capture's end and the driver's own time-out, a sampler that has not answered is given up. */
const OVERTIME_S = 60;

const tooLate = (): Error => new TooLateError("the sampler could not be armed by the track's start");

async function arm(job: CaptureJob): Promise<Capture> {
  const { site, session, settings, folder } = job;
  const { campaign } = site.revision;
  if (isLate(job)) throw tooLate();
  const request = requestOf(job);
  for (const booking of bookingsHeardIn(campaign, session)) {
    request.onAir.push({ ...booking, waveform: await site.pool.waveform(campaign, booking.station) });
  }
  await checkFreeSpace(site, settings, request.durationS);
  await rm(folder, { recursive: true, force: true });
  await makeFolder(folder);
  await job.record({ status: "started" });
  const overtimeS = OVERTIME_S + ("timeoutS" in settings ? settings.timeoutS : 0);
  const error = new Error(`the sampler had not finished ${overtimeS} s after the capture's end`);
  const deadline = { clock: site.clock, unixMs: (captureEndOf(session) + overtimeS) * 1000, error };
  return before(deadline, job.abort, async (signal) => {
    const sampler = await job.driver.get();
    if (isLate(job)) throw tooLate();
    return sampler.capture(request, signal);
  });
}

async function armAndRecord(job: CaptureJob): Promise<StoredStage> {
  let capture: Capture;
  try {
    capture = await arm(job);
  } catch (error) {
    // Stopped before its second, the capture can still be armed by the next start.
    if (job.abort.aborted && !isLate(job)) throw error;
    return job.record(outcomeOfError(error));
  }
  // Stored before it is hashed, so that a crash in between loses nothing.
  return job.record({ status: "done", warnings: capture.warnings, recording: recordingOf(job, capture) });
}

/** Hashes an instrument's recording, as SigMF if it may be kept. The sampler is free meanwhile. */
export async function sealCaptured(job: CaptureJob, capture: StoredStage): Promise<StoredStage> {
  const { site, folder } = job;
  const { recording: raw } = capture;
  if (!raw || raw.files.length > 0) return capture;
  const { campaign } = site.revision;
  const copy = { stem: `${basename(folder)}.copy`, reading: readingOf(campaign, job.station) };
  const recording = await seal(job, raw, raw.borrowed || campaign.operation.keep === "none" ? undefined : copy);
  const sealed = { ...capture, recording };
  await storeStage(site.runDir, sealed);
  const spare = recording.copied_with ? [raw.main] : namesIn(folder).filter((name) => name.startsWith(copy.stem));
  for (const name of spare) await rm(join(folder, name), { force: true });
  return sealed;
}

export async function captureWithInstrument(job: CaptureJob): Promise<StoredStage> {
  const { site, session, station, abort } = job;
  const { campaign } = site.revision;
  // Waiting for the previous track's end keeps the turns in order of time.
  const previous = previousSession(campaign, session, station);
  const aheadUnixS = session.trackStartUnixS - campaign.operation.prepareAheadS;
  await sleepUntil(site.clock, Math.max(aheadUnixS, previous ? trackEndOf(previous) : 0) * 1000, abort);
  return sealCaptured(job, await job.inTurn(() => armAndRecord(job)));
}
