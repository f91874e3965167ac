import { basename, dirname, join, relative, resolve, sep } from "node:path";
import type { Capture, CaptureRequest, Sampler } from "../../drivers/instruments.js";
import { recordingOptionsOf } from "../../drivers/recordings/open.js";
import type { SamplerSettings } from "../../schemas/campaign/sampler.js";
import type { Session } from "../../schemas/campaign/types.js";
import type { StoredRecording } from "../../schemas/stored.js";
import { captureLengthS } from "../scope.js";
import type { CopyOrder } from "../threads/recording-tasks.js";
import type { Turns } from "../waiting.js";
import type { Recorder } from "./outcome.js";
import type { LazyDriver, Site } from "./site.js";

/** A sampler must be armed at least this long before its 1 PPS. */
const LEAST_LEAD_MS = 100;

export interface StationSampler {
  station: string;
  settings: SamplerSettings;
  driver: LazyDriver<Sampler>;
  /** One session at a time. */
  inTurn: Turns;
}

/** One capture, with any kind of sampler. */
export interface CaptureJob extends StationSampler {
  site: Site;
  session: Session;
  /** For this capture's files alone. */
  folder: string;
  record: Recorder;
  abort: AbortSignal;
}

export function isLate({ site, session }: CaptureJob): boolean {
  return site.clock.nowMs() + LEAST_LEAD_MS > session.trackStartUnixS * 1000;
}

export function requestOf({ session, folder }: CaptureJob): CaptureRequest {
  const outputStem = join(folder, basename(folder));
  return { startUnixS: session.trackStartUnixS, durationS: captureLengthS(session), outputStem, onAir: [] };
}

/** A file outside the capture's own folder is not ours to move or delete, whatever the driver says. */
export function recordingOf({ site, folder }: CaptureJob, { path, borrowed }: Capture): StoredRecording {
  if (!borrowed && resolve(path).startsWith(folder + sep)) return { main: relative(folder, path), files: [] };
  const home = dirname(resolve(path));
  return {
    borrowed: { folder: home, folder_from_run: relative(site.runDir, home) },
    main: basename(path),
    files: [],
  };
}

export function seal(job: CaptureJob, recording: StoredRecording, copy?: CopyOrder): Promise<StoredRecording> {
  const options = recordingOptionsOf(job.settings, job.session.trackStartUnixS);
  return job.site.pool.run("seal", { folder: recording.borrowed?.folder ?? job.folder, recording, options, copy });
}
