import { InputError, messageOf } from "../../../schemas/errors.js";
import { LIMITS } from "../../../schemas/limits.js";
import { quoted } from "../../../schemas/numbers.js";
import { type Instant, parseInstant } from "../../../schemas/time.js";
import { type Encoding, encodingOf } from "../encoding.js";
import type { Contents, HeaderDetails } from "../types.js";

export const META_EXTENSION = ".sigmf-meta";
export const DATA_EXTENSION = ".sigmf-data";

const MAX_FREQUENCY_HZ = 1e12;

export interface SigmfCapture {
  /** Counted from the data file's first sample. */
  sampleStart: number;
  headerBytes: number;
  globalIndex?: number;
  /** `decimals` leaves out trailing zeros. */
  time?: Instant & { decimals: number };
  frequencyHz?: number;
}

export interface SigmfMeta {
  encoding: Encoding;
  depth?: Contents["depth"];
  sampleRateHz?: number;
  channelCount: number;
  /** The channels are the bands of one signal, and are read together. */
  channelsAreBands: boolean;
  dataset?: string;
  sha512?: string;
  trailingBytes: number;
  /** At least one, in order. */
  captures: SigmfCapture[];
  /** The only time is in `global`, where it need not be the first sample's. */
  strayTime: boolean;
  details: HeaderDetails;
}

type Fields = Record<string, unknown>;

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function wrongValue(key: string, expected: string, value: unknown): InputError {
  const shown = typeof value === "object" ? "a list or object" : typeof value === "string" ? quoted(value) : value;
  return new InputError(`${key} must be ${expected}, not ${shown}`);
}

function numberAt(fields: Fields, key: string, least: number, most: number): number | undefined {
  const value = fields[key] ?? undefined;
  if (value === undefined || (typeof value === "number" && value >= least && value <= most)) return value;
  throw wrongValue(key, `a number from ${least} to ${most}`, value);
}

function countAt(fields: Fields, key: string, least = 0, most = Number.MAX_SAFE_INTEGER): number | undefined {
  const value = numberAt(fields, key, least, most);
  if (value === undefined || Number.isInteger(value)) return value;
  throw wrongValue(key, "a whole number", value);
}

function textAt(fields: Fields, key: string): string | undefined {
  const value = fields[key] ?? undefined;
  if (value === undefined || typeof value === "string") return value;
  throw wrongValue(key, "text", value);
}

function instantOf(text: string): Instant {
  try {
    return parseInstant(text);
  } catch (error) {
    throw new InputError(`core:datetime ${messageOf(error)}`);
  }
}

function timeOf(text: string): SigmfCapture["time"] {
  const { unixS, fractionS } = instantOf(text);
  const digits = /:\d\d[.,](\d{1,100})/.exec(text)?.[1].replace(/0+$/, "") ?? "";
  // parseInstant stops at femtoseconds; a copy must give back the very fraction that was written.
  const exactS = digits ? Number(`0.${digits}`) : fractionS;
  return { unixS: unixS + Math.floor(exactS), fractionS: exactS % 1, decimals: digits.length };
}

function capturesOf(list: unknown, offset: number): SigmfCapture[] {
  if (!Array.isArray(list) || !list.every(isFields)) throw new InputError("captures must be a list of objects");
  const captures = (list.length > 0 ? list : [{}]).map((fields, index) => {
    const sampleStart = countAt(fields, "core:sample_start") ?? (index === 0 ? offset : undefined);
    if (sampleStart === undefined) throw new InputError(`captures[${index}] has no core:sample_start`);
    const datetime = textAt(fields, "core:datetime");
    return {
      sampleStart,
      headerBytes: countAt(fields, "core:header_bytes") ?? 0,
      globalIndex: countAt(fields, "core:global_index"),
      time: datetime ? timeOf(datetime) : undefined,
      frequencyHz: numberAt(fields, "core:frequency", -MAX_FREQUENCY_HZ, MAX_FREQUENCY_HZ),
    };
  });
  const early = captures.findIndex((capture, n) => n > 0 && capture.sampleStart < captures[n - 1].sampleStart);
  if (early > 0) throw new InputError(`captures[${early}] starts before the capture above it`);
  // Indices count from core:offset, though some writers count from the file's start all the same.
  const base = captures[0].sampleStart >= offset ? offset : 0;
  return captures.map((capture) => ({ ...capture, sampleStart: capture.sampleStart - base }));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the text around the fault, line breaks and all.
    throw new InputError(`the SigMF metadata is not valid JSON (${messageOf(error).replace(/[\s\p{Cc}]+/gu, " ")})`);
  }
}

/** Reads leniently: keys that are unknown or of no use here are ignored. */
export function parseMeta(text: string): SigmfMeta {
  const document = parseJson(text);
  if (!isFields(document) || !isFields(document.global)) {
    throw new InputError("the SigMF metadata has no `global` object");
  }
  const fields = document.global;
  const datatype = textAt(fields, "core:datatype");
  if (datatype === undefined) throw new InputError("the SigMF metadata has no core:datatype");
  const dataset = textAt(fields, "core:dataset");
  if (dataset !== undefined && !/^[^/\\\0]+$/.test(dataset)) {
    throw wrongValue("core:dataset", "the name of a file beside the metadata", dataset);
  }
  const captures = capturesOf(document.captures ?? [], countAt(fields, "core:offset") ?? 0);
  const bits = countAt(fields, "twinband:bits", 1, 64);
  const description = fields["core:description"];
  return {
    encoding: encodingOf(datatype),
    depth: bits ? { bits, fullScale: numberAt(fields, "twinband:full_scale", 0, 2 ** 63) } : undefined,
    sampleRateHz: numberAt(fields, "core:sample_rate", 1, LIMITS.recordingRateHz),
    channelCount: countAt(fields, "core:num_channels", 1, LIMITS.recordingChannels) ?? 1,
    channelsAreBands: fields["twinband:channels_are_bands"] === true,
    dataset,
    sha512: textAt(fields, "core:sha512")?.toLowerCase(),
    trailingBytes: countAt(fields, "core:trailing_bytes") ?? 0,
    captures,
    strayTime: "core:datetime" in fields && !captures.some(({ time }) => time),
    details: { datatype, description: typeof description === "string" ? description : undefined },
  };
}
