import { messageOf } from "../../schemas/errors.js";
import type { UsbResource } from "../../schemas/visa.js";
import { type Link, LinkError, MAX_REPLY_BYTES } from "../scpi/link.js";
import { type ClaimedPort, claimPort } from "./device.js";
import { dataTransfer, HEADER_BYTES, readReplyHeader, requestTransfer } from "./framing.js";
import { abortIn, abortOut, clear } from "./recovery.js";

/** Far below the 1 MiB at which generators have hung, and short enough for an interrupt to act soon. */
const PIECE_BYTES = 1 << 16;
/** Whole packets at every USB speed: the `usb` package drops what exceeds the length asked. */
const READ_BYTES = 4096;
/** Leaves room for the header and padding, so that a reply ends within one read. */
const REQUEST_BYTES = READ_BYTES - HEADER_BYTES - 4;

const STALL = /stall/i;

function explain(error: unknown, timeoutMs: number): LinkError {
  if (error instanceof LinkError) return error;
  const cause = messageOf(error);
  if (/disconnected/i.test(cause)) return new LinkError("The instrument was unplugged or switched off.");
  if (/cancelled|timed out/i.test(cause)) return new LinkError(`A USB transfer timed out after ${timeoutMs / 1000} s.`);
  return new LinkError(STALL.test(cause) ? "The instrument stalled a USB transfer." : `USB failed (${cause}).`);
}

class UsbtmcLink implements Link {
  private tag = 0;

  constructor(
    private readonly port: ClaimedPort,
    private readonly timeoutMs: number,
  ) {}

  private nextTag(): number {
    this.tag = (this.tag % 255) + 1;
    return this.tag;
  }

  /** Ends the failed transfer on the instrument's side, and names the cause. */
  private async abandon(direction: "in" | "out", error: unknown): Promise<LinkError> {
    const { port, tag, timeoutMs } = this;
    try {
      if (!STALL.test(messageOf(error))) await (direction === "in" ? abortIn : abortOut)(port, tag, timeoutMs);
      else await port.device.clearHalt(direction, direction === "in" ? port.inEndpoint : port.outEndpoint);
    } catch {
      // The first cause is the one to report. The next connection begins with a clear.
    }
    return explain(error, timeoutMs);
  }

  private async send(transfer: Buffer): Promise<void> {
    const { device, outEndpoint } = this.port;
    try {
      const { status, bytesWritten } = await device.transferOut(outEndpoint, transfer, this.timeoutMs);
      if (status !== "ok") throw new Error(status);
      if (bytesWritten < transfer.length) throw new Error(`${bytesWritten} of ${transfer.length} bytes were taken`);
    } catch (error) {
      throw await this.abandon("out", error);
    }
  }

  /** Reads on until `start` has grown to `length` bytes. Only the first read of a reply has a header. */
  private async fill(start: Buffer, length: number, deadlineMs: number): Promise<Buffer> {
    let bytes = start;
    while (bytes.length < length) {
      const late = performance.now() > deadlineMs;
      const { status, data } = await this.port.device.transferIn(this.port.inEndpoint, READ_BYTES, this.timeoutMs);
      if (status !== "ok" || !data) throw new Error(status);
      bytes = Buffer.concat([bytes, new Uint8Array(data.buffer, data.byteOffset, data.byteLength)]);
      if (late && bytes.length < length) throw new Error("timed out");
    }
    return bytes;
  }

  private async receive(deadlineMs: number): Promise<{ text: string; last: boolean }> {
    await this.send(requestTransfer(this.nextTag(), REQUEST_BYTES));
    try {
      const start = await this.fill(Buffer.alloc(0), HEADER_BYTES, deadlineMs);
      const { size, last } = readReplyHeader(start, this.tag, REQUEST_BYTES);
      const reply = await this.fill(start, HEADER_BYTES + size, deadlineMs);
      return { text: reply.toString("latin1", HEADER_BYTES, HEADER_BYTES + size), last };
    } catch (error) {
      throw await this.abandon("in", error);
    }
  }

  async write(message: Uint8Array, abort: AbortSignal): Promise<void> {
    for (let at = 0; at < message.length; at += PIECE_BYTES) {
      abort.throwIfAborted();
      const end = at + PIECE_BYTES;
      await this.send(dataTransfer(this.nextTag(), message.subarray(at, end), end >= message.length));
    }
  }

  async read(abort: AbortSignal): Promise<string> {
    const deadlineMs = performance.now() + this.timeoutMs;
    let answer = "";
    for (let late = false; !late && answer.length <= MAX_REPLY_BYTES; ) {
      late = performance.now() > deadlineMs;
      const { text, last } = await this.receive(deadlineMs);
      answer += text;
      if (last) return answer;
      abort.throwIfAborted();
    }
    throw new LinkError("The instrument sends an answer without end.");
  }

  close(): Promise<void> {
    return this.port.release();
  }
}

export async function openUsbtmcLink(resource: UsbResource, timeoutS: number): Promise<Link> {
  const timeoutMs = Math.ceil(timeoutS * 1000);
  const port = await claimPort(resource);
  try {
    // A process that died in mid-upload leaves the instrument waiting for the rest of its block.
    await clear(port, timeoutMs);
  } catch (error) {
    await port.release();
    throw explain(error, timeoutMs);
  }
  return new UsbtmcLink(port, timeoutMs);
}
