import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { noReference, referencePath } from "../../support/reference.js";
import { vdifFrames } from "../../support/vdif.js";
import { fileOf, inPlace, randomCodes, readAll, START, valuesOf } from "./support.js";

const RATE = 8000;
const FRAME = 160;
const BASE = { epoch: 52, seconds: 4 * 86_400 + 60, rateHz: RATE, samplesPerFrame: FRAME, bits: 2 };
const codes = randomCodes(3 * RATE, 2);
const truth = valuesOf(codes, 2);
const framesOf = (changes = {}, from = codes) => vdifFrames({ ...BASE, ...changes }, [from]);
const inFrames = ({ spans }) => spans.map((span) => span.map((sample) => sample / FRAME));

describe.skipIf(noReference)("telescope files, against the baseband package", () => {
  it.each(["sample.vdif", "sample_bps1.vdif"])("decodes %s", async (name) => {
    const expected = JSON.parse(readFileSync(referencePath("data/vdif/expected.json"), "utf8")).files[name];
    const [samples, threads, perThread] = expected.shape_time_thread_channel;
    const sampleRateHz = expected.sample_rate_from === "header" ? undefined : expected.sample_rate_hz;
    const channels = Array.from({ length: threads * perThread }, (_, n) => n);
    const read = await readAll(referencePath("data/vdif", name), { sampleRateHz, channels });
    const [second, decimals] = expected.start_utc.split(".");
    expect(read).toMatchObject({
      kind: "vdif",
      startUnixS: Date.parse(`${second}Z`) / 1000,
      format: { sampleRateHz: expected.sample_rate_hz, bits: expected.bits, startFractionS: Number(`0.${decimals}`) },
      channelCount: channels.length,
      samples,
      spans: [[0, samples]],
      warnings: [],
    });
    const hashes = Array.from({ length: threads }, (_, thread) => {
      const codeAt = (_, n) =>
        (read.values[thread * perThread + (n % perThread)][Math.floor(n / perThread)] + 2 ** expected.bits - 1) / 2;
      return createHash("sha256")
        .update(Uint8Array.from({ length: samples * perThread }, codeAt))
        .digest("hex");
    });
    expect(hashes).toEqual(expected.threads_ascending_id.map((thread) => thread.sha256_of_codes_u8));
  });
});

describe("VDIF samples", () => {
  const layouts = [1, 2, 4, 8, 16, 32].flatMap((bits) =>
    [1, 2, 8].flatMap((count) => [
      [bits, count, false],
      [bits, count, true],
    ]),
  );

  it.each(layouts)("unpacks %i bits in %i channels, complex: %s", async (bits, count, complex) => {
    const channels = Array.from({ length: count }, (_, n) => randomCodes(complex ? 512 : 256, bits, n + 1));
    const path = fileOf(...vdifFrames({ ...BASE, samplesPerFrame: 64, bits, complex }, channels));
    const read = await readAll(path, {
      sampleRateHz: RATE,
      centerHz: complex ? 7e7 : undefined,
      channels: [...channels.keys()],
    });
    expect(read).toMatchObject({ startUnixS: START, spans: [[0, 256]], format: { bits, complex }, warnings: [] });
    for (const [channel, sent] of channels.entries())
      expect(inPlace(read, valuesOf(sent, bits), { channel })).toBe(true);
  });

  it("reads legacy headers", async () => {
    const read = await readAll(fileOf(...framesOf({ legacy: true })));
    expect(read.spans).toEqual([[0, 3 * RATE]]);
    expect(inPlace(read, truth)).toBe(true);
  });

  it("joins threads that come out of order, numbered as they ascend", async () => {
    const other = randomCodes(3 * RATE, 2, 2);
    const [high, low] = [framesOf({ thread: 9 }, other), framesOf({ thread: 4 })];
    const mixed = [...high.slice(0, 20), ...low.flatMap((frame, n) => [frame, ...high.slice(n + 20, n + 21)])];
    [mixed[0], mixed[5], mixed[40], mixed[90]] = [mixed[5], mixed[0], mixed[90], mixed[40]];
    const read = await readAll(fileOf(...mixed), { channels: [0, 1] });
    expect(read).toMatchObject({ channelCount: 2, spans: [[0, 3 * RATE]], warnings: [] });
    expect(inPlace(read, truth) && inPlace(read, valuesOf(other, 2), { channel: 1 })).toBe(true);
  });

  it("keeps the number of a thread that is invalid throughout", async () => {
    const dead = framesOf({ thread: 0 });
    for (const frame of dead) frame[3] |= 0x80;
    const path = fileOf(...framesOf({ thread: 1 }).flatMap((frame, n) => [dead[n], frame]));
    expect(inPlace(await readAll(path, { channels: [1] }), truth)).toBe(true);
    await expect(readAll(path)).rejects.toThrow(/no usable samples.*marked invalid/);
  });

  it("refuses a depth that it cannot unpack", async () => {
    const frames = framesOf();
    for (const frame of frames) frame[15] = (3 - 1) << 2;
    await expect(readAll(fileOf(...frames))).rejects.toThrow(/samples have 3 bits/);
  });
});

describe("the VDIF rate", () => {
  const rateIn = async (frames, options = {}) => (await readAll(fileOf(...frames), options)).format.sampleRateHz;

  it("is counted from the frames, though one is missing or misnumbered at a second's end", async () => {
    expect(await rateIn(framesOf().toSpliced(49, 1))).toBe(RATE);
    const misnumbered = framesOf({}, randomCodes(4 * RATE, 2));
    misnumbered[60][4] = 50;
    expect(await rateIn(misnumbered)).toBe(RATE);
    expect((await readAll(fileOf(...framesOf().slice(0, 70)))).said).toMatch(/8 ksps rests on .* a single second/);
  });

  it("is twice the field of EDV 3 for real samples, and either way for EDV 1", async () => {
    expect(await rateIn(framesOf({ edv: 3, headerRateHz: RATE / 2 }).slice(0, 9))).toBe(RATE);
    expect(await rateIn(framesOf({ edv: 1, headerRateHz: RATE / 2 }))).toBe(RATE);
    expect(await rateIn(framesOf({ edv: 1, headerRateHz: RATE }))).toBe(RATE);
    const short = framesOf({ edv: 1, headerRateHz: RATE }).slice(0, 9);
    await expect(rateIn(short)).rejects.toThrow(/may mean 16 ksps or 8 ksps. Give --rate/);
    expect(await rateIn(short, { sampleRateHz: RATE })).toBe(RATE);
  });

  it("is never guessed, and never taken against the frames", async () => {
    await expect(rateIn(framesOf().slice(0, 9))).rejects.toThrow(/hold no sample rate.*Give --rate/);
    for (const sampleRateHz of [RATE / 2, RATE + FRAME, 2 * RATE]) {
      await expect(rateIn(framesOf(), { sampleRateHz })).rejects.toThrow(/a second has 50 of 160 samples/);
    }
    await expect(rateIn(framesOf({ edv: 3, headerRateHz: RATE }))).rejects.toThrow(/16 ksps does not fit/);
    const stated = framesOf({ edv: 3, headerRateHz: RATE / 2 });
    await expect(rateIn(stated, { sampleRateHz: 4000 })).rejects.toThrow(/as 8 ksps, but 4 ksps was declared/);
  });
});

describe("VDIF time", () => {
  const DAYS_TO_2017 = 184;

  it("starts in mid-second", async () => {
    const read = await readAll(fileOf(...framesOf({ firstFrame: 49 })));
    expect(read).toMatchObject({ startUnixS: START, format: { startFractionS: 0.98 }, spans: [[0, 3 * RATE]] });
  });

  it.each([
    // Five leap seconds fell between 2000 and 2026.
    [0, 9501 * 86_400 + 5, "2026-01-05T00:00:00Z"],
    [33, DAYS_TO_2017 * 86_400 - 1, "2016-12-31T23:59:59Z"],
    [33, DAYS_TO_2017 * 86_400 + 1, "2017-01-01T00:00:00Z"],
    [0, 6210 * 86_400 + 3, "2016-12-31T23:59:59Z"],
    [34, 0, "2017-01-01T00:00:00Z"],
  ])("counts leap seconds: epoch %i and %i s is %s", async (epoch, seconds, utc) => {
    expect((await readAll(fileOf(...framesOf({ epoch, seconds })))).startUnixS).toBe(Date.parse(utc) / 1000);
  });

  it("runs unbroken through a leap second and a change of epoch, and says so", async () => {
    const before = framesOf({ epoch: 33, seconds: DAYS_TO_2017 * 86_400 - 1 }).slice(0, 100);
    const read = await readAll(fileOf(...before, ...framesOf({ epoch: 34, seconds: 0 }).slice(0, 50)));
    expect(read.spans).toEqual([[0, 3 * RATE]]);
    expect(read.warnings).toEqual([expect.stringMatching(/through a leap second/)]);
  });

  it.each([
    [
      60,
      [
        [0, 100],
        [3100, 3150],
      ],
      /gap of 60 s/,
    ],
    [2 * 86_400, [[0, 100]], /ends 2 s after the first sample: time jumps by more than a day/],
    [-60, [[0, 100]], /ends 2 s after .* time runs back/],
  ])("reports a jump of %i s", async (jumpS, spans, message) => {
    const later = framesOf({ seconds: BASE.seconds + jumpS }).slice(100);
    const read = await readAll(fileOf(...framesOf().slice(0, 100), ...later));
    expect(inFrames(read)).toEqual(spans);
    expect(read.said).toMatch(message);
  });
});

describe("damaged VDIF files", () => {
  const flip = (byte, mask) => (frames, n) => {
    frames[n][byte] ^= mask;
  };

  it.each([
    ["a missing frame", (frames, n) => frames.splice(n, 1), /gap of 20 ms \(160 samples\) begins 1.4 s/],
    ["an invalid frame", flip(3, 0x80), /marked invalid/],
    ["a wrong length", flip(8, 0x01), /no valid frame header/],
    ["a wrong second", flip(1, 0x40), /time/],
    ["a wrong frame number", flip(5, 0x01), /a second has no frame 276/],
    ["a wrong thread", flip(14, 0x01), /thread 1 is not one/],
    ["lost bytes", (frames, n) => frames.splice(n, 1, frames[n].subarray(0, -3)), /next header is not where/],
  ])("leaves out one frame for %s", async (_name, damage, message) => {
    const frames = framesOf();
    damage(frames, 70);
    const read = await readAll(fileOf(...frames));
    expect(read.channelCount).toBe(1);
    expect(inFrames(read)).toEqual([
      [0, 70],
      [71, 150],
    ]);
    expect(inPlace(read, truth)).toBe(true);
    expect(read.said).toMatch(message);
  });

  it("believes neither of two frames with one time, but drops a mere repeat", async () => {
    const frames = framesOf();
    frames[70][4] += 2;
    const read = await readAll(fileOf(...frames.toSpliced(10, 0, frames[10])));
    expect(inFrames(read)).toEqual([
      [0, 70],
      [71, 72],
      [73, 150],
    ]);
    expect(read.said).toMatch(/repeats an earlier frame.*another frame has the same time/s);
  });

  it("finds the frames after a damaged start, and uses a partial last one", async () => {
    const read = await readAll(fileOf(Buffer.concat(framesOf()).subarray(13, -10)));
    expect(read).toMatchObject({ startUnixS: START, format: { startFractionS: 0.02 } });
    expect(inFrames(read)).toEqual([[0, 148.75]]);
    expect(inPlace(read, truth, { skipped: FRAME })).toBe(true);
    expect(read.said).toMatch(/Bytes 0 to 58 are left out.*cut short/s);
  });

  it("keeps its place, and a short list, through thousands of frames with many lost", async () => {
    const long = randomCodes(60 * RATE, 2);
    const read = await readAll(fileOf(...framesOf({}, long).filter((_, n) => n % 7 !== 3)));
    expect(read.spans).toHaveLength(429);
    expect(inPlace(read, valuesOf(long, 2))).toBe(true);
    expect(read.warnings).toHaveLength(21);
    expect(read.warnings[20]).toBe("Further faults, not listed: 408.");
  });
});
