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
}

export interface Workspace<Name extends string> {
  kernels: Kernels;
  /** Zeroed regions of the kernels' memory. None is at address 0. */
  regions: Record<Name, Float32Array<ArrayBuffer>[]>;
}

const PAGE_BYTES = 1 << 16;
/** A kernel may run this far past either end of an array. */
const SLACK_BYTES = 64;

let compiled: WebAssembly.Module | undefined;

/** The kernels with a memory of their own, laid out as the given lists of lengths, in floats. It never grows. */
export function createWorkspace<Name extends string>(lengths: Record<Name, number[]>): Workspace<Name> {
  const lists = Object.entries<number[]>(lengths);
  const bytesOf = (length: number): number => Math.ceil(length / 16) * 64 + SLACK_BYTES;
  const totalBytes = lists.flatMap(([, list]) => list).reduce((sum, length) => sum + bytesOf(length), SLACK_BYTES);
  const pages = Math.ceil(totalBytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  compiled ??= new WebAssembly.Module(wasmBytes);
  const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Kernels;

  let usedBytes = SLACK_BYTES;
  const place = (length: number): Float32Array<ArrayBuffer> => {
    const region = new Float32Array(memory.buffer, usedBytes, length);
    usedBytes += bytesOf(length);
    return region;
  };
  const regions = Object.fromEntries(lists.map(([name, list]) => [name, list.map(place)]));
  return { kernels, regions: regions as Workspace<Name>["regions"] };
}
