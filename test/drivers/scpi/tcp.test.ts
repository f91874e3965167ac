import { expect, test, vi } from "vitest";
import { Keysight33600 } from "../../support/instruments/keysight.js";
import { airSession, digestOf, GO, socketRig, transmissionOf } from "../../support/instruments/rig.js";

// Nothing here may load it.
vi.mock("usb", () => {
  throw new Error("The usb package was loaded for an instrument on the LAN.");
});

const transmission = transmissionOf();
const wanted = digestOf([transmission]);
const rig = (settings = {}) => socketRig(new Keysight33600(), "keysight-33600a", settings);

test("answers may come in pieces, and end in CR LF", async () => {
  const { driver, emulator, server } = await rig();
  server.reply = (answer, socket) => {
    socket.write(answer[0]);
    setTimeout(() => socket.write(`${answer.slice(1, -1)}\r\n`), 1);
  };
  expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
});

test("a connection lost in mid-upload is made again", async () => {
  const { driver, emulator, server, logs } = await rig();
  server.onData = (pendingBytes, socket) => {
    if (pendingBytes < 1000) return;
    server.onData = () => {};
    socket.destroy();
  };
  expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
  expect(logs).toContainEqual(expect.stringMatching(/^Connecting again.*DAC P\w+,<block>/));
});

test("a silent instrument fails with its cause, and the next session runs", async () => {
  const { driver, emulator } = await rig({ timeoutS: 1 });
  emulator.intercept = (message) => !message.includes("FREE?");
  await expect(driver.prepare(transmission, GO)).rejects.toThrow("At SOUR1:DATA:VOL:FREE?: No answer came within 1 s.");
  emulator.intercept = () => {};
  expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
});

test("stop does not wait for a query that hangs", async () => {
  const { driver, emulator } = await rig({ timeoutS: 3600 });
  const hung = new Promise((resolve) => {
    emulator.intercept = (message) => !message.includes("FREE?") || (resolve(message) ?? false);
  });
  const prepared = expect(driver.prepare(transmission, GO)).rejects.toThrow("The generator was stopped.");
  await hung;
  await driver.stop();
  await prepared;
});

test("an answer too many is not taken for the next one", async () => {
  const { driver, emulator, server, logs } = await rig();
  const { reply } = server;
  server.reply = (answer, socket) => {
    server.reply = reply;
    socket.write(`${answer}0\n`);
  };
  expect(digestOf(await airSession(driver, emulator))).toEqual(wanted);
  expect(logs[0]).toMatch(/sent, unasked: 0/);
});

test("going on air is not tried twice", async () => {
  const { driver, emulator, server } = await rig();
  await driver.prepare(transmission, GO);
  emulator.intercept = (message) => {
    if (message === "OUTP1 ON") server.dropConnections();
  };
  await expect(driver.start(transmission, GO)).rejects.toThrow(
    /After OUTP1 ON: The (instrument closed|connection failed)/,
  );
  await driver.stop();
  expect(emulator.outputChanges.map(({ on }) => on)).toEqual([true, false]);
});

test("with nothing listening, stop says that the output may be on, and why", async () => {
  const { driver, server } = await rig({ timeoutS: 0.3 });
  await server.close();
  await expect(driver.stop()).rejects.toThrow(/may still be on. The connection was refused. Check the port/);
});
