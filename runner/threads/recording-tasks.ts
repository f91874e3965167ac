import { stat } from "node:fs/promises";
import { join, relative } from "node:path";
import { openRecording } from "../../drivers/recordings/open.js";
import { writeSigmf } from "../../drivers/recordings/sigmf-writer.js";
import type { Recording, RecordingOptions } from "../../drivers/recordings/types.js";
import { measure } from "../../dsp/receiver/measure.js";
import type { ReceiverSettings } from "../../dsp/receiver/types.js";
import type { Session } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import type { StoredRecording, StoredResult } from "../../schemas/stored.js";
import { isoOf } from "../../schemas/time.js";
import { sync } from "../folder/atomic.js";
import { sha256OfFile } from "../folder/hash.js";

interface RecordingTask {
  folder: string;
  recording: StoredRecording;
  /** What the campaign declares of the sampler's own files. */
  options: RecordingOptions;
}

async function withRecording<T>(
  { folder, recording, options }: RecordingTask,
  use: (opened: Recording) => Promise<T>,
): Promise<T> {
  const opened = await openRecording(join(folder, recording.main), recording.copied_with ? {} : options);
  return use(opened).finally(() => opened.close());
}

/** The copy's name, or nothing where a copy would lose channels or the traces of damage. */
function copyAsSigmf(task: RecordingTask, stem: string): Promise<string | undefined> {
  return withRecording(task, async (source) => {
    const { kind, channels, channelCount, startUnixS } = source;
    if (kind === "sigmf" || channels.length < channelCount || startUnixS === undefined) return undefined;
    const description = `Copied by twinband from a ${kind} recording`;
    const path = await writeSigmf(join(task.folder, stem), source, { startUnixS, description });
    return source.warnings.length === 0 ? relative(task.folder, path) : undefined;
  });
}

export interface CopyOrder {
  stem: string;
  /** The hash of the settings that `options` come from. */
  reading: string;
}

/** Hashes a recording and puts it on the disk. With `copy` it is first copied to SigMF, if that loses nothing. */
export async function sealRecording(task: RecordingTask & { copy?: CopyOrder }): Promise<StoredRecording> {
  const { folder, copy } = task;
  // Without room for a copy, the sampler's own file does as well.
  const main = copy && (await copyAsSigmf(task, copy.stem).catch(() => undefined));
  const recording = main ? { ...task.recording, main, copied_with: copy.reading } : task.recording;
  const files: StoredRecording["files"] = [];
  for (const path of await withRecording({ ...task, recording }, async (opened) => opened.files)) {
    const { size, mtimeMs } = await stat(path);
    if (!recording.borrowed) await sync(path);
    const modified_ms = recording.borrowed && mtimeMs;
    files.push({ name: relative(folder, path), bytes: size, sha256: await sha256OfFile(path), modified_ms });
  }
  if (!recording.borrowed) await sync(folder);
  return { ...recording, files };
}

export interface MeasureTask extends RecordingTask {
  session: Session;
  settings: ReceiverSettings;
}

export function measureRecording(task: MeasureTask): Promise<StoredResult> {
  const { trackStartUnixS, trackS } = task.session;
  return withRecording(task, async (opened) => {
    const { startUnixS = trackStartUnixS, samples = Number.POSITIVE_INFINITY, format } = opened;
    const offsetS = startUnixS - trackStartUnixS + format.startFractionS;
    if (offsetS >= trackS || offsetS + samples / format.sampleRateHz <= 0) {
      throw new InputError(
        `${task.recording.main} starts at ${isoOf(startUnixS)} and holds nothing of the track, which starts at ${isoOf(trackStartUnixS)}.`,
      );
    }
    const measurement = await measure(opened, task.settings);
    const warnings = [...opened.warnings, ...measurement.warnings];
    // Through JSON, so that a fresh result is equal to a stored one.
    return JSON.parse(JSON.stringify({ first_sample_offset_s: offsetS, measurement: { ...measurement, warnings } }));
  });
}
