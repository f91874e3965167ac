import { LIMITS } from "../../../schemas/limits.js";
import type { Instant } from "../../../schemas/time.js";
import { type DamageLog, durationOf } from "../damage.js";
import { secondsBetween, shifted } from "../instant.js";
import { type Stretch, stepBytesOf } from "../payload.js";
import type { SigmfCapture, SigmfMeta } from "./meta.js";

/** A datetime with this many decimals may have been rounded. One with fewer, such as 02.5, is taken as exact. */
const ROUNDED_DECIMALS = 3;
/** Finer than any time stamp, and coarser than the arithmetic's rounding over a day. */
const EXACT_S = 5e-11;

export interface Timeline {
  start?: Instant;
  stretches: Stretch[];
}

/** The latest captures that gave a count and a time, each with the sample at which it was placed. */
interface Anchors {
  index: { value: number; sample: number };
  time?: { value: Instant; sample: number; roundingS: number };
}

/** Where a capture goes, or why it and the rest cannot be placed. */
type Placement = { sample: number; doubt?: string } | { fault: string };

function roundingOf({ decimals }: { decimals: number }): number {
  return decimals >= ROUNDED_DECIMALS ? Math.max(10 ** -decimals, EXACT_S) : EXACT_S;
}

/** `next` is the sample that would follow the previous capture without a gap. */
function place({ globalIndex, time }: SigmfCapture, next: number, anchors: Anchors, rateHz: number): Placement {
  const counted = globalIndex === undefined ? undefined : anchors.index.sample + (globalIndex - anchors.index.value);
  const sample = counted ?? next;
  if (!time || !anchors.time) return { sample };
  const timed = anchors.time.sample + secondsBetween(anchors.time.value, time) * rateHz;
  const lateS = (timed - sample) / rateHz;
  const roundingS = Math.max(roundingOf(time), anchors.time.roundingS);
  const amount = durationOf(Math.abs(lateS));
  // Rounding moves a time by less than a whole step of its last decimal.
  if (Math.abs(lateS) < 0.999 * roundingS) {
    const doubtful = counted === undefined && Math.abs(timed - sample) >= 0.5;
    return { sample, doubt: doubtful ? `core:datetime is off by ${amount}, which is taken for rounding` : undefined };
  }
  if (counted !== undefined) return { fault: `core:datetime and core:global_index disagree by ${amount}` };
  if (Math.abs(timed - Math.round(timed)) / rateHz > Math.min(roundingS, 1e-9)) {
    return { fault: `core:datetime jumps by ${amount}, which is not a whole number of samples` };
  }
  return { sample: Math.round(timed) };
}

function faultOf(sample: number, next: number, rateHz: number): string | undefined {
  if (sample < next) return `time runs back by ${durationOf((next - sample) / rateHz)}`;
  const tooFar = sample - next > LIMITS.recordingGapS * rateHz || !Number.isSafeInteger(sample);
  return tooFar ? "time jumps by more than a day" : undefined;
}

/** Places the captures in the data file and in time. The first capture's first sample is sample 0. */
export function timelineOf(meta: SigmfMeta, rateHz: number, dataBytes: number, log: DamageLog): Timeline {
  const { captures } = meta;
  const [first] = captures;
  const stepBytes = stepBytesOf(meta.encoding, meta.channelCount);
  const endBytes = dataBytes - meta.trailingBytes;
  const anchors: Anchors = { index: { value: first.globalIndex ?? first.sampleStart, sample: 0 } };
  const timeline: Timeline = { stretches: [] };
  if (first.sampleStart > 0) log.warn(`The ${first.sampleStart} samples before the first capture are left out.`);
  let headerBytes = 0;
  let next = 0;
  for (const [index, capture] of captures.entries()) {
    headerBytes += capture.headerBytes;
    const position = headerBytes + capture.sampleStart * stepBytes;
    const placement = place(capture, next, anchors, rateHz);
    const retuned = meta.encoding.complex && (capture.frequencyHz ?? first.frequencyHz) !== first.frequencyHz;
    let fault = "fault" in placement ? placement.fault : faultOf(placement.sample, next, rateHz);
    if (retuned) fault = "core:frequency changes";
    if (position >= endBytes) fault = "the data file has already ended";
    if (fault || "fault" in placement) {
      log.end(next, rateHz, `at captures[${index}], ${fault}`);
      break;
    }
    const { sample, doubt } = placement;
    if (doubt) log.fault(`At captures[${index}], ${doubt}.`);
    if (sample > next) log.gap(next, sample, rateHz);
    if (capture.globalIndex !== undefined) anchors.index = { value: capture.globalIndex, sample };
    // A time that was only rounded is no better an anchor than the one before it.
    if (capture.time && (!anchors.time || sample > next)) {
      anchors.time = { value: capture.time, sample, roundingS: roundingOf(capture.time) };
      timeline.start ??= shifted(capture.time, -sample / rateHz);
    }
    const declared = ((captures[index + 1]?.sampleStart ?? Infinity) - capture.sampleStart) * stepBytes;
    const held = Math.min(declared, endBytes - position);
    const spare = held % stepBytes;
    if (spare > 0) log.warn(`The last sample has ${spare} of its ${stepBytes} bytes, and is left out.`);
    timeline.stretches.push({ position, bytes: held - spare, firstSample: sample });
    next = sample + (held - spare) / stepBytes;
  }
  return timeline;
}
