// Stands in for the `usb` package: vi.mock("usb", () => import(".../usb.js")).
import { setImmediate as turn } from "node:timers/promises";
import type { Emulator } from "./emulator.js";
import { ScpiError } from "./scpi.js";

const PACKET_BYTES = 512;
const [OUT_ENDPOINT, IN_ENDPOINT] = [2, 6];
const [SUCCESS, PENDING, FAILED] = [1, 2, 0x80];

type Direction = "in" | "out";
export type UsbFault = "stall" | "timeout" | "unplug" | "short write" | "wrong tag" | "truncated reply";

/** A USBTMC 1.0 function behind the WebUSB calls, with the `usb` package's errors. A time-out takes no time. */
export class UsbInstrument {
  readonly vendorId = 0x0957;
  productId = 0x5707;
  plugged = true;
  permitted = true;
  kernelDriver = true;
  claimed = false;
  /** Another program's claim, which this one can neither share nor release. */
  heldElsewhere = false;
  /** The most that one read returns, and that one reply carries. */
  readBytes = Number.POSITIVE_INFINITY;
  replyBytes = Number.POSITIVE_INFINITY;
  /** What the host did against the standard. */
  readonly violations: string[] = [];
  /** The numbers of the class requests received. */
  readonly requests: number[] = [];
  /** Asked before each bulk transfer, with the size of the unfinished message. */
  fault: (direction: Direction, pendingBytes: number) => UsbFault | undefined = () => undefined;

  private opened = false;
  private readonly halted = { in: false, out: false };
  private readonly busy = { in: false, out: false };
  private readonly stuck = { in: false, out: false };
  private tag = 0;
  private message: Buffer[] = [];
  private answer = Buffer.alloc(0);
  private request: { tag: number; size: number } | undefined;
  private outgoing: Buffer | undefined;
  private polled: { request: number; times: number } | undefined;

  constructor(
    readonly emulator: Emulator,
    readonly serialNumber = "MY59000001",
  ) {}

  get resource(): string {
    return `USB0::0x0957::0x${this.productId.toString(16)}::${this.serialNumber}::INSTR`;
  }

  get configuration() {
    if (!this.permitted) throw new Error("open error: failed to open device (errno 13)");
    const endpoints = [
      { endpointNumber: 3, direction: "in", type: "interrupt", packetSize: 2 },
      { endpointNumber: OUT_ENDPOINT, direction: "out", type: "bulk", packetSize: PACKET_BYTES },
      { endpointNumber: IN_ENDPOINT, direction: "in", type: "bulk", packetSize: PACKET_BYTES },
    ];
    return {
      interfaces: [{ interfaceNumber: 0, alternate: { interfaceClass: 0xfe, interfaceSubclass: 3, endpoints } }],
    };
  }

  /** The instrument keeps its power, and with it any half-received message. */
  unplug(): void {
    this.plugged = false;
    this.hostDies();
    this.kernelDriver = true;
  }

  /** The kernel takes back a dead process's claim, and tells the instrument nothing. */
  hostDies(): void {
    this.opened = this.claimed = false;
  }

  private require(held: boolean, call: string): void {
    if (!this.plugged) throw new Error(`${call} error: Disconnected`);
    if (!held) throw new Error(`${call} error: invalid state`);
  }

  private violate(what: string): never {
    this.violations.push(what);
    this.halted.out = true;
    throw new Error("transfer error: Stall");
  }

  async open() {
    this.require(true, "open");
    this.opened = true;
  }

  async close() {
    this.opened = this.claimed;
  }

  async detachKernelDriver() {
    this.require(this.opened && this.kernelDriver, "detachKernelDriver");
    this.kernelDriver = false;
  }

  async attachKernelDriver() {
    this.require(this.opened && !this.claimed, "attachKernelDriver");
    this.kernelDriver = true;
  }

  async claimInterface() {
    this.require(this.opened, "claimInterface");
    if (this.kernelDriver || this.claimed || this.heldElsewhere) {
      throw new Error("claimInterface error: interface is busy (errno 16)");
    }
    this.claimed = true;
  }

  async releaseInterface() {
    this.require(this.claimed, "releaseInterface");
    this.claimed = false;
  }

  async clearHalt(direction: Direction, endpoint: number) {
    this.require(this.claimed && endpoint === (direction === "in" ? IN_ENDPOINT : OUT_ENDPOINT), "clearHalt");
    this.halted[direction] = false;
  }

  async controlTransferIn(setup: Record<string, string | number>, length: number) {
    this.require(this.claimed, "controlTransferIn");
    const request = Number(setup.request);
    const index = [OUT_ENDPOINT, IN_ENDPOINT | 0x80, 0][(request - 1) >> 1];
    const wellFormed =
      setup.requestType === "class" &&
      setup.recipient === (request < 5 ? "endpoint" : "interface") &&
      setup.index === index &&
      setup.value === (request === 1 || request === 3 ? this.tag : 0) &&
      length === [2, 8, 2, 8, 1, 2][request - 1];
    if (!wellFormed) this.violate(`class request ${JSON.stringify(setup)} for ${length} bytes`);
    this.requests.push(request);
    const reply = new Uint8Array(length);
    reply.set(request % 2 === 1 ? [this.begin(request)] : this.poll(request));
    return { status: "ok", data: new DataView(reply.buffer) };
  }

  private begin(request: number): number {
    if (request === 1 && !this.stuck.out) return FAILED;
    if (request === 3 && !this.request && !this.outgoing && !this.stuck.in) return FAILED;
    if (request !== 3) {
      this.message = [];
      this.halted.out = true;
    }
    if (request !== 1) {
      // An abort ends the transfer with a short packet; a clear leaves what was queued for the host to read.
      if (request === 3) this.outgoing = Buffer.alloc(0);
      this.answer = Buffer.alloc(0);
      this.request = undefined;
    }
    this.stuck.in = this.stuck.out = false;
    if (request === 5) this.tag = 0;
    this.polled = { request: request + 1, times: 0 };
    return SUCCESS;
  }

  private poll(request: number): number[] {
    if (this.polled?.request !== request) this.violate(`status request ${request} with nothing begun`);
    if (this.outgoing && request !== 2) return [PENDING, 1];
    if (this.polled.times++ === 0) return [PENDING, 0];
    this.polled = undefined;
    return [SUCCESS];
  }

  private async transfer(direction: Direction, endpoint: number): Promise<UsbFault | undefined> {
    this.require(this.claimed && endpoint === (direction === "in" ? IN_ENDPOINT : OUT_ENDPOINT), "transfer");
    if (this.busy[direction]) this.violate("two transfers at once on one endpoint");
    this.busy[direction] = true;
    await turn();
    this.busy[direction] = false;
    const pendingBytes = this.message.reduce((sum, { length }) => sum + length, 0);
    const fault = this.polled ? undefined : this.fault(direction, pendingBytes);
    if (fault === "unplug") this.unplug();
    this.require(this.claimed, "transfer");
    if (fault === "stall") this.halted[direction] = true;
    if (fault === "timeout" || fault === "short write") this.stuck[direction] = true;
    if (this.halted[direction]) throw new Error("transfer error: Stall");
    return fault;
  }

  async transferOut(endpoint: number, data: Uint8Array) {
    const fault = await this.transfer("out", endpoint);
    const bytes = Buffer.from(data);
    if (bytes.length < 12 || bytes.length > 1 << 20) this.violate(`a transfer of ${bytes.length} bytes`);
    const [id, tag, inverse, zero] = bytes;
    const size = bytes.readUInt32LE(4);
    if (tag === 0 || tag === this.tag || tag + inverse !== 255) this.violate(`tag ${tag} with inverse ${inverse}`);
    if (zero !== 0 || bytes.readUInt32LE(8) > (id === 1 ? 1 : 0)) this.violate("reserved bits set");
    if (size === 0 || (id !== 1 && id !== 2)) this.violate(`message id ${id} of size ${size}`);
    const expected = id === 1 ? 12 + size + (-size & 3) : 12;
    if (bytes.length !== expected) this.violate(`${bytes.length} bytes where the header makes it ${expected}`);
    this.tag = tag;
    if (fault === "short write") return { status: "ok", bytesWritten: 12 };
    if (this.stuck.out) throw new Error("transferOut error: Cancelled");
    if (id === 2) this.request = { tag, size };
    else this.take(bytes.subarray(12, 12 + size), bytes[8] === 1);
    return { status: "ok", bytesWritten: bytes.length };
  }

  private take(payload: Buffer, last: boolean): void {
    if (this.answer.length > 0) this.emulator.raise(new ScpiError(-410, "Query INTERRUPTED"));
    this.message.push(payload);
    this.answer = Buffer.from((last && this.emulator.execute(Buffer.concat(this.message.splice(0)))) || "");
  }

  private nextReply(fault: UsbFault | undefined): Buffer {
    if (!this.request || this.answer.length === 0) throw new Error("transferIn error: Cancelled");
    const size = Math.min(this.answer.length, this.request.size, this.replyBytes);
    const tag = fault === "wrong tag" ? this.request.tag ^ 0x40 : this.request.tag;
    const reply = Buffer.alloc(12 + size);
    reply.set([2, tag, 255 - tag]);
    reply.writeUInt32LE(size, 4);
    reply[8] = size === this.answer.length ? 1 : 0;
    this.answer.copy(reply, 12, 0, size);
    this.answer = this.answer.subarray(size);
    this.request = undefined;
    return fault === "truncated reply" ? reply.subarray(0, -1) : reply;
  }

  async transferIn(endpoint: number, length: number) {
    const fault = await this.transfer("in", endpoint);
    if (length % PACKET_BYTES !== 0) this.violate(`a read of ${length} bytes, which is not whole packets`);
    if (this.stuck.in) throw new Error("transferIn error: Cancelled");
    const reply = this.outgoing ?? this.nextReply(fault);
    const part = Uint8Array.from(reply.subarray(0, Math.min(length, this.readBytes)));
    this.outgoing = part.length < reply.length ? reply.subarray(part.length) : undefined;
    return { status: "ok", data: new DataView(part.buffer) };
  }
}

/** What is attached. Undefined: the host has no bus. */
export const bus: { devices: object[] | undefined } = { devices: [] };

export const usb = {
  async getDevices() {
    if (!bus.devices) throw new Error("/sys/bus/usb/devices/ not found");
    return bus.devices.filter((device) => !(device instanceof UsbInstrument) || device.plugged);
  },
};
