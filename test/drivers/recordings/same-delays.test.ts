import { describe, expect, it } from "vitest";
import { openRecording } from "../../../drivers/recordings/open.js";
import { writeSigmf } from "../../../drivers/recordings/sigmf-writer.js";
import { measure } from "../../../dsp/receiver/measure.js";
import { receiverSettings } from "../../../runner/receiver-settings.js";
import { testCampaign } from "../../support/campaign.js";
import { k5Frames } from "../../support/k5.js";
import { codesOf } from "../../support/pack-codes.js";
import { vdifFrames } from "../../support/vdif.js";
import { record } from "../simulator/support.js";
import { bytesOf, fileOf, freshPath, START, sigmfOf } from "./support.js";

const RATE = 4e6;
const SECONDS = 3;

describe.each([8, 2])("the same %i-bit samples", (bits) => {
  const campaign = testCampaign({ stations: { EAST01: { sampler: { rate: RATE, bits } } }, simulation: { cn0: 60 } });
  const settings = receiverSettings(campaign, "EAST01", "WEST01", ["WEST01"]);
  const values = new Int8Array(record(campaign, { durationS: SECONDS }));
  const codes = codesOf(values, bits);
  const k5 = k5Frames({ startUnixS: START, rateHz: RATE, bits }, [codes]);
  const vdif = vdifFrames({ epoch: 52, seconds: 345_660, rateHz: RATE, samplesPerFrame: 8000, bits }, [codes]);

  const pointsOf = async (stream) => (await measure(stream, settings)).wanted.points;
  const pointsIn = async (path, options = {}) => pointsOf(await openRecording(path, options));
  const format = { sampleRateHz: RATE, complex: false, centerHz: 0, bits, startFractionS: 0 };
  const fullScale = bits === 8 ? 127 : undefined;
  const unstored = pointsOf({ format: { ...format, fullScale }, blocks: [{ firstSample: 0, channels: [values] }] });

  it.each([
    ["SigMF", () => pointsIn(sigmfOf(bytesOf(values), { "core:sample_rate": RATE }))],
    ["a headerless file", () => pointsIn(fileOf(bytesOf(values)), { format: "ri8", sampleRateHz: RATE })],
    ["K5", () => pointsIn(fileOf(...k5))],
    ["VDIF", () => pointsIn(fileOf(...vdif))],
  ])("give identical points from %s", async (_name, read) => {
    expect((await unstored).map(({ flags }) => flags)).toEqual([[], [], []]);
    expect(await read()).toEqual(await unstored);
  });

  /** The same delays from less of the signal: within the noise, where one sample would be 250 ns. */
  async function expectAlike(points, seconds) {
    const whole = await unstored;
    expect(points).toHaveLength(seconds.length);
    for (const [n, second] of seconds.entries()) {
      expect(Math.abs(points[n].delay_s - whole[second].delay_s)).toBeLessThan(4 * points[n].sigma_s);
    }
  }

  it("keep their delays across a lost K5 frame, and in a copy of that", async () => {
    const path = fileOf(...k5.with(1, k5[1].subarray(0, -1)));
    const points = await pointsIn(path);
    await expectAlike(points, [0, 2]);
    const copy = await writeSigmf(freshPath(), await openRecording(path), { startUnixS: START });
    expect(await pointsIn(copy)).toEqual(points);
  });

  it("keep their delays in VDIF that starts in mid-second and loses frames", async () => {
    await expectAlike(await pointsIn(fileOf(...vdif.slice(101).toSpliced(600, 7))), [0, 1, 2]);
  });

  it("keep their delays with a K5 channel for each band", async () => {
    const idle = new Uint8Array(codes.length);
    const path = fileOf(...k5Frames({ startUnixS: START, rateHz: RATE, bits }, [idle, codes, idle, codes]));
    await expectAlike(await pointsIn(path, { channels: [3, 1] }), [0, 1, 2]);
  });
});
