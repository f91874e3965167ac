import { wasmBytes } from "./generated/receiver.wasm.js";

type Filter = (input: number, step: number, taps: number, groups: number, count: number, a: number, b: number) => void;
type CountLarge = (input: number, count: number, limit: number) => number;

/** The exports of assembly/, where they are described. Arrays are passed by their `byteOffset`. */
export interface Kernels {
  filterInt8: Filter;
  filterMirrored: (...args: [...Parameters<Filter>, last: number]) => void;
  filterThreeSteps: Filter;
  filterInt16: Filter;
  filterFloat: Filter;
  countLargeInt8: CountLarge;
  countLargeInt16: CountLarge;
  countLargeFloat: CountLarge;
  subtract(samples: number, model: number, length: number, re: number, im: number): void;
  fitPeriods(
    samples: number,
    length: number,
    periods: number,
    prompt: number,
    slope: number,
    sums: number,
    model: number,
    re: number,
    im: number,
  ): void;
  interpolate(
    table: number,
    points: number,
    first: number,
    step: number,
    from: number,
    to: number,
    cos: number,
    sin: number,
    turnRe: number,
    turnIm: number,
    slopeScale: number,
    values: number,
    slopes: number,
  ): void;
  innerProduct(a: number, b: number, length: number, sums: number): void;
  multiply(out: number, a: number, b: number, count: number): void;
  chirp(out: number, first: number, count: number, linear: number, square: number): void;
  transform(values: number, spare: number, twiddles: number, size: number): void;
  readBackwards(out: number, values: number, size: number, count: number): void;
  applyHann(values: number, twiddles: number, size: number): void;
  addPowers(powers: number, values: number, count: number, weight: number): void;
}

export interface Workspace<Name extends string> {
  kernels: Kernels;
  /** Zeroed regions of the kernels' memory. None is at address 0. */
  regions: Record<Name, Float32Array<ArrayBuffer>[]>;
}

const PAGE_BYTES = 1 << 16;
/** A kernel may run this far past either end of an array. */
const SLACK_BYTES = 64;
/** The start of the memory holds the kernels' own static data. */
const OWN_BYTES = 1 << 13;

let compiled: WebAssembly.Module | undefined;

/** The kernels with a memory of their own, laid out as the given lists of lengths, in floats. It never grows. */
export function createWorkspace<Name extends string>(lengths: Record<Name, number[]>): Workspace<Name> {
  const lists = Object.entries<number[]>(lengths);
  const bytesOf = (length: number): number => Math.ceil(length / 16) * 64 + SLACK_BYTES;
  const totalBytes = lists.flatMap(([, list]) => list).reduce((sum, length) => sum + bytesOf(length), OWN_BYTES);
  const pages = Math.ceil(totalBytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  compiled ??= new WebAssembly.Module(wasmBytes);
  const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Kernels;

  let usedBytes = OWN_BYTES;
  const place = (length: number): Float32Array<ArrayBuffer> => {
    const region = new Float32Array(memory.buffer, usedBytes, length);
    usedBytes += bytesOf(length);
    return region;
  };
  const regions = Object.fromEntries(lists.map(([name, list]) => [name, list.map(place)]));
  return { kernels, regions: regions as Workspace<Name>["regions"] };
}

/** A region as half as many doubles. */
export function asDoubles({ buffer, byteOffset, length }: Float32Array<ArrayBuffer>): Float64Array<ArrayBuffer> {
  return new Float64Array(buffer, byteOffset, length >> 1);
}

let scratch: Workspace<"arrays"> | undefined;

/** Regions of at least these lengths for one call of a kernel. They hold whatever the last call left. */
export function borrowScratch(lengths: number[]): { kernels: Kernels; arrays: Float32Array<ArrayBuffer>[] } {
  const held = scratch?.regions.arrays ?? [];
  if (!scratch || lengths.some((length, at) => !(length <= held[at]?.length))) {
    const count = Math.max(lengths.length, held.length);
    const arrays = Array.from({ length: count }, (_, at) => Math.max(lengths[at] ?? 0, held[at]?.length ?? 0));
    scratch = createWorkspace({ arrays });
  }
  return { kernels: scratch.kernels, arrays: scratch.regions.arrays };
}
