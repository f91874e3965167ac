// Reads the start of a VDIF recording for what no single header tells: its threads, first frame and frame rate.
import { InputError } from "../../../schemas/errors.js";
import { DamageLog } from "../damage.js";
import { walkFrames } from "../frames.js";
import type { ByteSource } from "../source.js";
import type { VdifHeader } from "./header.js";
import type { VdifLayout } from "./layout.js";

/** A pipe keeps what is surveyed in memory. */
const PIPE_BYTES = 1 << 26;
const FILE_BYTES = 1 << 30;
const MOST_FRAMES = 200_000;
/** Of three seconds, two outvote one whose last frame is lost or misnumbered. */
const SECOND_ENDS = 3;
/** The earliest frame is among this many at the start. */
const OPENING_FRAMES = 256;

export interface Survey {
  /** Ascending. */
  threads: number[];
  /** The earliest valid frame. */
  first: VdifHeader;
  /** For each second whose end was seen, one more than its highest frame number. */
  frameCounts: number[];
  highestFrame: number;
}

/** The frame numbers met in each second. */
type FrameNumbers = Map<number, Set<number>>;

/** A damaged time stands alone; a true one has a neighbour. */
function hasNeighbour({ elapsedS, frameNumber }: VdifHeader, seen: FrameNumbers): boolean {
  const numbers = seen.get(elapsedS);
  if (numbers?.has(frameNumber - 1) || numbers?.has(frameNumber + 1)) return true;
  return numbers?.size === 1 && seen.get(elapsedS + 1)?.has(0) === true;
}

function threadsOf(headers: VdifHeader[]): number[] {
  const counts = new Map<number, number>();
  const valid = new Set(headers.filter(({ invalid }) => !invalid).map(({ thread }) => thread));
  for (const { thread } of headers) counts.set(thread, (counts.get(thread) ?? 0) + 1);
  const most = Math.max(...counts.values());
  // A damaged thread number would otherwise renumber the channels. A thread that is invalid throughout still counts.
  const isReal = (thread: number, count: number): boolean => (valid.has(thread) ? 4 * count > most : count >= most - 1);
  return [...counts].flatMap(([thread, count]) => (isReal(thread, count) ? [thread] : [])).sort((a, b) => a - b);
}

export async function surveyVdif(source: ByteSource, { header: model, framing }: VdifLayout): Promise<Survey> {
  const headers: VdifHeader[] = [];
  const seen: FrameNumbers = new Map();
  const limitBytes = source.size === undefined ? PIPE_BYTES : FILE_BYTES;
  let framesPastEnds = 0;
  for await (const { header } of walkFrames(source, framing, new DamageLog(), limitBytes)) {
    headers.push(header);
    seen.set(header.elapsedS, (seen.get(header.elapsedS) ?? new Set<number>()).add(header.frameNumber));
    if (header.elapsedS >= model.elapsedS + SECOND_ENDS) framesPastEnds++;
    if (framesPastEnds === OPENING_FRAMES || headers.length === MOST_FRAMES) break;
  }
  const believed = headers.filter((header) => hasNeighbour(header, seen));
  const opening = (believed.length > 0 ? believed : headers).filter(({ invalid }) => !invalid);
  const [first] = opening
    .slice(0, OPENING_FRAMES)
    .filter((header) => Math.abs(header.elapsedS - model.elapsedS) <= 1)
    .sort((a, b) => a.elapsedS - b.elapsedS || a.frameNumber - b.frameNumber);
  if (!first) throw new InputError("none of the VDIF frames at its start is whole and valid");
  const highest = new Map<number, number>();
  for (const { elapsedS, frameNumber } of [first, ...believed]) {
    highest.set(elapsedS, Math.max(highest.get(elapsedS) ?? 0, frameNumber));
  }
  return {
    threads: threadsOf(headers),
    first,
    frameCounts: [...highest].flatMap(([second, frameNumber]) => (highest.has(second + 1) ? [frameNumber + 1] : [])),
    highestFrame: [...highest.values()].reduce((a, b) => Math.max(a, b)),
  };
}
