import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isTrackFlagged } from "../../reports/track.js";
import { keepOf } from "../../schemas/campaign/operation.js";
import type { Session } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import type { StoredStage } from "../../schemas/stored.js";
import { pathIn, recordingDir } from "../folder/layout.js";
import { bytesIn } from "../folder/recordings.js";
import { findStage } from "../folder/records.js";
import { namesIn } from "../folder/stored-file.js";
import { findSession, trackEndOf } from "../scope.js";
import { takingTurns } from "../waiting.js";
import { summaryOf } from "./combine.js";
import { currentMeasurement } from "./measure.js";
import type { Site } from "./site.js";

/** "needed" until the result is on the disk. Then "flagged" if the recording is worth a look. */
function standingOf(site: Site, session: Session, capture: StoredStage): "needed" | "flagged" | "clean" {
  if (capture.status !== "done") {
    // What a failed capture left will never give a result, unless the sampler can still be armed again.
    const isOver = capture.status !== "started" && site.clock.nowMs() > trackEndOf(session) * 1000;
    return isOver ? "flagged" : "needed";
  }
  const result = currentMeasurement(site, session, capture)?.result;
  if (!result) return "needed";
  return isTrackFlagged(summaryOf(session, capture, result), session.trackS) ? "flagged" : "clean";
}

/** Applies `operation.keep` and `keep_at_most` to recordings/. Borrowed recordings are never there. */
export class Retention {
  private readonly inTurn = takingTurns();
  /** The sizes of the kept recordings that the cap may take, by folder. Names sort by time. */
  private readonly kept = new Map<string, number>();

  constructor(private readonly site: Site) {}

  private get keepsEverything(): boolean {
    const { operation, stations } = this.site.revision.campaign;
    return (
      operation.keepAtMostBytes === undefined &&
      stations.every(({ sampler }) => keepOf(operation, sampler?.driver) === "all")
    );
  }

  private async remove(folder: string): Promise<void> {
    await rm(folder, { recursive: true, force: true });
    this.kept.delete(folder);
    this.site.log.debug({ event: "deleted", folder }, `Deleted ${folder}`);
  }

  private async decide(session: Session, station: string): Promise<void> {
    const { operation } = this.site.revision.campaign;
    const { keepAtMostBytes } = operation;
    const folder = recordingDir(this.site.runDir, session.id, station);
    const capture = existsSync(folder) && findStage(this.site.runDir, session.id, station, "capture");
    if (!capture) return;
    const standing = standingOf(this.site, session, capture);
    if (standing === "needed") return;
    const keep = keepOf(operation, capture.driver);
    if (keep === "none" || (keep === "flagged" && standing === "clean")) return this.remove(folder);
    if (keepAtMostBytes === undefined) return;
    this.kept.set(folder, bytesIn(folder));
    let totalBytes = [...this.kept.values()].reduce((sum, bytes) => sum + bytes, 0);
    for (const oldest of [...this.kept.keys()].sort()) {
      if (totalBytes <= keepAtMostBytes) break;
      totalBytes -= this.kept.get(oldest) ?? 0;
      await this.remove(oldest);
    }
  }

  /** Call it when a station's work on a session has ended. It never rejects. */
  async release(session: Session, station: string): Promise<void> {
    if (this.keepsEverything) return;
    await this.inTurn(() => this.decide(session, station)).catch((error) =>
      this.site.log.warn({ session: session.id, station }, `Cannot tidy recordings: ${messageOf(error)}`),
    );
  }

  /** Catches up after a crash or a change of the settings, and learns what the kept recordings take. */
  async sweep(abort: AbortSignal): Promise<void> {
    if (this.keepsEverything) return;
    const { runDir, revision } = this.site;
    for (const name of namesIn(pathIn(runDir, "recordings"))) {
      await nextTurn();
      if (abort.aborted) return;
      const [sessionId, station] = name.split(".");
      const session = findSession(revision.campaign, sessionId);
      if (session?.stations.includes(station)) await this.release(session, station);
    }
  }
}
