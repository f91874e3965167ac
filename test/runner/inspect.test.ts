import { describe, expect, it } from "vitest";
import { inspectRecording } from "../../drivers/recordings/inspection.js";
import { openRecording } from "../../drivers/recordings/open.js";
import { recordingOptionsFrom } from "../../runner/commands/recording-options.js";
import { bytesOf, fileOf, randomCodes, START, sigmfOf } from "../drivers/recordings/support.js";
import { twinband } from "../support/cli.js";
import { k5Frames } from "../support/k5.js";
import { vdifFrames } from "../support/vdif.js";

const inspect = async (path, options = {}) =>
  inspectRecording(await openRecording(path, { ...options, inspecting: true }));

function strongest({ from_hz, step_hz, power_db }) {
  const total = power_db.reduce((sum, db) => sum + 10 ** (db / 10), 0);
  return { hz: from_hz + step_hz * power_db.indexOf(Math.max(...power_db)), total };
}

describe("levels and spectrum", () => {
  it("measures a real tone's power and frequency", async () => {
    const tone = Int8Array.from({ length: 8192 }, (_, n) => Math.round(3 + 100 * Math.sin((2 * Math.PI * n) / 8)));
    const [levels] = (await inspect(sigmfOf(bytesOf(tone)))).levels;
    expect(levels).toMatchObject({ mean: 3, peak: 103, clipped_fraction: 0 });
    expect(levels.rms ** 2).toBeCloseTo(9 + (100 ** 2 + 2 * 71 ** 2) / 4, 6);
    expect(strongest(levels.spectrum).hz).toBe(125);
    expect(strongest(levels.spectrum).total / levels.rms ** 2).toBeCloseTo(1, 2);
  });

  it("puts a complex tone on its side of the centre, and counts clipping", async () => {
    const tone = Int16Array.from({ length: 4096 }, (_, n) => 32_767 * [1, 0, 0, -1, -1, 0, 0, 1][n % 8]);
    const [levels] = (await inspect(sigmfOf(bytesOf(tone), { "core:datatype": "ci16_le" }), { centerHz: 7e7 })).levels;
    expect(strongest(levels.spectrum).hz).toBe(7e7 - 250);
    expect(levels.clipped_fraction).toBe(0.5);
  });

  it("gives the shares of few-bit codes, in every channel, and the gaps", async () => {
    const channels = [0, 1, 2, 3].map((channel) =>
      Uint8Array.from({ length: 200_000 }, (_, n) => (n % 4 ? channel : 3)),
    );
    const found = await inspect(
      fileOf(...k5Frames({ startUnixS: START, rateHz: 40_000, bits: 2 }, channels).toSpliced(2, 1)),
    );
    expect(found).toMatchObject({
      samples: 160_000,
      missing_samples: 40_000,
      duration_s: 5,
      gaps: [{ from_s: 2, to_s: 3 }],
    });
    expect(found.levels.map(({ code_fractions }) => code_fractions)).toEqual([
      [0.75, 0, 0, 0.25],
      [0, 0.75, 0, 0.25],
      [0, 0, 0.75, 0.25],
      [0, 0, 0, 1],
    ]);
  });

  it("has no spectrum for a few samples, and needs no centre frequency", async () => {
    const found = await inspect(sigmfOf(new Uint8Array(20), { "core:datatype": "ci8" }));
    expect(found).toMatchObject({
      levels: [{ spectrum: null }],
      warnings: [expect.stringMatching(/centre frequency is unknown/)],
    });
  });
});

it("reads the flags, and names one that is wrong", () => {
  const flags = {
    rate: "12 Msps",
    center: "77MHz",
    start: "2026-01-05T09:01:00.25+09:00",
    channel: "0,2",
    channelCount: "4",
  };
  expect(recordingOptionsFrom(flags)).toEqual({
    sampleRateHz: 12e6,
    centerHz: 77e6,
    start: { unixS: START, fractionS: 0.25 },
    channels: [0, 2],
    channelCount: 4,
  });
  expect(recordingOptionsFrom({ startOffset: "500ms" })).toEqual({ startFractionS: 0.5 });
  expect(() => recordingOptionsFrom({ channel: "0,x" })).toThrow(/^--channel: "x" is not a whole number/);
  expect(() => recordingOptionsFrom({ rate: "8 V" })).toThrow(/^--rate: /);
});

describe("twinband inspect", () => {
  const codes = randomCodes(1_000_000, 8);
  const k5 = k5Frames({ startUnixS: START, rateHz: 200_000, bits: 8 }, [codes]);
  const vdif = vdifFrames({ epoch: 52, seconds: 345_660, rateHz: 200_000, samplesPerFrame: 1000, bits: 8 }, [codes]);
  const raw = ["--format", "ru8", "--rate", "200ksps", "--start", "2026-01-05T00:01:00Z"];
  const cut = (frames, n) => frames.with(n, frames[n].subarray(0, -7));

  it.each([
    ["k5", cut(k5, 2), [], 800_000],
    ["vdif", cut(vdif, 700), [], 999_000],
    ["headerless", [Uint8Array.from(codes)], raw, 1_000_000],
  ])("finds in %s on standard input what it finds in a file", async (format, parts, flags, samples) => {
    const { status, stdout } = await twinband(["inspect", "-", "--json", ...flags], { input: Buffer.concat(parts) });
    const piped = JSON.parse(stdout);
    const start_utc = "2026-01-05T00:01:00Z";
    expect([status, piped]).toMatchObject([
      0,
      { format, start_utc, sample_rate_hz: 2e5, bits: 8, channels: 1, complex: false, samples },
    ]);
    const options = flags.length > 0 ? { format: "ru8", sampleRateHz: 2e5, startFractionS: 0 } : {};
    const { levels, gaps, warnings } = await inspect(fileOf(...parts), options);
    expect(piped).toMatchObject({ levels: [{ mean: levels[0].mean, rms: levels[0].rms }], gaps, warnings });
  });

  it("prints a summary, with the damage on standard error", async () => {
    const { status, stdout, stderr } = await twinband(["inspect", fileOf(...cut(k5, 2))]);
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /200 ksps, 8-bit, real\nLength +5 s \(800000 samples, 200000 missing\).*clipped 1.1\d %.*Spectrum/s,
    );
    expect(stderr).toMatch(/^warning: Bytes 400064 to 600088 are left out/);
  });

  it("refuses a damaged recording with its cause, and no stack trace", async () => {
    const path = fileOf(Buffer.from('{"global": {"core:datatype": '));
    const { status, stderr } = await twinband(["inspect", path]);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^[^\n]*: the SigMF metadata is not valid JSON[^\n]*\n$/),
    ]);
  });
});
