import { setTimeout as sleep } from "node:timers/promises";
import { LinkError } from "../scpi/link.js";
import type { ControlSetup, Port } from "./device.js";

// The class requests of USBTMC 1.0, section 4.2.1. Each is begun, then polled under the next number.

const INITIATE_ABORT_BULK_OUT = 1;
const INITIATE_ABORT_BULK_IN = 3;
const INITIATE_CLEAR = 5;

const SUCCESS = 1;
const PENDING = 2;
const DIRECTION_IN = 0x80;
const POLL_MS = 20;

type Target = Pick<ControlSetup, "recipient" | "index">;

async function ask(port: Port, setup: Omit<ControlSetup, "requestType">, length: number, timeoutMs: number) {
  const { data } = await port.device.controlTransferIn({ requestType: "class", ...setup }, length, timeoutMs);
  if (!data?.byteLength) throw new LinkError(`The instrument refused USBTMC request ${setup.request}.`);
  return { status: data.getUint8(0), holdsData: data.byteLength > 1 && (data.getUint8(1) & 1) === 1 };
}

/** Reads and drops what the instrument still has to send, up to a short packet. */
async function drain({ device, inEndpoint, packetBytes }: Port, timeoutMs: number): Promise<void> {
  for (const deadlineMs = performance.now() + timeoutMs; performance.now() < deadlineMs; ) {
    const { data } = await device.transferIn(inEndpoint, packetBytes, timeoutMs);
    if ((data?.byteLength ?? 0) < packetBytes) return;
  }
}

async function awaitEnd(port: Port, target: Target, begun: number, length: number, timeoutMs: number): Promise<void> {
  for (const deadlineMs = performance.now() + timeoutMs; ; await sleep(POLL_MS)) {
    const late = performance.now() > deadlineMs;
    const { status, holdsData } = await ask(port, { ...target, request: begun + 1, value: 0 }, length, timeoutMs);
    if (status === SUCCESS) return;
    if (status !== PENDING || late) throw new LinkError(`USBTMC request ${begun} did not finish (status ${status}).`);
    if (holdsData) await drain(port, timeoutMs);
  }
}

/** Empties the instrument's input and output, a half-sent message included. */
export async function clear(port: Port, timeoutMs: number): Promise<void> {
  const target: Target = { recipient: "interface", index: port.interfaceNumber };
  const { status } = await ask(port, { ...target, request: INITIATE_CLEAR, value: 0 }, 1, timeoutMs);
  if (status !== SUCCESS) throw new LinkError(`The instrument refused a device clear (status ${status}).`);
  await awaitEnd(port, target, INITIATE_CLEAR, 2, timeoutMs);
  await port.device.clearHalt("out", port.outEndpoint);
}

export async function abortOut(port: Port, tag: number, timeoutMs: number): Promise<void> {
  const target: Target = { recipient: "endpoint", index: port.outEndpoint };
  const { status } = await ask(port, { ...target, request: INITIATE_ABORT_BULK_OUT, value: tag }, 2, timeoutMs);
  if (status !== SUCCESS) return;
  await awaitEnd(port, target, INITIATE_ABORT_BULK_OUT, 8, timeoutMs);
  await port.device.clearHalt("out", port.outEndpoint);
}

export async function abortIn(port: Port, tag: number, timeoutMs: number): Promise<void> {
  const target: Target = { recipient: "endpoint", index: port.inEndpoint | DIRECTION_IN };
  const { status } = await ask(port, { ...target, request: INITIATE_ABORT_BULK_IN, value: tag }, 2, timeoutMs);
  if (status !== SUCCESS) return;
  await drain(port, timeoutMs);
  await awaitEnd(port, target, INITIATE_ABORT_BULK_IN, 8, timeoutMs);
}
