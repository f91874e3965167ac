// Walks the frames of K5 and VDIF files, which differ only in their headers.
import type { DamageLog } from "./damage.js";
import type { ByteSource } from "./source.js";

const SEARCH_STEP_BYTES = 1 << 16;
/** How far past a frame the next header is looked for before the frame is given up; a pipe holds this in memory. */
const LOOK_AHEAD_BYTES = 1 << 22;

export interface HeaderPattern<Header> {
  headerBytes: number;
  /** Bytes that every header holds at this offset, to search by. */
  mark: { bytes: Uint8Array; offset: number };
  /** The bytes that every header starts with, if any. */
  sync?: Uint8Array;
  /** Nothing unless a whole header of this recording lies at `at`. */
  parse(bytes: Buffer, at: number): Header | undefined;
}

export interface Framing<Header> extends HeaderPattern<Header> {
  /** With the header. */
  frameBytes: number;
}

export interface Frame<Header> {
  header: Header;
  /** Of the header. */
  position: number;
  /** The header directly after the frame. */
  following?: Header;
}

export async function headerAt<Header>(
  source: ByteSource,
  pattern: HeaderPattern<Header>,
  position: number,
): Promise<Header | undefined> {
  return pattern.parse(await source.bytesAt(position, pattern.headerBytes), 0);
}

/** The position of the first header from `from` to about `until`. A search without an end lets go of what it passes. */
export async function findHeader(
  source: ByteSource,
  { headerBytes, mark, parse }: HeaderPattern<unknown>,
  from: number,
  until: number,
): Promise<number | undefined> {
  for (let position = from; position <= until; position += SEARCH_STEP_BYTES) {
    if (until === Infinity) source.release(position);
    const bytes = await source.bytesAt(position, SEARCH_STEP_BYTES + headerBytes);
    for (let at = bytes.indexOf(mark.bytes, mark.offset); at >= 0; at = bytes.indexOf(mark.bytes, at + 1)) {
      if (parse(bytes, at - mark.offset)) return position + at - mark.offset;
    }
    if (bytes.length < SEARCH_STEP_BYTES + headerBytes) break;
  }
  return undefined;
}

/** Whether the file ends by this position, or within what could be a header there. */
async function endsInHeader(source: ByteSource, framing: Framing<unknown>, position: number): Promise<boolean> {
  const { headerBytes, mark, sync = [] } = framing;
  const rest = await source.bytesAt(position, headerBytes);
  const agrees = (bytes: Iterable<number>, offset: number): boolean =>
    [...bytes].every((byte, at) => (rest[offset + at] ?? byte) === byte);
  return rest.length < headerBytes && agrees(sync, 0) && agrees(mark.bytes, mark.offset);
}

/** For a frame with no header directly after it: is it the last, or is a later header still in step? */
async function keptItsLength(source: ByteSource, framing: Framing<unknown>, position: number): Promise<boolean> {
  const { headerBytes, frameBytes } = framing;
  const until = position + Math.max(2 * frameBytes, LOOK_AHEAD_BYTES);
  const later = await findHeader(source, framing, position + headerBytes, until);
  if (later !== undefined) return (later - position) % frameBytes === 0;
  return endsInHeader(source, framing, position + frameBytes);
}

/**
 * Gives only frames that have their full length, and the last one, which may be cut short. In any other, bytes were
 * lost or added at an unknown point, and every sample after that point would be read at the wrong time.
 * With `limitBytes` it only surveys the start, and leaves a pipe's bytes to be read again.
 */
export async function* walkFrames<Header>(
  source: ByteSource,
  framing: Framing<Header>,
  log: DamageLog,
  limitBytes: number = Infinity,
): AsyncGenerator<Frame<Header>> {
  const { headerBytes, frameBytes } = framing;
  let position = 0;
  let header = await headerAt(source, framing, position);
  while (position < limitBytes) {
    if (limitBytes === Infinity || source.size !== undefined) source.release(position);
    const following = header && (await headerAt(source, framing, position + frameBytes));
    if (header && (following || (await keptItsLength(source, framing, position)))) {
      if (!following && !(await source.reaches(position + frameBytes - 1))) {
        log.cutShort(`The last frame, at byte ${position}, is cut short.`);
      }
      yield { header, position, following };
      position += frameBytes;
      header = following;
      continue;
    }
    if (!(await source.reaches(position))) return;
    if (!header && (await endsInHeader(source, framing, position))) {
      log.cutShort(`The last frame, at byte ${position}, is cut short.`);
      return;
    }
    const found = await findHeader(source, framing, position + (header ? headerBytes : 1), limitBytes);
    const cause = header ? "the next header is not where this frame should end" : "there is no valid frame header";
    if (found === undefined) {
      log.warn(`All from byte ${position} on is left out: ${cause}.`);
      return;
    }
    log.fault(`Bytes ${position} to ${found - 1} are left out: ${cause}.`);
    position = found;
    header = await headerAt(source, framing, position);
  }
}

/** The payload bytes in a file of `size`, if none of its frames is damaged. */
export function payloadBytesIn(size: number, { headerBytes, frameBytes }: Framing<unknown>): number {
  return Math.floor(size / frameBytes) * (frameBytes - headerBytes) + Math.max(0, (size % frameBytes) - headerBytes);
}
