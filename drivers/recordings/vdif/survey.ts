// Reads the start of a VDIF recording for what no single header tells: its threads, first frame and frame rate.
import { InputError } from "../../../schemas/errors.js";
import { formatQuantity } from "../../../schemas/units.js";
import { DamageLog } from "../damage.js";
import { contradiction } from "../declared.js";
import { walkFrames } from "../frames.js";
import type { ByteSource } from "../source.js";
import type { VdifHeader } from "./header.js";
import type { VdifLayout } from "./layout.js";

/** A pipe keeps what is surveyed in memory. */
const PIPE_BYTES = 1 << 26;
const FILE_BYTES = 1 << 30;
const MOST_FRAMES = 200_000;
/** With two, a frame lost at the end of one second does not change the count. */
const SECOND_ENDS = 2;
/** The earliest frame, and every thread, is among this many at the start. */
const OPENING_FRAMES = 256;

export interface Survey {
  /** Ascending. */
  threads: number[];
  /** The earliest valid frame. */
  first: VdifHeader;
  /** One more than the highest frame number. */
  framesSeen: number;
  /** How many times one second passed into the next. */
  secondEnds: number;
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
  const opening = [...believed, ...(believed.length === 0 ? headers : [])].filter(({ invalid }) => !invalid);
  const [first] = opening
    .slice(0, OPENING_FRAMES)
    .filter((header, _, [earliest]) => Math.abs(header.elapsedS - earliest.elapsedS) <= 1)
    .sort((a, b) => a.elapsedS - b.elapsedS || a.frameNumber - b.frameNumber);
  if (!first) throw new InputError("none of the VDIF frames at its start is whole and valid");
  const seconds = new Set(believed.map(({ elapsedS }) => elapsedS));
  return {
    threads: threadsOf(headers),
    first,
    framesSeen: 1 + believed.reduce((most, { frameNumber }) => Math.max(most, frameNumber), first.frameNumber),
    secondEnds: [...seconds].filter((second) => seconds.has(second + 1)).length,
  };
}

/** For real samples EDV 3 states half the rate. Writers of EDV 1 do it either way. */
function statedRatesHz({ statedRateHz, complex, edv }: VdifHeader): number[] {
  if (statedRateHz === 0) return [];
  if (complex) return [statedRateHz];
  return edv === 3 ? [2 * statedRateHz] : [2 * statedRateHz, statedRateHz];
}

function fitsFrameNumbers(framesPerSecond: number, { framesSeen, secondEnds }: Survey): boolean {
  if (!Number.isInteger(framesPerSecond) || framesPerSecond < framesSeen) return false;
  if (framesPerSecond === framesSeen || secondEnds === 0) return true;
  // The only second's end that was seen may have been lost, but hardly an exact half of it.
  return secondEnds < SECOND_ENDS && framesPerSecond % framesSeen !== 0;
}

/** The rate that the header, the declared rate and the frame numbers all allow. */
export function rateOf(
  survey: Survey,
  samplesPerFrame: number,
  declaredHz: number | undefined,
  log: DamageLog,
): number {
  const inWords = (rateHz: number): string => formatQuantity(rateHz, "sps", 15);
  const stated = statedRatesHz(survey.first);
  if (declaredHz !== undefined && stated.length > 0 && !stated.includes(declaredHz)) {
    throw contradiction("sample rate", inWords(stated[0]), inWords(declaredHz));
  }
  const candidates = declaredHz === undefined ? stated : [declaredHz];
  const countedHz = survey.framesSeen * samplesPerFrame;
  const remedy = "Give --rate, or `rate` in the campaign's sampler";
  if (candidates.length === 0) {
    if (survey.secondEnds === 0) {
      throw new InputError(`its VDIF headers hold no sample rate, and no second ends to count frames by. ${remedy}`);
    }
    if (survey.secondEnds < SECOND_ENDS) {
      log.warn(`The rate of ${inWords(countedHz)} rests on the last frame number of a single second. ${remedy}.`);
    }
    return countedHz;
  }
  const fitting = candidates.filter((rateHz) => fitsFrameNumbers(rateHz / samplesPerFrame, survey));
  if (fitting.length === 0) {
    const counted = `${survey.secondEnds > 0 ? "" : "at least "}${survey.framesSeen}`;
    throw new InputError(
      `a rate of ${inWords(candidates[0])} does not fit its VDIF frames: a second has ${counted} of ` +
        `${samplesPerFrame} samples each`,
    );
  }
  if (fitting.length > 1) {
    throw new InputError(`its VDIF headers (EDV 1) may mean ${fitting.map(inWords).join(" or ")}. ${remedy}`);
  }
  return fitting[0];
}
