// The header of NICT's K5/VSSP and K5/VSSP32 samplers. docs/recordings.md says which fields are unconfirmed.
import { DAY_S } from "../../../schemas/time.js";
import type { HeaderPattern } from "../frames.js";
import type { HeaderDetails } from "../types.js";

const SYNC = 0xffffffff;
const VSSP = { mark: 0x8b, headerBytes: 8 };
const VSSP32 = { mark: 0x8c, headerBytes: 32 };
const MARK_OFFSET = 7;
const RATES_KHZ = [40, 100, 200, 500, 1000, 2000, 4000, 8000, 16_000, 32_000, 64_000];

export interface K5Header {
  headerBytes: number;
  /** The bits that give the model, rate, depth and channels: equal in all headers of a recording. */
  layoutBits: number;
  sampleRateHz: number;
  bits: number;
  channelCount: number;
  secondOfDay: number;
  /** The day's start. The older VSSP has none. */
  dayUnixS?: number;
  error: boolean;
}

function parseK5Header(bytes: Buffer, at: number): K5Header | undefined {
  if (at + VSSP.headerBytes > bytes.length || bytes.readUInt32LE(at) !== SYNC) return undefined;
  const word1 = bytes.readUInt32LE(at + 4);
  const model = [VSSP, VSSP32].find(({ mark }) => mark === word1 >>> 24);
  const rateKhz = RATES_KHZ[(word1 >>> 18) & 15];
  const secondOfDay = word1 & 0x1ffff;
  if (!model || at + model.headerBytes > bytes.length || !rateKhz || secondOfDay > DAY_S) return undefined;
  const word2 = model === VSSP32 ? bytes.readUInt32LE(at + 8) : 0;
  const dayOfYear = word2 & 0x1ff;
  const dated = dayOfYear >= 1 && dayOfYear <= 366;
  return {
    headerBytes: model.headerBytes,
    layoutBits: word1 >>> 17,
    sampleRateHz: 1000 * rateKhz,
    bits: 1 << ((word1 >>> 22) & 3),
    channelCount: word1 & (1 << 17) ? 4 : 1,
    secondOfDay,
    dayUnixS: dated ? Date.UTC(2000 + ((word2 >>> 9) & 63), 0, dayOfYear) / 1000 : undefined,
    error: (word2 & (1 << 15)) !== 0,
  };
}

/** Any header of each model, the newer first. */
export const MODELS: HeaderPattern<K5Header>[] = [VSSP32, VSSP].map(({ mark, headerBytes }) => ({
  headerBytes,
  mark: { bytes: Uint8Array.of(mark), offset: MARK_OFFSET },
  parse: (bytes, at) => (bytes[at + MARK_OFFSET] === mark ? parseK5Header(bytes, at) : undefined),
}));

/** The headers of the same recording as `first`. */
export function headersLike(first: K5Header): HeaderPattern<K5Header> {
  return {
    headerBytes: first.headerBytes,
    mark: { bytes: Uint8Array.of(first.layoutBits >>> 7), offset: MARK_OFFSET },
    sync: new Uint8Array(Uint32Array.of(SYNC).buffer),
    parse(bytes, at) {
      const header = parseK5Header(bytes, at);
      return header?.layoutBits === first.layoutBits ? header : undefined;
    },
  };
}

/** From a whole header's bytes. An auxiliary field of unknown format is given in hexadecimal. */
export function detailsOf(header: Buffer): HeaderDetails {
  if (header.length === VSSP.headerBytes) return { model: "VSSP" };
  if (header[12] !== 1) return { model: "VSSP32", aux_hex: header.toString("hex", 12) };
  const text = (from: number, to: number): string =>
    header
      .toString("latin1", from, to)
      .replace(/[^ -~]/g, "")
      .trim();
  return {
    model: "VSSP32",
    low_pass_hz: header[13] * 1e6,
    station_id: text(14, 16),
    station_name: text(16, 24),
    host: text(24, 32),
  };
}
