import { beforeEach, describe, expect, test, vi } from "vitest";
import { dataTransfer } from "../../../drivers/usbtmc/framing.js";
import { Keysight33600 } from "../../support/instruments/keysight.js";
import { airSession, digestOf, driverFor, GO, transmissionOf } from "../../support/instruments/rig.js";
import { bus, UsbInstrument } from "../../support/instruments/usb.js";

vi.mock("usb", () => import("../../support/instruments/usb.js"));

const transmission = transmissionOf();
const wanted = digestOf([transmission]);
const open = (resource: string, timeoutS = 30) => driverFor(resource, "keysight-33600a", { timeoutS });
const IDN = Buffer.from("0101fe0006000000010000002a49444e3f0a0000", "hex");

let emulator: Keysight33600;
let device: UsbInstrument;

beforeEach(() => {
  emulator = new Keysight33600();
  device = new UsbInstrument(emulator);
  bus.devices = [device];
});

describe("framing", () => {
  test("*IDN? is framed as the standard has it", () => {
    expect(dataTransfer(1, Buffer.from("*IDN?\n"), true)).toEqual(IDN);
  });

  test.each([
    ["a wrong inverse", (bytes) => bytes.fill(0xfd, 2, 3)],
    ["tag 0", (bytes) => Buffer.concat([Buffer.of(1, 0, 0xff), bytes.subarray(3)])],
    ["no padding", (bytes) => bytes.subarray(0, -2)],
    ["a wrong size", (bytes) => bytes.fill(9, 4, 5)],
    ["no payload", (bytes) => bytes.fill(0, 4, 5).subarray(0, 12)],
    ["a reserved bit", (bytes) => bytes.fill(1, 9, 10)],
    ["an unknown id", (bytes) => bytes.fill(9, 0, 1)],
  ])("the emulator stalls on %s", async (_name, damage) => {
    await device.open();
    await device.detachKernelDriver();
    await device.claimInterface();
    await expect(device.transferOut(2, damage(Buffer.from(IDN)))).rejects.toThrow("Stall");
    expect(emulator.received).toEqual([]);
    await device.clearHalt("out", 2);
    await device.transferOut(2, IDN);
    expect(emulator.received).toEqual(["*IDN?"]);
  });

  test("sessions play what was sent, past the 255th tag, and give the device back to the kernel", async () => {
    const { driver, logs } = await open(device.resource);
    const tags = vi.spyOn(device, "transferOut");
    for (const seed of [3, 2, 1]) await driver.prepare(transmissionOf(seed), GO);
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(tags.mock.calls.slice(253, 257).map(([, bytes]) => bytes[1])).toEqual([254, 255, 1, 2]);
    expect([device.violations, emulator.errors, logs.filter((line) => line.startsWith("Connecting"))]).toEqual([
      [],
      [],
      [],
    ]);
    expect(device).toMatchObject({ claimed: false, kernelDriver: true });
  });

  test.each([{ readBytes: 5 }, { readBytes: 13 }, { replyBytes: 3 }])("short reads are joined: %o", async (limit) => {
    Object.assign(device, limit);
    const { driver } = await open(device.resource);
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(device.requests.filter((request) => request < 5)).toEqual([]);
  });
});

describe.each([
  { fault: "stall", direction: "out", cause: /DAC P\w+,<block>: The instrument stalled/ },
  { fault: "timeout", direction: "out", cause: /DAC P\w+,<block>: A USB transfer timed out/, aborts: [1, 2] },
  { fault: "short write", direction: "out", cause: /12 of \d+ bytes were taken/, aborts: [1, 2] },
  { fault: "stall", direction: "in", cause: /After SOUR1:DATA:ARB:DAC.*stalled/ },
  { fault: "timeout", direction: "in", cause: /timed out after 30 s/, aborts: [3, 4] },
  { fault: "wrong tag", direction: "in", cause: /does not answer request/ },
  { fault: "truncated reply", direction: "in", cause: /timed out/ },
])("a $fault on $direction during an upload", ({ fault, direction, cause, aborts = [] }) => {
  function inject(times: number) {
    let left = times;
    let struck = -1;
    device.fault = (way, pendingBytes) => {
      const due = way === "out" ? pendingBytes > 0 : emulator.received.at(-2)?.includes("DAC");
      if (way !== direction || !due || struck === emulator.received.length || left-- <= 0) return undefined;
      struck = emulator.received.length;
      return fault;
    };
  }

  test("is recovered from", async () => {
    inject(1);
    const { driver, logs } = await open(device.resource);
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(logs).toContainEqual(expect.stringMatching(cause));
    expect([...new Set(device.requests.filter((request) => request < 5))]).toEqual(expect.arrayContaining(aborts));
    expect([device.violations, emulator.errors]).toEqual([[], []]);
  });

  test("that comes again fails the session with its cause, and the next one runs", async () => {
    inject(2);
    const { driver } = await open(device.resource);
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(cause);
    await driver.stop();
    expect(emulator.outputChanges).toEqual([]);
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(device.violations).toEqual([]);
  });
});

describe("a half-sent block", () => {
  function inMidUpload(act: () => unknown) {
    device.fault = (_direction, pendingBytes) => {
      if (pendingBytes === 0) return undefined;
      device.fault = () => undefined;
      return act();
    };
  }

  test("is sent again when the cable comes back in time", async () => {
    inMidUpload(() => setTimeout(() => Object.assign(device, { plugged: true }), 100) && "unplug");
    const { driver, logs } = await open(device.resource);
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(logs[1]).toMatch(/Connecting again.*unplugged/);
    expect([device.violations, emulator.errors]).toEqual([[], []]);
  });

  test("fails its session when the cable stays out, and the next runs once it is back", async () => {
    inMidUpload(() => "unplug");
    const { driver } = await open(device.resource, 0.2);
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(/<block>: .*unplugged.*second try: No such USB/);
    await expect(driver.stop()).rejects.toThrow(/may still be on. No such USB instrument/);
    device.plugged = true;
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
  });

  test("does not swallow the stop of a fresh process", async () => {
    await device.open();
    await device.detachKernelDriver();
    await device.claimInterface();
    emulator.execute("OUTP1 ON");
    await device.transferOut(2, dataTransfer(1, Buffer.from("DATA:ARB:DAC A,#41000...."), false));
    device.hostDies();
    await (await open(device.resource)).driver.stop();
    expect([emulator.outputOn, emulator.errors]).toEqual([false, []]);
  });

  test("does not swallow the stop that interrupts it", async () => {
    const { driver } = await open(device.resource);
    const large = transmissionOf();
    large.waveform = { rateHz: 10e6, samples: new Int8Array(200_000), overlay: new Int8Array(50).fill(1) };
    const stopped = new Promise((resolve) => inMidUpload(() => resolve(driver.stop())));
    await expect(driver.prepare(large, GO)).rejects.toThrow("The generator was stopped.");
    await stopped;
    expect(emulator.received.slice(-3)).toEqual(["OUTP1 OFF", "TRIG1:SOUR BUS", "OUTP1?"]);
    expect([emulator.received.filter((message) => /DAC P/.test(message)), emulator.errors]).toEqual([[], []]);
  });
});

describe("discovery", () => {
  const mouse = {
    vendorId: 0x046d,
    productId: 0xc077,
    configuration: { interfaces: [{ interfaceNumber: 0, alternate: { interfaceClass: 3, endpoints: [] } }] },
  };
  const identify = async (resource: string) => (await (await open(resource)).driver.check(transmission.waveform))[0];

  test.each([
    "USB::INSTR",
    "USB0::0x0957::0x5707::INSTR",
    "usb::2391::22279::my59000001::0::instr",
    "USB::?*::?*::MY59000001::INSTR",
  ])("%s finds the instrument among other devices", async (resource) => {
    bus.devices = [mouse, device];
    expect(await identify(resource)).toMatchObject({ status: "ok", detail: expect.stringContaining("33621A") });
  });

  test("of two instruments, the serial number chooses, and nothing is guessed", async () => {
    const other = new UsbInstrument(new Keysight33600(), "MY59000002");
    bus.devices = [device, other];
    expect((await identify("USB::INSTR")).detail).toMatch(/Several.*0x0957::0x5707::MY59000001::INSTR, .*MY59000002/);
    await identify(other.resource);
    expect([emulator.received[0], other.emulator.received[0]]).toEqual([undefined, "*IDN?"]);
  });

  test.each([
    ["no bus", () => Object.assign(bus, { devices: undefined }), /no USB bus.*pass the bus through/],
    ["no device", () => Object.assign(bus, { devices: [mouse] }), /No such USB instrument.*cable/],
    [
      "another device",
      () => Object.assign(device, { productId: 1 }),
      /Attached: USB::0x0957::0x0001::MY59000001::INSTR/,
    ],
    ["no permission", () => Object.assign(device, { permitted: false }), /no permission.*60-twinband-usbtmc.rules/],
    ["a busy device", () => Object.assign(device, { heldElsewhere: true }), /Another program is using/],
  ])("%s gets its remedy", async (_name, arrange, remedy) => {
    const { resource } = device;
    arrange();
    expect(await identify(resource)).toMatchObject({ status: "failed", detail: expect.stringMatching(remedy) });
  });
});
