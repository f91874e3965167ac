// Sets a sampler's recording against the capture that was asked for. Only its headers are read.
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { InputError } from "../../schemas/errors.js";
import { isoOf } from "../../schemas/time.js";
import { durationOf } from "./damage.js";
import { isoOfInstant } from "./instant.js";
import { openRecording, recordingOptionsOf } from "./open.js";
import type { RecordingKind } from "./types.js";

/** A recording with less of the track gives no reading. */
const LEAST_USEFUL_S = 1;
/** Shorter shortfalls are a recorder's rounding to its buffers. */
const SLACK_S = 0.01;

interface Wanted {
  startUnixS: number;
  durationS: number;
}

interface Extent {
  path: string;
  kind: RecordingKind;
  bits: number;
  startIso: string;
  /** From the track's start to the first sample. */
  fromS: number;
  lengthS: number;
}

/** Throws if the recording cannot be read, or contradicts the sampler's rate, type or centre frequency. */
async function extentOf(path: string, sampler: Sampling, trackStartUnixS: number): Promise<Extent> {
  const recording = await openRecording(path, recordingOptionsOf(sampler, trackStartUnixS));
  await recording.close();
  const { kind, format, samples, startUnixS = trackStartUnixS } = recording;
  if (samples === undefined) throw new InputError(`${path} is not an ordinary file.`);
  return {
    path,
    kind,
    bits: format.bits,
    startIso: isoOfInstant({ unixS: startUnixS, fractionS: format.startFractionS }),
    fromS: startUnixS - trackStartUnixS + format.startFractionS,
    lengthS: samples / format.sampleRateHz,
  };
}

/** A sampler whose clock is a second off would move every reading to another epoch, and nothing later could tell. */
function checkPunctual({ path, startIso, fromS }: Extent, sampler: Sampling, trackStartUnixS: number): void {
  const lateS = fromS - sampler.startOffsetS;
  if (Math.abs(lateS) < 1) return;
  throw new InputError(
    `${path} starts at ${startIso}, ${durationOf(Math.abs(lateS))} ${lateS > 0 ? "later" : "earlier"} than asked for ` +
      `the track of ${isoOf(trackStartUnixS)}. Check the sampler's clock, and its lead_time and start_offset.`,
  );
}

/** Returns what falls short, and throws if nothing of use is left. */
function checkCoverage(
  { path, bits, startIso, fromS, lengthS }: Extent,
  sampler: Sampling,
  { startUnixS, durationS }: Wanted,
): string[] {
  const untilS = fromS + lengthS;
  if (Math.min(untilS, durationS) - Math.max(fromS, 0) < Math.min(LEAST_USEFUL_S, durationS / 2)) {
    throw new InputError(
      `${path} holds ${durationOf(lengthS)} from ${startIso}, but ${durationS} s from ${isoOf(startUnixS)} are wanted.`,
    );
  }
  const warnings: string[] = [];
  if (fromS >= Math.max(sampler.startOffsetS, 0) + 1) {
    warnings.push(`The recording starts ${durationOf(fromS)} after the track does.`);
  }
  if (untilS < durationS - SLACK_S && (lengthS < durationS - SLACK_S || fromS < sampler.startOffsetS)) {
    warnings.push(`The recording is short: it ends ${durationOf(untilS)} into a capture of ${durationS} s.`);
  }
  if (sampler.bits !== undefined && sampler.bits !== bits) {
    warnings.push(`The recording has ${bits}-bit samples, but the campaign declares ${sampler.bits} bits.`);
  }
  return warnings;
}

/** Throws if the recording is of no use. One that is borrowed was not made to order, and may start at any time. */
export async function checkRecording(
  { path, borrowed }: { path: string; borrowed: boolean },
  sampler: Sampling,
  wanted: Wanted,
): Promise<Extent & { shortfalls: string[] }> {
  const extent = await extentOf(path, sampler, wanted.startUnixS);
  if (!borrowed) checkPunctual(extent, sampler, wanted.startUnixS);
  return { ...extent, shortfalls: checkCoverage(extent, sampler, wanted) };
}
