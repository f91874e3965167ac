/** A connection that carries whole messages. After any failure it is closed, and a new one starts clean. */
export interface Link {
  write(message: Uint8Array, abort: AbortSignal): Promise<void>;
  read(abort: AbortSignal): Promise<string>;
  /** Never rejects. */
  close(): Promise<void>;
}

/** The connection failed, rather than the instrument refusing something, so another try may succeed. */
export class LinkError extends Error {
  override name = "LinkError";
}

/** No answer that a profile asks for comes near this. */
export const MAX_REPLY_BYTES = 1 << 20;
