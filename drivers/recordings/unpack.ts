import type { SampleArray } from "../../dsp/samples.js";
import { type Encoding, sampleBitsOf } from "./encoding.js";
import { wasmBytes } from "./generated/unpack.wasm.js";

/** Takes channels out of interleaved bytes. The results are views of `bytes`, or of memory that is reused. */
export type Unpacker = (bytes: Uint8Array, samples: number) => SampleArray[];

interface Kernels {
  gather(plan: number, loadCount: number, input: number, advance: number, output: number, vectors: number): void;
  expand(plan: number, output: number, vectors: number): void;
}

const LANES = 16;
/** A lane number that the swizzle instruction answers with zero. */
const NO_LANE = 0x80;
const [LEVELS_AT, SIGN_BITS_AT, LOADS_AT] = [LANES, 2 * LANES, 3 * LANES];
const LOAD_BYTES = 2 * LANES;
const PLAN_BYTES = LOADS_AT + LANES * LOAD_BYTES;
const PAGE_BYTES = 1 << 16;

let kernelModule: WebAssembly.Module | undefined;

function valueBytesOf({ bits }: Encoding): number {
  return Math.ceil(bits / 8);
}

/** Which input bit each of a vector's output bytes starts at. */
function sourceBitsOf(encoding: Encoding, channelCount: number, channel: number): number[] {
  const valueBytes = valueBytesOf(encoding);
  const components = encoding.complex ? 2 : 1;
  return Array.from({ length: LANES }, (_, lane) => {
    const value = Math.floor(lane / valueBytes);
    const stored = (Math.floor(value / components) * channelCount + channel) * components + (value % components);
    const byte = encoding.bigEndian ? valueBytes - 1 - (lane % valueBytes) : lane % valueBytes;
    return stored * encoding.bits + 8 * byte;
  });
}

/** Fills `plan` as assembly/unpack.kernel.ts reads it, and returns the number of loads. */
function drawPlan(plan: Buffer, encoding: Encoding, sourceBits: number[]): number {
  const { bits, number } = encoding;
  const highest = 2 ** bits - 1;
  for (const [lane, bit] of sourceBits.entries()) {
    if (bits < 8) {
      plan[lane] = highest << (bit % 8);
      // Packed codes become the odd numbers 2·code − (2^bits − 1).
      for (let code = 0; code <= highest; code++) plan[LEVELS_AT + (code << (bit % 4))] = 2 * code - highest;
    } else if (number === "offset" && (lane + 1) % valueBytesOf(encoding) === 0) {
      plan[SIGN_BITS_AT + lane] = 0x80;
    }
  }
  const sourceBytes = sourceBits.map((bit) => Math.floor(bit / 8));
  const offsets = [...new Set(sourceBytes.map((byte) => byte - (byte % LANES)))];
  for (const [index, offset] of offsets.entries()) {
    const lanes = sourceBytes.map((byte) => (byte >= offset && byte < offset + LANES ? byte - offset : NO_LANE));
    plan.set(lanes, LOADS_AT + index * LOAD_BYTES);
    plan.writeUInt32LE(offset, LOADS_AT + index * LOAD_BYTES + LANES);
  }
  return offsets.length;
}

/** Gives the unpacked bytes of each channel: little-endian, signed, and a byte or more for each value. */
function simdUnpacker(
  encoding: Encoding,
  channelCount: number,
  channels: number[],
): (bytes: Uint8Array, samples: number) => Uint8Array[] {
  kernelModule ??= new WebAssembly.Module(wasmBytes);
  const input = channels.length * PLAN_BYTES;
  const memory = new WebAssembly.Memory({ initial: Math.ceil(input / PAGE_BYTES) });
  const { exports } = new WebAssembly.Instance(kernelModule, { env: { memory } });
  const { gather, expand } = exports as unknown as Kernels;
  const loadCounts = channels.map((channel, n) => {
    const plan = Buffer.from(memory.buffer, n * PLAN_BYTES, PLAN_BYTES);
    return drawPlan(plan, encoding, sourceBitsOf(encoding, channelCount, channel));
  });
  const samplesPerVector = LANES / (valueBytesOf(encoding) * (encoding.complex ? 2 : 1));
  const advance = (samplesPerVector * sampleBitsOf(encoding) * channelCount) / 8;
  return (bytes, samples) => {
    const vectors = Math.ceil(samples / samplesPerVector);
    // The last vector's loads may reach past the samples.
    const outputs = input + LANES * (Math.ceil((vectors * advance) / LANES) + 1);
    const lacking = outputs + channels.length * vectors * LANES - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    const { buffer } = memory;
    new Uint8Array(buffer).set(bytes.subarray(0, vectors * advance), input);
    return loadCounts.map((loads, n) => {
      const output = outputs + n * vectors * LANES;
      gather(n * PLAN_BYTES, loads, input, advance, output, vectors);
      if (encoding.bits < 8) expand(n * PLAN_BYTES, output, vectors);
      return new Uint8Array(buffer, output, vectors * LANES);
    });
  };
}

/** Types wider than the receiver takes become 32-bit floats. */
function typedViewer({ bits, number }: Encoding): (bytes: Uint8Array, count: number) => SampleArray {
  let floats = new Float32Array(0);
  return ({ buffer, byteOffset }, count) => {
    if (bits <= 8) return new Int8Array(buffer, byteOffset, count);
    if (bits === 16) return new Int16Array(buffer, byteOffset, count);
    if (bits === 32 && number === "float") return new Float32Array(buffer, byteOffset, count);
    if (floats.length < count) floats = new Float32Array(count);
    floats.set(bits === 32 ? new Int32Array(buffer, byteOffset, count) : new Float64Array(buffer, byteOffset, count));
    return floats.subarray(0, count);
  };
}

export function unpackerOf(encoding: Encoding, channelCount: number, channels: number[]): Unpacker {
  const asStored = channelCount === 1 && encoding.number !== "offset" && !encoding.bigEndian;
  const viewers = channels.map(() => typedViewer(encoding));
  let unpack: ReturnType<typeof simdUnpacker> | undefined;
  return (bytes, samples) => {
    const count = encoding.complex ? 2 * samples : samples;
    if (asStored && bytes.byteOffset % valueBytesOf(encoding) === 0) return viewers.map((view) => view(bytes, count));
    unpack ??= simdUnpacker(encoding, channelCount, channels);
    return unpack(bytes, samples).map((unpacked, n) => viewers[n](unpacked, count));
  };
}
