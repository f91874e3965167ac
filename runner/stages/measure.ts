import { recordingOptionsOf } from "../../drivers/recordings/open.js";
import { isInstrument, stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Session } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import type { StoredRecording, StoredResult, StoredStage } from "../../schemas/stored.js";
import { locateRecording } from "../folder/recordings.js";
import { findStage } from "../folder/records.js";
import { receiverSettings } from "../receiver-settings.js";
import { partnerOf } from "../scope.js";
import type { MeasureTask } from "../threads/recording-tasks.js";
import { readingOf } from "./inputs.js";
import { bookingsHeardIn, stationsOf } from "./on-air.js";
import { recorderFor } from "./outcome.js";
import type { Site } from "./site.js";

/** The stored measurement of this very capture with today's settings, if there is one. */
export function currentMeasurement(site: Site, session: Session, capture: StoredStage): StoredStage | undefined {
  const stored = findStage(site.runDir, session.id, capture.station, "measure");
  return stored?.inputs === site.inputs.measure(session, capture) ? stored : undefined;
}

export function measureTaskOf(
  campaign: Campaign,
  session: Session,
  station: string,
  samples: { folder: string; recording: StoredRecording },
): MeasureTask {
  const { sampler } = stationOf(campaign, station);
  const onAirIds = stationsOf(bookingsHeardIn(campaign, session));
  return {
    ...samples,
    session,
    options: sampler ? recordingOptionsOf(sampler, session.trackStartUnixS) : {},
    settings: receiverSettings(campaign, station, partnerOf(session, station), onAirIds),
  };
}

/** Measures a capture, unless that has been done. Where that cannot be done again, the earlier measurement stands. */
export async function measure(site: Site, session: Session, capture: StoredStage): Promise<StoredStage> {
  const { runDir, pool, revision, log } = site;
  const { station, recording, driver } = capture;
  const inputs = site.inputs.measure(session, capture);
  const earlier = findStage(runDir, session.id, station, "measure");
  if (earlier?.inputs === inputs) return earlier;
  const folder = locateRecording(runDir, capture);
  if (!folder || !recording) {
    if (earlier && driver !== "simulator") return earlier;
    throw new Error(`the recording ${recording?.main} is gone`);
  }
  let result: StoredResult;
  try {
    // The first measurement follows on the hashing. A later one may come years after.
    const altered = earlier && (await pool.run("verify", { folder, recording }));
    if (altered) throw new InputError(`${altered} was altered after it was recorded`);
    result = await pool.run("measure", measureTaskOf(revision.campaign, session, station, { folder, recording }));
  } catch (error) {
    // Such as a new sample rate, which the old recordings contradict.
    if (!earlier || !isInstrument(driver) || !(error instanceof InputError)) throw error;
    log.warn(
      { session: session.id, station },
      `${session.id} ${station} keeps its earlier measurement: ${error.message}`,
    );
    return earlier;
  }
  const warnings =
    recording.copied_with && recording.copied_with !== readingOf(revision.campaign, station)
      ? [
          "the recording is a SigMF copy, so later edits of the sampler's format, rate, channels or start do not reach it.",
        ]
      : [];
  return recorderFor(site, { session, station, stage: "measure", inputs })({ status: "done", warnings, result });
}
