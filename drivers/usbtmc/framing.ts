import { LinkError } from "../scpi/link.js";

// Bulk transfers of USBTMC 1.0, section 3.

export const HEADER_BYTES = 12;

const DEV_DEP_MSG_OUT = 1;
const DEV_DEP_MSG_IN = 2;
const END_OF_MESSAGE = 1;

function withHeader(id: number, tag: number, size: number, attributes: number, payloadBytes: number): Buffer {
  const transfer = Buffer.alloc(HEADER_BYTES + 4 * Math.ceil(payloadBytes / 4));
  transfer.set([id, tag, ~tag & 0xff]);
  transfer.writeUInt32LE(size, 4);
  transfer[8] = attributes;
  return transfer;
}

export function dataTransfer(tag: number, payload: Uint8Array, last: boolean): Buffer {
  const transfer = withHeader(DEV_DEP_MSG_OUT, tag, payload.length, last ? END_OF_MESSAGE : 0, payload.length);
  transfer.set(payload, HEADER_BYTES);
  return transfer;
}

export function requestTransfer(tag: number, mostBytes: number): Buffer {
  return withHeader(DEV_DEP_MSG_IN, tag, mostBytes, 0, 0);
}

/** Checks that a reply's header answers the request with this `tag` and size. */
export function readReplyHeader(reply: Buffer, tag: number, mostBytes: number): { size: number; last: boolean } {
  const size = reply.readUInt32LE(4);
  if (reply[0] !== DEV_DEP_MSG_IN || reply[1] !== tag || reply[2] !== (~tag & 0xff) || size > mostBytes) {
    const header = reply.toString("hex", 0, HEADER_BYTES);
    throw new LinkError(`The USBTMC header ${header} does not answer request ${tag} for at most ${mostBytes} bytes.`);
  }
  return { size, last: (reply[8] & END_OF_MESSAGE) !== 0 };
}
