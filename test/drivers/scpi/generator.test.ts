import { describe, expect, test } from "vitest";
import { Keysight33600 } from "../../support/instruments/keysight.js";
import { airSession, digestOf, driverFor, GO, socketRig, transmissionOf } from "../../support/instruments/rig.js";
import { ScpiError } from "../../support/instruments/scpi.js";
import { Awg5014 } from "../../support/instruments/tektronix.js";

const transmission = transmissionOf();
const wanted = digestOf([transmission]);

describe.each([
  { profile: "keysight-33600a", Model: Keysight33600, rate: "SOUR1:FUNC:ARB:SRAT", upload: /DAC N/ },
  { profile: "tektronix-awg5014", Model: Awg5014, rate: "SOUR1:FREQ", upload: /DATA "N/ },
])("$profile", ({ profile, Model, rate, upload }) => {
  const rig = (settings = {}) => socketRig(new Model(), profile, settings);

  test("plays the waveform with its overlay from each pulse of the slot, and at no other time", async () => {
    const { driver, emulator } = await rig();
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(emulator.outputChanges).toEqual([
      { unixS: transmission.fromUnixS - 0.5, on: true },
      { unixS: transmission.untilUnixS, on: false },
    ]);
    expect(emulator.errors).toEqual([]);
    const { highV, lowV, amplitudeVpp = highV - lowV } = emulator.settings;
    expect(amplitudeVpp).toBe(0.5);
  });

  test("reads the error queue after each command of an upload", async () => {
    const { driver, emulator } = await rig();
    await driver.prepare(transmission, GO);
    const { received } = emulator;
    const loading = received.slice(received.indexOf("*RST"), received.lastIndexOf("OUTP1 OFF"));
    expect(loading.length).toBeGreaterThan(30);
    expect(loading.filter((message, at) => !message.includes("?") && loading[at + 1] !== "SYST:ERR?")).toEqual([]);
  });

  test("a fresh process finds the waveform there, and leaves it and the clock alone", async () => {
    const { driver, emulator, server } = await rig();
    await airSession(driver, emulator);
    const from = emulator.received.length;
    const fresh = await driverFor(server.resource, profile);
    expect(digestOf(await airSession(fresh.driver, emulator))).toEqual(wanted);
    expect(
      emulator.received.slice(from).filter((message) => /bytes|\*RST|ROSC:SOUR E|(SRAT|FREQ) /.test(message)),
    ).toEqual([]);
    expect(fresh.logs).toEqual([]);
  });

  test.each([
    ["a power cycle", (emulator) => emulator.powerCycle()],
    ["a change of rate at the front panel", (emulator) => emulator.execute(`${rate} 10000001`)],
  ])("loads again after %s, and says that the delay may have changed", async (_name, disturb) => {
    const { driver, emulator } = await rig();
    await airSession(driver, emulator);
    disturb(emulator);
    driver.takeFindings();
    expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
    expect(driver.takeFindings()).toEqual({ warnings: [expect.stringMatching(/loaded anew.*delay/)] });
  });

  test.each(["samples", "overlay"])("loads again when one of the %s differs", async (part) => {
    const { driver, emulator } = await rig();
    await airSession(driver, emulator);
    const changed = transmissionOf();
    changed.waveform[part][150] *= -1;
    expect(digestOf([changed])).not.toEqual(wanted);
    expect(digestOf(await airSession(driver, emulator, changed))).toEqual(digestOf([changed]));
  });

  test("an upload that was aborted is stopped cleanly, and not taken for a whole one", async () => {
    const { driver, emulator, server } = await rig();
    const controller = new AbortController();
    emulator.intercept = (message) => !upload.test(message) || (controller.abort(new Error("interrupted")) ?? false);
    await expect(driver.prepare(transmission, controller.signal)).rejects.toThrow("interrupted");
    emulator.intercept = () => {};
    await driver.stop();
    const fresh = await driverFor(server.resource, profile);
    expect(digestOf(await airSession(fresh.driver, emulator))).toEqual(wanted);
  });

  test("a fresh process turns off what a dead one left on, whatever the error queue holds", async () => {
    const { driver, emulator, server } = await rig();
    await driver.prepare(transmission, GO);
    await driver.start(transmission, GO);
    await driver.close();
    emulator.execute("NONSENSE");
    expect(emulator.outputOn).toBe(true);
    await (await driverFor(server.resource, profile)).driver.stop();
    expect(emulator.outputOn).toBe(false);
  });

  test("does not go on air if the instrument restarted after it was prepared", async () => {
    const { driver, emulator, server } = await rig();
    await driver.prepare(transmission, GO);
    emulator.powerCycle();
    server.dropConnections();
    await expect(driver.start(transmission, GO)).rejects.toThrow(/restarted or changed after it was prepared/);
    expect(emulator.outputChanges).toEqual([]);
  });

  test("sends the laboratory's own commands after the reset", async () => {
    const { driver, emulator } = await rig({ setup: ["TRIG:LEV 2.2"] });
    await driver.prepare(transmission, GO);
    expect(emulator.settings.triggerLevelV).toBe(2.2);
  });
});

describe("refusals", () => {
  const rig = (settings = {}) => socketRig(new Keysight33600(), "keysight-33600a", settings);

  test("no transmission without the external reference, before the upload or after it", async () => {
    const { driver, emulator, logs } = await rig();
    emulator.referencePresent = false;
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(/without the external reference.*gives INT.*10 MHz/);
    emulator.referencePresent = true;
    await driver.prepare(transmission, GO);
    emulator.referencePresent = false;
    await expect(driver.start(transmission, GO)).rejects.toThrow(/without the external reference/);
    expect(emulator.outputChanges).toEqual([]);
    emulator.referencePresent = true;
    emulator.execute("ROSC:SOUR INT");
    await driver.prepare(transmission, GO);
    expect(logs.at(-1)).toMatch(/locked to its reference anew/);
  });

  test("a reference lost on air is reported when the output has gone off", async () => {
    const { driver, emulator } = await rig();
    await driver.prepare(transmission, GO);
    await driver.start(transmission, GO);
    emulator.referencePresent = false;
    await driver.stop();
    expect(driver.takeFindings().fault).toMatch(/lost its external reference on air/);
  });

  test("an instrument's error is reported with its command", async () => {
    const { driver } = await rig({ amplitudeV: 7 });
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(
      /SOCKET: SOUR1:VOLT:HIGH 7 was refused: -222,"Data out/,
    );
  });

  test("a setting that is lost without an error is found by reading back", async () => {
    const { driver, emulator } = await rig();
    emulator.intercept = (message) => message !== "SOUR1:FUNC:ARB:FILT OFF";
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(/did not take its settings.*FILT\? gives STEP/);
  });

  test("too little memory is named before anything is sent", async () => {
    const { driver, emulator } = await rig();
    emulator.memoryPoints = 100_000;
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(/need 149900 points.*room for 100000/);
    expect(emulator.uploads).toBe(0);
  });

  test("another instrument at the address is asked its name and nothing else", async () => {
    const { driver, emulator } = await socketRig(new Awg5014(), "keysight-33600a");
    await expect(driver.prepare(transmission, GO)).rejects.toThrow(/is "TEKTRONIX,AWG5014C.*for 33621A, 33622A/);
    await expect(driver.stop()).rejects.toThrow(/may still be on/);
    expect(new Set(emulator.received)).toEqual(new Set(["*IDN?"]));
  });

  test("stop rejects while the instrument says that its output is on", async () => {
    const { driver, emulator } = await rig();
    emulator.execute("OUTP1 ON");
    emulator.intercept = (message) => {
      if (message === "OUTP1 OFF") throw new ScpiError(-203, "Command protected");
    };
    await expect(driver.stop()).rejects.toThrow(/may still be on. OUTP1\? gives 1, not 0/);
  });

  test("a start that is still waiting its turn does not follow a stop", async () => {
    const { driver, emulator } = await rig();
    await driver.prepare(transmission, GO);
    const start = expect(driver.start(transmission, GO)).rejects.toThrow("The generator was stopped.");
    await driver.stop();
    await start;
    expect(emulator.outputChanges).toEqual([]);
  });
});
