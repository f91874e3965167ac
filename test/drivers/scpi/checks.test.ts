import { expect, test } from "vitest";
import { Keysight33600 } from "../../support/instruments/keysight.js";
import { GO, socketRig, transmissionOf } from "../../support/instruments/rig.js";
import { Awg5014 } from "../../support/instruments/tektronix.js";

const transmission = transmissionOf();

async function findings(driver) {
  const checks = await driver.check(transmission.waveform);
  return Object.fromEntries(checks.map(({ name, status, detail }) => [name, `${status}: ${detail}`]));
}

const commandsOf = ({ received }) => received.filter((message) => !message.includes("?"));

test("a sound 33600A passes, and is sent nothing but the choice of reference", async () => {
  const { driver, emulator } = await socketRig(new Keysight33600(), "keysight-33600a");
  expect(await findings(driver)).toEqual({
    identity: expect.stringMatching(/^ok: Agilent Technologies,33621A,MY59000001/),
    output: "ok: Off.",
    reference: "ok: Locked to the external reference.",
    memory: expect.stringMatching(/^ok: Needs 149900 points in \d+ steps, of 4194304 points/),
    trigger: expect.stringMatching(/each second.*jitter/),
  });
  expect(commandsOf(emulator)).toEqual(["ROSC:SOUR EXT"]);
});

test("a transmission under way is reported and left alone", async () => {
  const { driver, emulator } = await socketRig(new Keysight33600(), "keysight-33600a");
  await driver.prepare(transmission, GO);
  await driver.start(transmission, GO);
  emulator.execute("NONSENSE");
  emulator.referencePresent = false;
  emulator.received.length = 0;
  expect(await findings(driver)).toMatchObject({
    "error queue": 'warning: It held -113,"Undefined header".',
    output: expect.stringMatching(/^warning: It is on/),
    reference: expect.stringMatching(/^failed: .*gives INT, not EXT. Connect/),
    memory: expect.stringMatching(/^ok: Already holds/),
  });
  expect(commandsOf(emulator)).toEqual([]);
});

test("an AWG5014 is not said to be locked, since it cannot tell; and too little memory fails", async () => {
  const { driver } = await socketRig(new Awg5014(), "tektronix-awg5014", { memorySamples: 60_000 });
  expect(await findings(driver)).toMatchObject({
    reference: expect.stringMatching(/^warning: .*cannot be asked/),
    memory: expect.stringMatching(/^failed: Needs 100000 points.*has 60000/),
  });
});
