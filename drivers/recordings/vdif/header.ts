// The header of the VLBI Data Interchange Format.
import { LIMITS } from "../../../schemas/limits.js";
import { leapSecondsBetween } from "../../../schemas/time.js";
import type { Framing } from "../frames.js";

export const HEADER_BYTES = 32;
const LEGACY_HEADER_BYTES = 16;
const FIRST_EPOCH_UNIX_S = Date.UTC(2000, 0, 1) / 1000;

/** Each half year's start in elapsed seconds, so that frames under different epochs compare. */
const EPOCHS_S = Array.from({ length: 64 }, (_, epoch) => {
  const unixS = Date.UTC(2000, 6 * epoch, 1) / 1000;
  return unixS + leapSecondsBetween(FIRST_EPOCH_UNIX_S, unixS);
});

export interface VdifHeader {
  invalid: boolean;
  /** Unix time, plus the leap seconds since 2000. */
  elapsedS: number;
  frameNumber: number;
  thread: number;
  station: number;
  headerBytes: number;
  frameBytes: number;
  /** In one thread. */
  channelCount: number;
  bits: number;
  complex: boolean;
  /** The extended data version; 0 for a legacy header. */
  edv: number;
  /** The rate field of EDV 1 and 3; otherwise 0. */
  statedRateHz: number;
}

export function parseVdifHeader(bytes: Buffer, at: number): VdifHeader | undefined {
  if (at + LEGACY_HEADER_BYTES > bytes.length) return undefined;
  const word2 = bytes.readUInt32LE(at + 8);
  const frameBytes = 8 * (word2 & 0xffffff);
  const legacy = (bytes[at + 3] & 0x40) !== 0;
  const headerBytes = legacy ? LEGACY_HEADER_BYTES : HEADER_BYTES;
  const plausible = word2 >>> 29 <= 1 && frameBytes > headerBytes && frameBytes <= LIMITS.vdifFrameBytes;
  if (!plausible || at + headerBytes > bytes.length) return undefined;
  const word0 = bytes.readUInt32LE(at);
  const word1 = bytes.readUInt32LE(at + 4);
  const word3 = bytes.readUInt32LE(at + 12);
  const word4 = legacy ? 0 : bytes.readUInt32LE(at + 16);
  const edv = word4 >>> 24;
  return {
    invalid: word0 >>> 31 === 1,
    elapsedS: EPOCHS_S[(word1 >>> 24) & 63] + (word0 & 0x3fffffff),
    frameNumber: word1 & 0xffffff,
    thread: (word3 >>> 16) & 0x3ff,
    station: word3 & 0xffff,
    headerBytes,
    frameBytes,
    channelCount: 2 ** ((word2 >>> 24) & 31),
    bits: ((word3 >>> 26) & 31) + 1,
    complex: word3 >>> 31 === 1,
    edv,
    statedRateHz: edv === 1 || edv === 3 ? (word4 & 0x7fffff) * (word4 & (1 << 23) ? 1e6 : 1e3) : 0,
  };
}

/** Of an invalid frame only the length can be relied on. */
export function sameLayout(a: VdifHeader, b: VdifHeader): boolean {
  if (a.frameBytes !== b.frameBytes || a.channelCount !== b.channelCount) return false;
  if (a.invalid || b.invalid) return true;
  return (
    a.headerBytes === b.headerBytes && a.bits === b.bits && a.complex === b.complex && a.statedRateHz === b.statedRateHz
  );
}

/** The frames of the same recording as the valid header at the start of `bytes`. */
export function framesLike(model: VdifHeader, bytes: Buffer): Framing<VdifHeader> {
  return {
    headerBytes: model.headerBytes,
    frameBytes: model.frameBytes,
    mark: { bytes: Uint8Array.from(bytes.subarray(8, 12)), offset: 8 },
    parse(candidate, at) {
      const header = parseVdifHeader(candidate, at);
      return header && sameLayout(model, header) ? header : undefined;
    },
  };
}

/** A leap second itself comes out as the second before it, once more. */
export function unixOfElapsed(elapsedS: number): number {
  const earliestS = elapsedS - leapSecondsBetween(FIRST_EPOCH_UNIX_S, elapsedS);
  const laterS = earliestS + 1;
  return laterS + leapSecondsBetween(FIRST_EPOCH_UNIX_S, laterS) <= elapsedS ? laterS : earliestS;
}
