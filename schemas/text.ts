import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { gunzipSync } from "node:zlib";
import type Iconv from "iconv-lite";
import { codeOf, InputError, messageOf } from "./errors.js";
import { LIMITS } from "./limits.js";

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

// UTF-32LE comes before UTF-16LE, whose mark it starts with.
const BYTE_ORDER_MARKS: [string, number[]][] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

const CHUNK_BYTES = 1 << 20;

function tooLarge(name: string, maxBytes: number): InputError {
  return new InputError(`${name} is larger than the limit of ${maxBytes / 2 ** 20} MiB for this kind of file.`);
}

/** Reads in pieces, so that the limit also holds for a pipe or a device. */
export function readBytes(path: string, maxBytes: number = LIMITS.textBytes): Buffer {
  const chunks: Buffer[] = [];
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let total = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    for (let count = readSync(descriptor, chunk); count > 0; count = readSync(descriptor, chunk)) {
      total += count;
      if (total > maxBytes) break;
      chunks.push(Buffer.from(chunk.subarray(0, count)));
    }
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${FILE_PROBLEMS[codeOf(error) ?? ""] ?? messageOf(error)}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (total > maxBytes) throw tooLarge(path, maxBytes);
  return Buffer.concat(chunks);
}

function unpack(bytes: Uint8Array, name: string, maxBytes: number): Uint8Array {
  if (bytes.length > maxBytes) throw tooLarge(name, maxBytes);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(`${name}, unpacked,`, maxBytes);
    throw new InputError(`${name} is a damaged gzip file: ${messageOf(error)}.`);
  }
}

/** By the mark, or by the zero bytes that UTF-16 gives to plain letters and digits. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, at) => bytes[at] === byte));
  if (marked) return marked[0];
  const head = bytes.subarray(0, 512);
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) < head.length / 32) return "utf-16le";
  if (zeros(0) > head.length / 4 && zeros(1) < head.length / 32) return "utf-16be";
  return undefined;
}

function decodeAs(bytes: Uint8Array, encoding: string): string {
  const iconv: typeof Iconv = createRequire(import.meta.url)("iconv-lite");
  return iconv.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), encoding);
}

/**
 * The Western, Central European, Greek and Cyrillic code pages agree on digits, µ and °. Those of East Asia do not,
 * nor does UTF-8 with a stray byte, so the one that puts such marks after numbers is taken.
 */
function likeliestEncoding(bytes: Uint8Array): string {
  const head = bytes.subarray(0, 1 << 16);
  const candidates = ["windows-1252", "utf-8", "cp932", "gbk", "cp949", "cp950"];
  const marks = candidates.map((encoding) => decodeAs(head, encoding).match(/[\d([] ?(?:°|℃|[µμ]s)/g)?.length ?? 0);
  return candidates[marks.indexOf(Math.max(...marks))];
}

export interface DecodedText {
  /** Lines end in \n alone. */
  text: string;
  /** Present if the bytes were not valid Unicode. Letters outside ASCII may then be wrong. */
  assumedEncoding?: string;
}

/** The one decoder of users' text. */
export function decode(input: Uint8Array, name: string, maxBytes: number = LIMITS.textBytes): DecodedText {
  const bytes = unpack(input, name, maxBytes);
  const marked = markedEncoding(bytes);
  const assumedEncoding = marked || isUtf8(bytes) ? undefined : likeliestEncoding(bytes);
  const encoding = marked ?? assumedEncoding ?? "utf-8";
  let text = encoding === "utf-8" ? new TextDecoder().decode(bytes) : decodeAs(bytes, encoding);
  if (text.includes("\0")) {
    const spreadsheet = text.startsWith("PK") ? " If it is a spreadsheet, save it as CSV." : "";
    throw new InputError(`${name} is not a text file: it holds zero bytes.${spreadsheet}`);
  }
  // DOS programs end a file with Ctrl-Z, and joined files carry marks in mid-text.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return { text: text.replace(/\r(?:\r?\n)?/g, "\n").replaceAll("\ufeff", ""), assumedEncoding };
}

export function decodeText(bytes: Uint8Array, name: string): string {
  return decode(bytes, name).text;
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}
