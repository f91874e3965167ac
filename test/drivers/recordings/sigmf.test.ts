import { createHash } from "node:crypto";
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { openRecording } from "../../../drivers/recordings/open.js";
import { InputError } from "../../../schemas/errors.js";
import { noReference, referencePath } from "../../support/reference.js";
import { bytesOf, fileOf, freshPath, inPlace, randomCodes, readAll, START, sigmfOf } from "./support.js";

const ramp = Uint8Array.from({ length: 100 }, (_, n) => n);
const capture = (sampleStart, fields = {}) => ({
  "core:sample_start": sampleStart,
  ...Object.fromEntries(Object.entries(fields).map(([key, value]) => [`core:${key}`, value])),
});
const at = (seconds) => `2026-01-05T00:01:${seconds}Z`;

it.skipIf(noReference)("decodes SigMF's reference pair", async () => {
  const read = await readAll(referencePath("data/sigmf/sigmf_logo.sigmf-meta"), { inspecting: true });
  const frames = [0, 1, 100_000, 200_000].map((n) => read.values.map((channel) => channel[n]));
  expect(frames).toEqual([
    [-1, 0],
    [2, 0],
    [8819, -2067],
    [6135, 3352],
  ]);
  expect(read).toMatchObject({ startUnixS: Date.UTC(2021, 5, 18, 23, 17, 51) / 1000, samples: 288_000, warnings: [] });
  expect(read.format).toMatchObject({ sampleRateHz: 48_000, bits: 16, startFractionS: 0.163959 });
});

describe("SigMF samples", () => {
  const SETTERS = {
    i8: "Int8",
    u8: "Uint8",
    i16: "Int16",
    u16: "Uint16",
    i32: "Int32",
    u32: "Uint32",
    f32: "Float32",
    f64: "Float64",
  };
  const types = Object.keys(SETTERS).flatMap((type) =>
    (type.endsWith("8") ? [""] : ["_le", "_be"]).flatMap((order) => [
      ["r", type, order],
      ["c", type, order],
    ]),
  );

  it.each(types)("reads %s%s%s, alone and among three channels", async (kind, type, order) => {
    const bits = Number(type.slice(1));
    const parts = kind === "c" ? 2 : 1;
    const values = [...randomCodes(3 * 7 * parts, Math.min(bits, 32))].map((code) =>
      type[0] === "f" ? code / 2 ** 31 - 1 : code - 2 ** (bits - 1),
    );
    const view = new DataView(new ArrayBuffer((values.length * bits) / 8));
    for (const [n, value] of values.entries()) {
      view[`set${SETTERS[type]}`]((n * bits) / 8, type[0] === "u" ? value + 2 ** (bits - 1) : value, order !== "_be");
    }
    const options = { centerHz: kind === "c" ? 7e7 : undefined };
    const global = { "core:datatype": kind + type + order };
    const alone = await readAll(sigmfOf(bytesOf(view), global), options);
    expect(alone.values[0]).toEqual(Float32Array.from(values));
    const among = await readAll(sigmfOf(bytesOf(view), { ...global, "core:num_channels": 3 }), {
      ...options,
      channels: [2, 1],
    });
    const channel = (c) => Float32Array.from(values.filter((_, n) => Math.floor(n / parts) % 3 === c));
    expect(among.values).toEqual([channel(2), channel(1)]);
    expect(among.format.fullScale).toBe({ 8: 127, 16: 32_767, 32: 2_147_483_647 }[type[0] === "f" ? "none" : bits]);
  });

  it("passes a long recording through one buffer", async () => {
    const data = bytesOf(randomCodes(300_000, 32));
    const path = sigmfOf(data, { "core:datatype": "ci16_le" });
    const buffers = new Set();
    for await (const { channels } of (await openRecording(path, { centerHz: 7e7 })).blocks)
      buffers.add(channels[0].buffer);
    expect(buffers.size).toBe(1);
    expect(inPlace(await readAll(path, { centerHz: 7e7 }), new Float32Array(new Int16Array(data.buffer)))).toBe(true);
  });

  it("skips header and trailing bytes in a dataset of another name", async () => {
    const data = fileOf(Buffer.from("ffffff" + "01000200" + "ee" + "0300" + "dddd", "hex"));
    const global = { "core:datatype": "ri16_le", "core:dataset": basename(data), "core:trailing_bytes": 2 };
    const captures = [capture(0, { header_bytes: 3, datetime: at("00") }), capture(2, { header_bytes: 1 })];
    const read = await readAll(sigmfOf(new Uint8Array(), global, captures));
    expect([...read.values[0]]).toEqual([1, 2, 3]);
    expect(read.warnings).toEqual([]);
  });

  it("reads values that are not finite as 0, and a partial sample not at all", async () => {
    const data = bytesOf(Float32Array.of(1, NaN, -Infinity, 4, 5)).subarray(0, -1);
    const read = await readAll(sigmfOf(data, { "core:datatype": "rf32_le" }));
    expect([...read.values[0]]).toEqual([1, 0, 0, 4]);
    expect(read.said).toMatch(/has 3 of its 4 bytes.*read as 0: 2/s);
  });

  it("verifies the checksum when inspecting", async () => {
    const global = { "core:sha512": createHash("sha512").update(ramp).digest("hex").toUpperCase() };
    expect((await readAll(sigmfOf(ramp, global), { inspecting: true })).warnings).toEqual([]);
    expect((await readAll(sigmfOf(ramp.with(5, 0), global), { inspecting: true })).said).toMatch(
      /not match core:sha512/,
    );
  });
});

describe("SigMF time", () => {
  it("keeps every decimal of the start", async () => {
    const read = await readAll(sigmfOf(ramp, {}, [{ "core:datetime": at("00.123456789012345"), "x:y": 1 }]));
    expect(read).toMatchObject({ startUnixS: START, format: { startFractionS: 0.123456789012345 } });
  });

  it("counts from core:offset, and dates the start from a later capture", async () => {
    const read = await readAll(
      sigmfOf(ramp, { "core:offset": 500 }, [capture(500), capture(550, { datetime: at("01") })]),
    );
    expect(read).toMatchObject({
      startUnixS: START,
      format: { startFractionS: 0.95 },
      spans: [[0, 100]],
      warnings: [],
    });
  });

  const whole = [[0, 100]];
  const ended = [[0, 40]];
  it.each([
    [{ global_index: 1040, datetime: at("00.04") }, whole, /^$/],
    [
      { global_index: 1047 },
      [
        [0, 40],
        [47, 107],
      ],
      /gap of 7 ms \(7 samples\) begins 0.04 s/,
    ],
    [
      { datetime: at("02") },
      [
        [0, 40],
        [2000, 2060],
      ],
      /gap of 1.96 s/,
    ],
    [
      { datetime: at("00.041") },
      [
        [0, 40],
        [41, 101],
      ],
      /gap of 1 ms \(1 sample\)/,
    ],
    [{ global_index: 1039 }, ended, /ends 0.04 s after .* runs back by 1 ms/],
    [{ datetime: at("00.01") }, ended, /runs back by 30 ms/],
    [{ datetime: at("02.0005") }, ended, /not a whole number of samples/],
    [{ global_index: 1040, datetime: at("05") }, ended, /disagree by 4.96 s/],
    [{ global_index: 1e12 }, ended, /more than a day/],
    [{ frequency: 7.1e7 }, ended, /core:frequency changes/],
  ])("places a later capture with %j", async (fields, spans, message) => {
    const captures = [capture(0, { global_index: 1000, datetime: at("00"), frequency: 7e7 }), capture(40, fields)];
    const read = await readAll(sigmfOf(new Uint8Array(200), { "core:datatype": "ci8" }, captures));
    expect(read.spans).toEqual(spans);
    expect(read.said).toMatch(message);
  });

  it("does not take a rounded datetime for a gap, but mentions it", async () => {
    const captures = [capture(0, { datetime: at("00") }), capture(13, { datetime: at("00.000002") })];
    const read = await readAll(sigmfOf(ramp, { "core:sample_rate": 8e6 }, captures));
    expect(read.spans).toEqual(whole);
    expect(read.said).toMatch(/off by 375 ns, which is taken for rounding/);
  });

  it("says when the data ends before its captures do", async () => {
    const read = await readAll(sigmfOf(ramp, {}, [capture(0, { datetime: at("00") }), capture(500)]));
    expect(read.spans).toEqual(whole);
    expect(read.said).toMatch(/data file has already ended/);
  });
});

describe("opening", () => {
  it("finds SigMF by either file, by their stem, and by content in any encoding", async () => {
    const path = sigmfOf(ramp);
    const stem = path.replace(".sigmf-meta", "");
    for (const name of [`${stem}.sigmf-data`, stem])
      expect((await readAll(name)).files).toEqual([path, `${stem}.sigmf-data`]);
    writeFileSync(path, `\ufeff${readFileSync(path, "utf8")}`, "utf16le");
    renameSync(path, `${stem}.json`);
    expect((await readAll(`${stem}.json`)).samples).toBe(100);
  });

  it("reads a headerless file as declared, and warns if it has no time", async () => {
    const options = { format: "ri8", sampleRateHz: 50, channelCount: 2, channels: [1] };
    const read = await readAll(fileOf(ramp), options);
    expect([...read.values[0].subarray(0, 3)]).toEqual([1, 3, 5]);
    expect(read).toMatchObject({ kind: "headerless", startUnixS: undefined, samples: 50 });
    expect(read.said).toMatch(/holds no time.*--start or --start-offset/);
    expect(await readAll(fileOf(ramp), { ...options, startFractionS: 0.5 })).toMatchObject({
      format: { startFractionS: 0.5 },
      warnings: [],
    });
    const start = { unixS: START, fractionS: 0.25 };
    expect(await readAll(fileOf(ramp), { ...options, start })).toMatchObject({
      startUnixS: START,
      format: { startFractionS: 0.25 },
    });
  });

  it.each([1, 2, 3, 4, 5, 6])("does not take coarse samples for frames (seed %i)", async (seed) => {
    const data = Uint8Array.from(randomCodes(1 << 16, 1, seed), (bit) => (seed % 2 ? 2 * bit - 1 : bit));
    expect((await readAll(fileOf(data), { format: "ri8", sampleRateHz: 1e6 })).kind).toBe("headerless");
    await expect(readAll(fileOf(data))).rejects.toThrow(/no K5 or VDIF header/);
  });

  const complex = () => sigmfOf(ramp, { "core:datatype": "ci8" }, [capture(0, { frequency: 7e7 })]);
  const without = (extension) => () => {
    const path = sigmfOf(ramp);
    rmSync(path.replace("sigmf-meta", extension));
    return path;
  };
  const metaOf = (text) => () => {
    const path = sigmfOf(ramp);
    writeFileSync(path, text);
    return path;
  };
  const tar = Buffer.alloc(1024).fill("ustar", 257, 262);

  it.each([
    [freshPath, {}, /no such file/],
    [() => ".", {}, /is a folder/],
    [() => fileOf(), {}, /is empty/],
    [() => fileOf(ramp), {}, /give --format and --rate/],
    [() => fileOf(ramp), { format: "ri8" }, /needs its sample rate/],
    [() => fileOf(ramp), { format: "ri8", sampleRateHz: 0 }, /rate must be from 1 sps/],
    [() => fileOf(ramp), { format: "ci16", sampleRateHz: 1 }, /"ci16" is not a sample type/],
    [() => fileOf(ramp), { format: "ci8", sampleRateHz: 1 }, /Give --center/],
    [() => fileOf(gzipSync(ramp)), { format: "ri8", sampleRateHz: 1 }, /compressed/],
    [() => fileOf(tar), {}, /tar archive/],
    [without("sigmf-meta"), {}, /no such file/],
    [without("sigmf-data"), {}, /data file .*sigmf-data cannot be read/],
    [metaOf('{"global": {'), {}, /not valid JSON/],
    [metaOf('{"global":\n{"core:sample_rate": NaN\n}}'), {}, /^.*not valid JSON.*$/],
    [metaOf("[]"), {}, /no `global`/],
    [() => sigmfOf(new Uint8Array()), {}, /holds no samples/],
    [() => sigmfOf(ramp, { "core:sample_rate": undefined }), {}, /no core:sample_rate/],
    [() => sigmfOf(ramp, { "core:sample_rate": "fast" }), {}, /core:sample_rate must be a number.*"fast"/],
    [() => sigmfOf(ramp, { "core:dataset": "../other" }), {}, /a file beside the metadata/],
    [() => sigmfOf(ramp, {}, [capture(5), capture(0)]), {}, /captures\[1\] starts before/],
    [() => sigmfOf(ramp, {}, [capture(0, { datetime: "noon" })]), {}, /core:datetime "noon" is not a date/],
    [() => sigmfOf(ramp), { sampleRateHz: 2000 }, /sample rate as 1 ksps, but 2 ksps was declared/],
    [() => sigmfOf(ramp), { format: "ru8" }, /format as ri8, but ru8/],
    [() => sigmfOf(ramp), { channelCount: 2 }, /count of channels as 1, but 2/],
    [() => sigmfOf(ramp), { channels: [1] }, /no channel 1: the recording has only channel 0/],
    [() => sigmfOf(ramp), { centerHz: 7e7 }, /samples are real/],
    [() => sigmfOf(ramp), { start: { unixS: START, fractionS: 1e-12 } }, /but 2026-01-05T00:01:00.000000000001Z/],
    [() => sigmfOf(ramp), { startFractionS: 0.5 }, /0 s into the second, but 0.5 s/],
    [complex, { centerHz: 7.7e7 }, /centre frequency as 70 MHz, but 77 MHz/],
  ])("names the file and the cause (%#)", async (make, options, message) => {
    const path = make();
    const error = await readAll(path, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(error.message.startsWith(`${path}: `)).toBe(true);
  });
});

it("warns of a time that stands in `global`, where a campaign would assume the track's", async () => {
  const path = sigmfOf(new Uint8Array(10), { "core:datetime": "2026-01-05T00:01:00.25Z" }, [{}]);
  expect((await readAll(path, { expectedStart: { unixS: START, fractionS: 0 } })).said).toMatch(/ignored in `global`/);
});
