import type { SampleArray } from "../../dsp/samples.js";
import { type Encoding, sampleBitsOf } from "./encoding.js";

/** Takes one channel out of interleaved bytes. The result is a view of `bytes`, or of a buffer that is reused. */
export type Unpacker = (bytes: Uint8Array, samples: number) => SampleArray;

/** Gives a buffer of at least the asked size, in whole words; the same one each time where it can. */
function reusedBuffer(): (bytes: number) => ArrayBuffer {
  let buffer = new ArrayBuffer(0);
  return (bytes) => {
    if (bytes > buffer.byteLength) buffer = new ArrayBuffer(8 * Math.ceil(bytes / 8));
    return buffer;
  };
}

// Each width has a loop of its own: a loop that has met several kinds of array runs at a fraction of the speed.

function lookUp8(table: Uint8Array, bytes: Uint8Array, step: number, out: Uint8Array): void {
  for (let n = 0, at = 0; n < out.length; n++, at += step) out[n] = table[bytes[at]];
}

function lookUp16(table: Uint16Array, bytes: Uint8Array, step: number, out: Uint16Array): void {
  for (let n = 0, at = 0; n < out.length; n++, at += step) out[n] = table[bytes[at]];
}

function lookUp32(table: Int32Array, bytes: Uint8Array, out: Int32Array): void {
  for (let n = 0; n < out.length; n++) out[n] = table[bytes[n]];
}

function lookUp64(table: BigInt64Array, bytes: Uint8Array, out: BigInt64Array): void {
  for (let n = 0; n < out.length; n++) out[n] = table[bytes[n]];
}

/** Components of 1, 2 or 4 bits become the odd numbers 2·code − (2^bits − 1), through a table of all bytes. */
function packedUnpacker(encoding: Encoding, channelCount: number, channel: number): Unpacker {
  const { bits } = encoding;
  const components = encoding.complex ? 2 : 1;
  const stepBits = sampleBitsOf(encoding) * channelCount;
  const firstBit = sampleBitsOf(encoding) * channel;
  const samplesPerByte = Math.max(1, 8 / stepBits);
  const width = samplesPerByte * components;
  const highest = 2 ** bits - 1;
  const { buffer: table } = Int8Array.from({ length: 256 * width }, (_, index) => {
    const place = index % width;
    const shift = (firstBit % 8) + Math.floor(place / components) * stepBits + (place % components) * bits;
    return 2 * ((Math.floor(index / width) >> shift) & highest) - highest;
  });
  const step = Math.max(1, stepBits / 8);
  const output = reusedBuffer();
  return (interleaved, samples) => {
    const count = Math.ceil(samples / samplesPerByte);
    const bytes = interleaved.subarray(firstBit >> 3);
    const out = output(count * width);
    if (width === 1) lookUp8(new Uint8Array(table), bytes, step, new Uint8Array(out, 0, count));
    else if (width === 2) lookUp16(new Uint16Array(table), bytes, step, new Uint16Array(out, 0, count));
    else if (width === 4) lookUp32(new Int32Array(table), bytes, new Int32Array(out, 0, count));
    else lookUp64(new BigInt64Array(table), bytes, new BigInt64Array(out, 0, count));
    return new Int8Array(out, 0, samples * components);
  };
}

/** Copies `size` bytes from every `step`. */
function gather(bytes: Uint8Array, size: number, step: number, out: Uint8Array): void {
  for (let part = 0; part < size; part++) {
    for (let n = part, at = part; n < out.length; n += size, at += step) out[n] = bytes[at];
  }
}

/** Offset binary becomes two's complement when each component's top bit is flipped. */
function flipTopBits(words: Int32Array, bits: number): void {
  const mask = bits === 8 ? 0x80808080 | 0 : bits === 16 ? 0x80008000 | 0 : 0x80000000 | 0;
  for (let n = 0; n < words.length; n++) words[n] ^= mask;
}

function swapBytes(bytes: Buffer, bits: number): void {
  if (bits === 16) bytes.swap16();
  else if (bits === 32) bytes.swap32();
  else if (bits === 64) bytes.swap64();
}

function wholeByteUnpacker(encoding: Encoding, channelCount: number, channel: number): Unpacker {
  const { bits, number, bigEndian } = encoding;
  const size = sampleBitsOf(encoding) / 8;
  const asStored = channelCount === 1 && number !== "offset" && !bigEndian;
  const working = reusedBuffer();
  const narrowed = reusedBuffer();

  function nativeCopy(bytes: Uint8Array, length: number): Uint8Array {
    const buffer = working(length);
    const copy = new Uint8Array(buffer, 0, length);
    if (channelCount === 1) copy.set(bytes.subarray(0, length));
    else gather(bytes.subarray(channel * size), size, channelCount * size, copy);
    if (bigEndian) swapBytes(Buffer.from(buffer, 0, length), bits);
    if (number === "offset") flipTopBits(new Int32Array(buffer, 0, Math.ceil(length / 4)), bits);
    return copy;
  }

  return (bytes, samples) => {
    const usable = asStored && bytes.byteOffset % (bits / 8) === 0;
    const { buffer, byteOffset } = usable ? bytes : nativeCopy(bytes, samples * size);
    const count = encoding.complex ? 2 * samples : samples;
    if (bits === 8) return new Int8Array(buffer, byteOffset, count);
    if (bits === 16) return new Int16Array(buffer, byteOffset, count);
    if (bits === 32 && number === "float") return new Float32Array(buffer, byteOffset, count);
    const floats = new Float32Array(narrowed(4 * count), 0, count);
    floats.set(bits === 32 ? new Int32Array(buffer, byteOffset, count) : new Float64Array(buffer, byteOffset, count));
    return floats;
  };
}

export function unpackerOf(encoding: Encoding, channelCount: number, channel: number): Unpacker {
  return (encoding.bits < 8 ? packedUnpacker : wholeByteUnpacker)(encoding, channelCount, channel);
}
