import { Socket } from "node:net";
import { codeOf, messageOf } from "../../schemas/errors.js";
import type { SocketResource } from "../../schemas/visa.js";
import { type Link, LinkError, MAX_REPLY_BYTES } from "./link.js";

/** The time-out applies to each piece, so that a slow network is not taken for a dead one. */
const PIECE_BYTES = 1 << 16;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "The connection was refused. Check the port, and that the instrument's socket server is on.",
  ENOTFOUND: "The host name is unknown. Check its spelling, or give the instrument's address.",
  EHOSTUNREACH: "The host cannot be reached. Check that the instrument is on, and its network cable.",
};

class SocketLink implements Link {
  private readonly socket = new Socket();
  private received = "";
  private failure: LinkError | undefined;
  private wake: () => void = () => {};

  constructor(private readonly timeoutS: number) {
    this.socket.on("data", (bytes) => {
      this.received += bytes.toString("latin1");
      if (this.received.length > MAX_REPLY_BYTES) this.fail("The instrument sends an answer without end.");
      this.wake();
    });
    this.socket.on("error", (error) =>
      this.fail(CAUSES[codeOf(error) ?? ""] ?? `The connection failed (${codeOf(error) ?? messageOf(error)}).`),
    );
    this.socket.on("close", () => this.fail("The instrument closed the connection."));
  }

  private fail(message: string): void {
    this.failure ??= new LinkError(message);
    this.socket.destroy();
    this.wake();
  }

  private async until(done: () => boolean, what: string, abort: AbortSignal): Promise<void> {
    // Waiting one turn lets in an answer that arrived while this process was busy.
    const expire = (): void => void setImmediate(() => done() || this.fail(`${what} within ${this.timeoutS} s.`));
    const timer = setTimeout(expire, this.timeoutS * 1000);
    const wake = (): void => this.wake();
    abort.addEventListener("abort", wake);
    try {
      while (!done()) {
        abort.throwIfAborted();
        if (this.failure) throw this.failure;
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
      }
    } finally {
      clearTimeout(timer);
      abort.removeEventListener("abort", wake);
    }
  }

  private complete(begin: (callback: (error?: Error | null) => void) => void, what: string, abort: AbortSignal) {
    abort.throwIfAborted();
    let done = false;
    begin((error) => {
      done = !error;
      this.wake();
    });
    return this.until(() => done, what, abort);
  }

  async connect({ host, port }: SocketResource, abort: AbortSignal): Promise<void> {
    await this.complete((done) => this.socket.connect({ host, port }, done), "No connection was made", abort);
    this.socket.setNoDelay(true);
  }

  async write(message: Uint8Array, abort: AbortSignal): Promise<void> {
    // Taken for the next answer, it would put every later one out of step.
    if (this.received.trim()) throw new LinkError(`The instrument sent, unasked: ${this.received.trim().slice(0, 80)}`);
    this.received = "";
    for (let at = 0; at < message.length; at += PIECE_BYTES) {
      const piece = message.subarray(at, at + PIECE_BYTES);
      await this.complete((done) => this.socket.write(piece, done), "The instrument took no data", abort);
    }
  }

  async read(abort: AbortSignal): Promise<string> {
    await this.until(() => this.received.includes("\n"), "No answer came", abort);
    const line = this.received.slice(0, this.received.indexOf("\n") + 1);
    this.received = this.received.slice(line.length);
    return line;
  }

  async close(): Promise<void> {
    this.socket.destroy();
  }
}

/** SCPI on a raw socket, where a line feed ends each message. */
export async function openSocketLink(resource: SocketResource, timeoutS: number, abort: AbortSignal): Promise<Link> {
  const link = new SocketLink(timeoutS);
  try {
    await link.connect(resource, abort);
    return link;
  } catch (error) {
    await link.close();
    throw error;
  }
}
