import { describe, expect, it } from "vitest";
import { recordingOptionsOf } from "../../../drivers/recordings/open.js";
import { k5Frames } from "../../support/k5.js";
import { fileOf, inPlace, randomCodes, readAll, START, valuesOf } from "./support.js";

const RATE = 40_000;
const codes = randomCodes(6 * RATE, 2);
const truth = valuesOf(codes, 2);
const framesOf = (changes = {}) => k5Frames({ startUnixS: START, rateHz: RATE, bits: 2, ...changes }, [codes]);
const seconds = ({ spans }) => spans.map((span) => span.map((sample) => sample / RATE));

describe("K5 samples", () => {
  it("reads a frame spelt out byte by byte", async () => {
    // 12:34:56 is second 0xb0f0; rate index 0; 2 bits; day 5 of 2026.
    const header = Buffer.from("fffffffff0b0408c05341410".padEnd(64, "0"), "hex");
    const read = await readAll(fileOf(header, Buffer.alloc(RATE / 4, 0b11_10_01_00)));
    expect(read.startUnixS).toBe(Date.UTC(2026, 0, 5, 12, 34, 56) / 1000);
    expect(read.format).toMatchObject({ sampleRateHz: RATE, bits: 2, complex: false, startFractionS: 0 });
    expect([...read.values[0].subarray(0, 5)]).toEqual([-3, -1, 1, 3, -3]);
    expect(read.warnings).toEqual([]);
  });

  it.each(
    [1, 2, 4, 8].flatMap((bits) => [
      [bits, 1],
      [bits, 4],
    ]),
  )("unpacks %i bits in %i channels", async (bits, count) => {
    const channels = Array.from({ length: count }, (_, n) => randomCodes(2 * RATE, bits, n + 1));
    const path = fileOf(...k5Frames({ startUnixS: START, rateHz: RATE, bits }, channels));
    const chosen = count === 4 ? [3, 0, 2, 1] : [0];
    const read = await readAll(path, { channels: chosen });
    expect(read).toMatchObject({ kind: "k5", channelCount: count, samples: 2 * RATE, spans: [[0, 2 * RATE]] });
    expect(read.format.fullScale).toBe(bits === 8 ? 127 : undefined);
    for (const [channel, n] of chosen.entries())
      expect(inPlace(read, valuesOf(channels[n], bits), { channel })).toBe(true);
  });

  it("gives the auxiliary field", async () => {
    const { details } = await readAll(fileOf(...framesOf()));
    expect(details).toEqual({
      model: "VSSP32",
      low_pass_hz: 4e6,
      station_id: "Ea",
      station_name: "EAST01",
      host: "testhost",
    });
  });

  it("takes the rate from the headers' spacing after decimation", async () => {
    const long = randomCodes(3 * 250_000, 1);
    const path = fileOf(...k5Frames({ startUnixS: START, rateHz: 250_000, headerRateHz: 2e6, bits: 1 }, [long]));
    const read = await readAll(path);
    expect(read.format.sampleRateHz).toBe(250_000);
    expect(inPlace(read, valuesOf(long, 1))).toBe(true);
    expect(read.said).toMatch(/say 2 Msps, but are spaced for 250 ksps/);
    expect((await readAll(path, { sampleRateHz: 250_000 })).warnings).toEqual([]);
    await expect(readAll(path, { sampleRateHz: 2e6 })).rejects.toThrow(/sample rate as 250 ksps, but 2 Msps/);
  });

  it("refuses to be read as headerless", async () => {
    const options = { format: "ri8", sampleRateHz: RATE };
    await expect(readAll(fileOf(...framesOf()), options)).rejects.toThrow(/format as K5 frames, but ri8/);
  });
});

describe("K5 time", () => {
  const midnight = Date.UTC(2026, 0, 6) / 1000;
  const newYear = Date.UTC(2025, 0, 1) / 1000;

  it.each([midnight, newYear])("runs through the midnight at %i", async (unixS) => {
    const read = await readAll(fileOf(...framesOf({ startUnixS: unixS - 2 })));
    expect(read).toMatchObject({ startUnixS: unixS - 2, spans: [[0, 6 * RATE]], warnings: [] });
  });

  it.each([midnight, newYear])("runs on where the date stands still at %i", async (unixS) => {
    const frames = framesOf({ startUnixS: unixS - 1 });
    for (const frame of frames) frames[0].copy(frame, 8, 8, 10);
    const read = await readAll(fileOf(...frames));
    expect(read).toMatchObject({ startUnixS: unixS - 1, spans: [[0, 6 * RATE]] });
    expect(read.warnings).toEqual([expect.stringMatching(/date does not follow the seconds/)]);
  });

  it("takes the older VSSP's date from what is declared", async () => {
    const path = fileOf(...framesOf({ vssp: true, startUnixS: midnight - 2 }));
    const undated = await readAll(path);
    expect(undated).toMatchObject({ startUnixS: undefined, spans: [[0, 6 * RATE]] });
    expect(inPlace(undated, truth)).toBe(true);
    expect(undated.said).toMatch(/23:59:58, but no date/);
    const at = (unixS) => ({ unixS, fractionS: 0 });
    expect((await readAll(path, { expectedStart: at(midnight + 1) })).startUnixS).toBe(midnight - 2);
    expect((await readAll(path, { start: at(midnight - 2) })).startUnixS).toBe(midnight - 2);
    await expect(readAll(path, { start: at(midnight) })).rejects.toThrow(/time of day as 23:59:58, but 00:00:00/);
  });

  it("ends after a leap second", async () => {
    const before = framesOf({ startUnixS: midnight - 2 }).slice(0, 3);
    before[1].copy(before[2], 0, 0, 32);
    before[2].writeUInt16LE(86_400 & 0xffff, 4);
    const read = await readAll(fileOf(...before, ...framesOf({ startUnixS: midnight })));
    expect(seconds(read)).toEqual([[0, 3]]);
    expect(read.said).toMatch(/runs back by 1 s/);
  });

  it("follows a jump forward, and reports it", async () => {
    const read = await readAll(fileOf(...framesOf().slice(0, 3), ...framesOf({ startUnixS: START + 100 }).slice(3)));
    expect(seconds(read)).toEqual([
      [0, 3],
      [103, 106],
    ]);
    expect(read.said).toMatch(/gap of 100 s .* begins 3 s after/);
  });

  it.each([
    [-1, /ends 3 s after the first sample: .* runs back by 1 s/],
    [-500, /runs back by 500 s/],
    [3 * 86_400, /jumps by 259200 s/],
  ])("ends the usable part at a jump of %i s", async (jumpS, message) => {
    const read = await readAll(fileOf(...framesOf().slice(0, 3), ...framesOf({ startUnixS: START + jumpS }).slice(3)));
    expect(seconds(read)).toEqual([[0, 3]]);
    expect(read.said).toMatch(message);
  });
});

describe("damaged K5 files", () => {
  const flip = (byte, mask) => (frames, n) => {
    frames[n][byte] ^= mask;
  };
  const resize = (change) => (frames, n) => {
    frames[n] = Buffer.concat([
      frames[n].subarray(0, 100 + Math.min(change, 0)),
      Buffer.alloc(Math.max(change, 0)),
      frames[n].subarray(100),
    ]);
  };

  it.each([
    ["a missing frame", (frames, n) => frames.splice(n, 1), /gap of 1 s/],
    ["an error flag", flip(9, 0x80), /error flag/],
    ["a broken sync word", flip(1, 0x10), /no valid frame header/],
    ["a wrong rate", flip(6, 0x04), /no valid frame header/],
    ["a wrong second", flip(5, 0x20), /time does not fit/],
    ["a second that is one off", flip(4, 0x01), /time does not fit/],
    ["a wrong year", flip(9, 0x02), /time does not fit/],
    ["lost bytes", resize(-3), /next header is not where/],
    ["added bytes", resize(5), /next header is not where/],
  ])("leaves out one second for %s", async (_name, damage, message) => {
    const frames = framesOf();
    damage(frames, 2);
    const read = await readAll(fileOf(...frames));
    expect(seconds(read)).toEqual([
      [0, 2],
      [3, 6],
    ]);
    expect(inPlace(read, truth)).toBe(true);
    expect(read.said).toMatch(message);
  });

  it.each([
    ["sync word", flip(0, 1)],
    ["rate", flip(6, 0x04)],
    ["year", flip(9, 0x02)],
    ["length", resize(-3)],
    ["length, which is just half", (frames) => frames.splice(0, 1, frames[0].subarray(0, 32 + RATE / 8))],
  ])("starts a second later if the first frame has a wrong %s", async (_name, damage) => {
    const frames = framesOf();
    damage(frames, 0);
    const read = await readAll(fileOf(...frames));
    expect(read).toMatchObject({ startUnixS: START + 1, spans: [[0, 5 * RATE]] });
    expect(inPlace(read, truth, { skipped: RATE })).toBe(true);
    expect(read.said).toMatch(/left out/);
  });

  it("keeps the first frame if the second has a wrong time", async () => {
    const frames = framesOf();
    frames[1][4] ^= 0x04;
    const read = await readAll(fileOf(...frames));
    expect([read.startUnixS, seconds(read)]).toEqual([
      START,
      [
        [0, 1],
        [2, 6],
      ],
    ]);
  });

  it("uses a partial last frame", async () => {
    const read = await readAll(fileOf(Buffer.concat(framesOf()).subarray(0, -RATE / 8)));
    expect(seconds(read)).toEqual([[0, 5.5]]);
    expect(read.samples).toBe(5.5 * RATE);
    expect(inPlace(read, truth)).toBe(true);
    expect(read.said).toMatch(/last frame.* is cut short/);
  });

  it.each([5, 1000])("says nothing of a last frame of %i bytes where a campaign checks the length", async (bytes) => {
    const frames = framesOf();
    const path = fileOf(...frames.slice(0, 5), frames[5].subarray(0, bytes));
    expect((await readAll(path)).said).toMatch(/last frame.* is cut short/);
    expect((await readAll(path, recordingOptionsOf({ decimation: 1, startOffsetS: 0 }, START))).said).toBe("");
  });

  it("leaves out a last frame that has gained a few bytes", async () => {
    const bytes = Buffer.concat(framesOf());
    const read = await readAll(fileOf(bytes.subarray(0, -500), Buffer.alloc(4), bytes.subarray(-500)));
    expect(seconds(read)).toEqual([[0, 5]]);
  });

  it("ends before the frame in which a bit slipped", async () => {
    const bytes = Buffer.concat(framesOf());
    for (let at = Math.floor(0.4 * bytes.length); at < bytes.length - 1; at++)
      bytes[at] = (bytes[at] >> 1) | (bytes[at + 1] << 7);
    const read = await readAll(fileOf(bytes));
    expect(seconds(read)).toEqual([[0, 2]]);
    expect(read.said).toMatch(/All from byte 20064 on is left out/);
  });

  it("names the cause when nothing can be used", async () => {
    const frames = framesOf();
    await expect(readAll(fileOf(frames[0], Buffer.alloc(5000)))).rejects.toThrow(/does not follow after 10032 bytes/);
    await expect(readAll(fileOf(frames[0].subarray(0, 32)))).rejects.toThrow(/holds no samples/);
    for (const frame of frames) frame[9] |= 0x80;
    await expect(readAll(fileOf(...frames))).rejects.toThrow(/none of its K5 frames can be used.*error flag/);
  });
});
