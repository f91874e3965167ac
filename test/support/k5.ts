// Writes K5/VSSP and VSSP32 files from the format's description. It shares no code with the reader.
import { closeSync, openSync, writeFileSync } from "node:fs";
import type { SampleStream } from "../../dsp/samples.js";
import { codesOf, packCodes } from "./pack-codes.js";

const RATES_KHZ = [40, 100, 200, 500, 1000, 2000, 4000, 8000, 16000, 32000, 64000];

export interface K5Settings {
  startUnixS: number;
  rateHz: number;
  bits: number;
  /** What the header says, where that is the rate before decimation. */
  headerRateHz?: number;
  /** The older sampler, with its 8-byte header. */
  vssp?: boolean;
}

function k5Header(settings: K5Settings, channelCount: number, unixS: number): Buffer {
  const rateIndex = RATES_KHZ.indexOf((settings.headerRateHz ?? settings.rateHz) / 1000);
  if (rateIndex < 0) throw new Error(`K5 has no rate of ${settings.rateHz} Hz`);
  const header = Buffer.alloc(settings.vssp ? 8 : 32, 0);
  header.fill(0xff, 0, 4);
  const mode = (channelCount === 4 ? 1 : 0) | (rateIndex << 1) | (Math.log2(settings.bits) << 5);
  header.writeUIntLE((unixS % 86400) | (mode << 17), 4, 3);
  header[7] = settings.vssp ? 0x8b : 0x8c;
  if (settings.vssp) return header;
  const year = new Date(unixS * 1000).getUTCFullYear();
  const dayOfYear = 1 + Math.floor((unixS - Date.UTC(year, 0, 1) / 1000) / 86400);
  header.writeUInt16LE(dayOfYear | ((year - 2000) << 9), 8);
  header.set([20, 0x10, 1, 4], 10);
  header.write("EaEAST01  testhost", 14, "latin1");
  return header;
}

/** A frame for each second of one or four channels of codes; the last may be partial. */
export function k5Frames(settings: K5Settings, channels: ArrayLike<number>[]): Buffer[] {
  const frames: Buffer[] = [];
  for (let from = 0; from < channels[0].length; from += settings.rateHz) {
    const payload = packCodes(channels, settings.bits, from, Math.min(settings.rateHz, channels[0].length - from));
    frames.push(Buffer.concat([k5Header(settings, channels.length, settings.startUnixS + frames.length), payload]));
  }
  return frames;
}

/** Writes an unbroken one-channel stream of 8-bit samples as a VSSP32 file. */
export async function writeK5(path: string, stream: SampleStream, startUnixS: number): Promise<void> {
  const settings = { startUnixS, rateHz: stream.format.sampleRateHz, bits: 8 };
  const file = openSync(path, "w");
  try {
    let count = 0;
    for await (const { channels } of stream.blocks) {
      let codes = codesOf(channels[0] as Int8Array);
      while (codes.length > 0) {
        const within = count % settings.rateHz;
        if (within === 0) writeFileSync(file, k5Header(settings, 1, startUnixS + count / settings.rateHz));
        const part = codes.subarray(0, settings.rateHz - within);
        writeFileSync(file, part);
        count += part.length;
        codes = codes.subarray(part.length);
      }
    }
  } finally {
    closeSync(file);
  }
}
