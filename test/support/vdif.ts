// Writes VDIF from the format's description. It shares no code with the reader.
import { packCodes } from "./pack-codes.js";

export interface VdifSettings {
  /** Half years since 2000. */
  epoch: number;
  /** Since the epoch, leap seconds included. */
  seconds: number;
  firstFrame?: number;
  rateHz: number;
  samplesPerFrame: number;
  bits: number;
  complex?: boolean;
  thread?: number;
  legacy?: boolean;
  edv?: number;
  /** The rate field of EDV 1 and 3. */
  headerRateHz?: number;
}

/** One thread's frames. The count of channels is a power of two; complex codes alternate I and Q. */
export function vdifFrames(settings: VdifSettings, channels: ArrayLike<number>[]): Buffer[] {
  const { epoch, seconds, firstFrame = 0, rateHz, samplesPerFrame, bits, complex, thread = 0, edv = 0 } = settings;
  const components = complex ? 2 : 1;
  const framesPerSecond = rateHz / samplesPerFrame;
  return Array.from({ length: channels[0].length / components / samplesPerFrame }, (_, n) => {
    const payload = packCodes(channels, bits, n * samplesPerFrame, samplesPerFrame, components);
    const header = Buffer.alloc(settings.legacy ? 16 : 32);
    const frame = firstFrame + n;
    header.writeUInt32LE(seconds + Math.floor(frame / framesPerSecond) + (settings.legacy ? 2 ** 30 : 0), 0);
    header.writeUInt32LE((frame % framesPerSecond) + epoch * 2 ** 24, 4);
    header.writeUInt32LE((header.length + payload.length) / 8 + Math.log2(channels.length) * 2 ** 24 + 2 ** 29, 8);
    header.writeUInt32LE(0x4561 + thread * 2 ** 16 + (bits - 1) * 2 ** 26 + (complex ? 2 ** 31 : 0), 12);
    if (edv > 0) {
      header.writeUInt32LE((settings.headerRateHz ?? 0) / 1000 + edv * 2 ** 24, 16);
      header.writeUInt32LE(0xacabfeed, 20);
    }
    return Buffer.concat([header, payload]);
  });
}
