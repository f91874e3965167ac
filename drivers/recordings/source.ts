import { close, fstatSync, open, read, readSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { codeOf, InputError, messageOf } from "../../schemas/errors.js";

/** Small frames are fetched this many bytes at a time. */
const READ_AHEAD_BYTES = 1 << 16;
/** A look further ahead in a file is a read of its own, and does not fetch what lies between. */
const NEAR_BYTES = 1 << 18;
/** A file is read synchronously, which costs least; the event loop gets a turn after this much. */
const TURN_BYTES = 1 << 24;
const STANDARD_INPUT = 0;
const EMPTY_PIPE_WAIT_MS = 5;

const OPEN_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission to read it is denied",
};

/** The bytes of a file or a pipe by position, through one reused buffer. */
export class ByteSource {
  private buffer = Buffer.allocUnsafeSlow(0);
  /** The buffer holds the bytes from `start` to `end`. */
  private start = 0;
  private end = 0;
  private released = 0;
  private pipeEnded = false;
  private bytesSinceTurn = 0;
  private closed = false;

  private constructor(
    private readonly descriptor: number,
    /** Unknown for a pipe. */
    readonly size: number | undefined,
  ) {}

  /** "-" is standard input. */
  static async open(path: string): Promise<ByteSource> {
    if (path === "-") return new ByteSource(STANDARD_INPUT, undefined);
    const descriptor = await promisify(open)(path, "r").catch((error: unknown) => {
      throw new InputError(OPEN_FAULTS[codeOf(error) ?? ""] ?? messageOf(error));
    });
    const stats = fstatSync(descriptor);
    const source = new ByteSource(descriptor, stats.isFile() ? stats.size : undefined);
    if (!stats.isDirectory()) return source;
    await source.close();
    throw new InputError("it is a folder, not a recording");
  }

  /** Fewer than `length` only at the end. The view holds until the next call. */
  async bytesAt(position: number, length: number): Promise<Buffer> {
    const until = Math.min(position + length, this.size ?? Infinity);
    if (until > position && (position < this.start || until > this.end)) await this.load(position, until);
    const available = Math.min(until, this.end) - position;
    return available > 0
      ? this.buffer.subarray(position - this.start, position - this.start + available)
      : this.buffer.subarray(0, 0);
  }

  /** Whether there is a byte at `position`. */
  async reaches(position: number): Promise<boolean> {
    return this.size === undefined ? (await this.bytesAt(position, 1)).length > 0 : position < this.size;
  }

  /** Nothing before `position` will be asked for again. A pipe keeps all from here to the furthest byte asked for. */
  release(position: number): void {
    this.released = position;
  }

  /** Uses `memory` as the buffer, for as long as it is large enough. */
  readInto(memory: Uint8Array<ArrayBuffer>): void {
    if (memory.length >= this.end - this.start)
      this.moveTo(Buffer.from(memory.buffer, memory.byteOffset, memory.length));
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    if (this.descriptor !== STANDARD_INPUT) await promisify(close)(this.descriptor);
  }

  private async load(position: number, until: number): Promise<void> {
    // The descriptor's number may belong to another file by now.
    if (this.closed) throw new Error("The recording has been closed.");
    if (this.size === undefined) return this.loadPipe(until);
    const near = position >= this.released && position - this.released < NEAR_BYTES;
    this.keepFrom(near ? this.released : position);
    const target = Math.min(Math.max(until, position + READ_AHEAD_BYTES), this.size);
    this.reserve(target - this.start);
    while (this.end < target) {
      const count = readSync(this.descriptor, this.buffer, this.end - this.start, target - this.end, this.end);
      if (count === 0) throw new Error("The recording became shorter while it was being read.");
      this.end += count;
      this.bytesSinceTurn += count;
    }
    if (this.bytesSinceTurn < TURN_BYTES) return;
    this.bytesSinceTurn = 0;
    await setImmediate();
  }

  private async loadPipe(until: number): Promise<void> {
    while (this.end < until && !this.pipeEnded) {
      this.keepFrom(Math.min(this.released, this.end));
      // The buffer grows with what has arrived, never with what a header claims.
      this.reserve(this.end - this.start + READ_AHEAD_BYTES);
      const count = await this.readPipe(this.buffer.subarray(this.end - this.start));
      this.end += count;
      this.pipeEnded = count === 0;
    }
  }

  private async readPipe(into: Buffer): Promise<number> {
    for (;;) {
      try {
        return (await promisify(read)(this.descriptor, into, 0, into.length, null)).bytesRead;
      } catch (error) {
        if (codeOf(error) === "EOF") return 0;
        if (codeOf(error) !== "EAGAIN") throw error;
        await setTimeout(EMPTY_PIPE_WAIT_MS);
      }
    }
  }

  private keepFrom(position: number): void {
    if (position < this.start || position >= this.end) this.end = position;
    else if (position > this.start) this.buffer.copyWithin(0, position - this.start, this.end - this.start);
    this.start = position;
  }

  private reserve(length: number): void {
    if (length <= this.buffer.length) return;
    this.moveTo(Buffer.allocUnsafeSlow(Math.max(length, Math.ceil(1.5 * this.buffer.length))));
  }

  private moveTo(buffer: Buffer<ArrayBuffer>): void {
    this.buffer.copy(buffer, 0, 0, this.end - this.start);
    this.buffer = buffer;
  }
}
