import { wasmBytes } from "./generated/simulator.wasm.js";

/** The functions of assembly/, which describes them. Arrays are passed by address. */
interface Kernels {
  sumOfSquares(samples: number, count: number): number;
  // biome-ignore format: one signature a line or two
  demodulate(outRe: number, outIm: number, count: number, samples: number, stride: number,
    tapsRe: number, tapsIm: number, taps: number): void;
  // biome-ignore format: as above
  renderBand(out: number, count: number, envelopeRe: number, envelopeIm: number, position: number, step: number,
    period: number, turnRe: number, turnIm: number, complex: boolean): void;
  // biome-ignore format: as above
  addBands(sum: number, count: number, first: number, firstRe: number, firstIm: number,
    second: number, secondRe: number, secondIm: number, scale: number): void;
  whiteNoise(out: number, count: number, scratch: number, keyHigh: number, keyLow: number, chunk: number): void;
  colourNoise(out: number, count: number, white: number, taps: number, tapCount: number, stride: number): void;
  quantise(out: number, count: number, values: number, bias: number, bits: number): void;
}

/** How many levels `whiteNoise` looks up, as floats from address 0. */
export const NOISE_LEVELS = 4096;
/** The largest magnitude of a table's entry or a weight at which `addBands` cannot overflow. */
export const TABLE_PEAK = 32_000;

const PAGE_BYTES = 65_536;
/** The kernels work in whole vectors, and so pass the end of an array by up to this much. */
const SLACK_BYTES = 64;

let compiled: WebAssembly.Module | undefined;

/** The kernels with a memory of their own. A view is valid until the next `reserve`. */
export class Workspace {
  readonly kernels: Kernels;
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private usedBytes = 4 * NOISE_LEVELS;

  constructor() {
    compiled ??= new WebAssembly.Module(wasmBytes);
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports as unknown as Kernels;
  }

  /** The address of that many zeroed bytes. */
  reserve(bytes: number): number {
    const address = this.usedBytes;
    this.usedBytes += (Math.ceil(bytes / SLACK_BYTES) + 1) * SLACK_BYTES;
    const shortBytes = this.usedBytes - this.memory.buffer.byteLength;
    if (shortBytes > 0) this.memory.grow(Math.ceil(shortBytes / PAGE_BYTES));
    return address;
  }

  int8(address: number, count: number): Int8Array {
    return new Int8Array(this.memory.buffer, address, count);
  }

  int16(address: number, count: number): Int16Array {
    return new Int16Array(this.memory.buffer, address, count);
  }

  float32(address: number, count: number): Float32Array {
    return new Float32Array(this.memory.buffer, address, count);
  }
}
