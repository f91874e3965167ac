import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { layOut } from "../../../drivers/scpi/programme.js";
import { readProfile } from "../../../schemas/profile.js";
import { Keysight33600 } from "../../support/instruments/keysight.js";
import { airSession, SLOT_UNIX_S, socketRig, transmissionOf } from "../../support/instruments/rig.js";
import { play, transmissionsOf } from "../../support/instruments/sequencer.js";

const secondsOn = (airing) => [...new Set(play(airing).map(({ unixS }) => unixS - SLOT_UNIX_S))];

function block(command: string, bytes: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`${command}#${String(bytes.length).length}${bytes.length}`), bytes]);
}

test("on a 33600A, a waiting step and 200 whole periods transmit every other second", () => {
  const emulator = new Keysight33600();
  emulator.nowUnixS = () => SLOT_UNIX_S - 0.5;
  for (const message of [
    block("DATA:ARB:DAC IDLE,", Buffer.alloc(64)),
    block("DATA:ARB:DAC POS,", Buffer.alloc(100_000, 1)),
    block("DATA:SEQ ", Buffer.from('"DPN","IDLE",1,onceWaitTrig,lowAtStart,4,"POS",200,repeat,maintain,4')),
    ..."FUNC:ARB DPN;FUNC ARB;FUNC:ARB:FILT OFF;FUNC:ARB:SRAT 10E6;TRIG:SOUR EXT;OUTP ON".split(";"),
  ]) {
    emulator.execute(message);
  }
  expect(emulator.errors).toEqual([]);
  expect(secondsOn(emulator.airings(SLOT_UNIX_S + 6)[0])).toEqual([0, 2, 4]);
});

test("the profile's sequence transmits every second, and falls silent for only its last 13.2 µs at 10 Msps", async () => {
  const { driver, emulator } = await socketRig(new Keysight33600(), "keysight-33600a");
  await airSession(driver, emulator, transmissionOf());
  const [airing] = emulator.airings();
  expect(secondsOn(airing)).toEqual([0, 1, 2, 3, 4, 5]);
  const second = play(airing).filter(({ unixS }) => unixS === SLOT_UNIX_S + 3);
  expect(second.map(({ offset }) => offset)).toEqual(Array.from({ length: 200 }, (_, n) => n * 50_000));
  // 10 µs to rearm, and the 32 points of the waiting step.
  expect(second.reduce((sum, { points }) => sum + points.length, 0)).toBe(10e6 - 100 - 32);
});

test("the emulator shows a lead-in as the delay that it is", () => {
  const steps = [
    { points: new Float32Array(250), count: 1, wait: "before" },
    { points: new Float32Array(50_000).fill(1), count: 200, next: 1 },
  ];
  const airing = { fromUnixS: SLOT_UNIX_S - 0.5, untilUnixS: SLOT_UNIX_S + 2, rateHz: 10e6, steps };
  expect(() => transmissionsOf("EAST01", airing)).toThrow("starts 250 samples after the pulse");
});

test("any overlay plays from the pulse, every second, on each kind of sequencer", () => {
  const base = readProfile(readFileSync("campaigns/profiles/keysight-33600a.yaml", "utf8"), "profile");
  const signs = fc.array(fc.constantFrom(1, -1), { minLength: 1, maxLength: 30 });
  const property = fc.property(signs, fc.constantFrom("before", "after"), fc.boolean(), (overlay, wait, goto) => {
    const sequencer = { maxSteps: 512, wait, rearmS: goto ? undefined : 1e-4 };
    const profile = { ...base, sequencer, points: { ...base.points, multipleOf: 8 } };
    const rateHz = 400 * overlay.length;
    const programme = layOut({ periodPoints: 400, overlay: Int8Array.from(overlay), rateHz }, profile, "");
    const steps = programme.steps.map(({ segment, count }, at, all) => ({
      points: new Float32Array(segment.points).fill(segment.sign),
      count,
      wait: at === 0 ? wait : undefined,
      next: goto && at === all.length - 1 ? 1 : undefined,
    }));
    const played = play({ fromUnixS: 9.5, untilUnixS: 13, rateHz, steps });
    expect(played.map(({ unixS, offset, points }) => [unixS, offset, points[0]])).toEqual(
      [10, 11, 12].flatMap((unixS) => overlay.map((sign, n) => [unixS, 400 * n, sign])),
    );
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});
