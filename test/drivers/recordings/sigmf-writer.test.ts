import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, expect, it, vi } from "vitest";
import { openRecording } from "../../../drivers/recordings/open.js";
import { writeSigmf } from "../../../drivers/recordings/sigmf-writer.js";
import { k5Frames } from "../../support/k5.js";
import { scratchDir } from "../../support/scratch.js";
import { fileOf, freshPath, randomCodes, readAll, START } from "./support.js";

const format = { sampleRateHz: 8e6, complex: false, centerHz: 0, bits: 8, fullScale: 127, startFractionS: 0 };
const block = (firstSample, ...values) => ({ firstSample, channels: [Int8Array.from(values)] });
const write = (stem, blocks, options = {}) => writeSigmf(stem, { format, blocks }, { startUnixS: START, ...options });
const contents = (dir) =>
  readdirSync(dir)
    .sort()
    .map((name) => [name, readFileSync(join(dir, name), "latin1")]);

afterEach(() => {
  vi.restoreAllMocks();
});

it("writes plain SigMF, with a capture for each unbroken stretch", async () => {
  const stem = freshPath();
  expect(await write(stem, [block(0, 1, -2), block(2, 3), block(10, 4)])).toBe(`${stem}.sigmf-meta`);
  expect(readFileSync(`${stem}.sigmf-data`, "hex")).toBe("01fe0304");
  const meta = JSON.parse(readFileSync(`${stem}.sigmf-meta`, "utf8"));
  expect(meta.global).toMatchObject({ "core:datatype": "ri8", "core:sample_rate": 8e6, "core:version": "1.2.0" });
  expect(meta.captures).toEqual([
    { "core:sample_start": 0, "core:global_index": 0, "core:datetime": "2026-01-05T00:01:00Z" },
    { "core:sample_start": 3, "core:global_index": 10 },
  ]);
});

it("gives back any stream as it was", async () => {
  const streams = fc.record({
    Values: fc.constantFrom(Int8Array, Int16Array, Float32Array),
    complex: fc.boolean(),
    channelCount: fc.integer({ min: 1, max: 2 }),
    depth: fc.constantFrom({ bits: 2 }, { bits: 12, fullScale: 2047 }),
    startFractionS: fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true }).map((s) => (s < 1e-30 ? 1 / 3 : s)),
    runs: fc.array(fc.tuple(fc.nat(3), fc.integer({ min: 1, max: 5 })), { minLength: 1, maxLength: 4 }),
  });
  const roundTrip = async ({ Values, complex, channelCount, depth, startFractionS, runs }) => {
    const sent = { sampleRateHz: 1e6 / 3, complex, centerHz: complex ? 7e7 : 0, startFractionS, ...depth };
    let next = 0;
    const blocks = runs.map(([gap, count]) => {
      next += gap + count;
      const channel = (_, n) => Values.from(randomCodes(complex ? 2 * count : count, 16, next + n));
      return { firstSample: next - count, channels: Array.from({ length: channelCount }, channel) };
    });
    const read = await readAll(await writeSigmf(freshPath(), { format: sent, blocks }, { startUnixS: START }));
    expect(read.format).toEqual(sent);
    expect(read.startUnixS).toBe(START);
    const range = (from, count) => Array.from({ length: count }, (_, n) => from + n);
    expect(read.spans.flatMap(([from, until]) => range(from, until - from))).toEqual(
      blocks.flatMap(({ firstSample }, n) => range(firstSample, runs[n][1])),
    );
    expect(read.values.map((values) => [...values])).toEqual(
      range(0, channelCount).map((n) => blocks.flatMap(({ channels }) => [...channels[n]])),
    );
  };
  await fc.assert(fc.asyncProperty(streams, roundTrip), { seed: 6, numRuns: 40 });
});

it("copies two channels of a damaged K5 file exactly", async () => {
  const channels = [1, 2, 3, 4].map((seed) => randomCodes(160_000, 2, seed));
  const path = fileOf(...k5Frames({ startUnixS: START, rateHz: 40_000, bits: 2 }, channels).toSpliced(2, 1));
  const options = { channels: [3, 1] };
  const copy = await readAll(await writeSigmf(freshPath(), await openRecording(path, options), { startUnixS: START }));
  const original = await readAll(path, options);
  expect([copy.format, copy.spans]).toEqual([
    original.format,
    [
      [0, 80_000],
      [120_000, 160_000],
    ],
  ]);
  expect(copy.values.map((values, n) => values.every((value, k) => value === original.values[n][k]))).toEqual([
    true,
    true,
  ]);
});

it("writes the same bytes however the samples come in blocks, and clears a killed writer's files", async () => {
  const [first, second] = [scratchDir(), scratchDir()];
  writeFileSync(join(second, "track.partial-0123456789ab-data"), "left behind");
  await write(join(first, "track"), [block(0, 1, 2, 3)]);
  await write(join(second, "track"), [block(0, 1), block(1), block(1, 2, 3)]);
  expect(contents(second)).toEqual(contents(first));
});

it.each([1, 2, 3])("leaves the earlier recording alone when the disk fills at write %i", async (failing) => {
  const dir = scratchDir();
  const handle = await open(await write(join(dir, "track"), [block(0, 9)]));
  await handle.close();
  const before = contents(dir);
  const prototype = Object.getPrototypeOf(handle);
  const { writeFile } = prototype;
  let writes = 0;
  vi.spyOn(prototype, "writeFile").mockImplementation(function (data) {
    if (++writes === failing) return Promise.reject(Object.assign(new Error("no space"), { code: "ENOSPC" }));
    return writeFile.call(this, data);
  });
  const failure = { code: "ENOSPC", message: expect.stringMatching(/track.sigmf-meta: the disk is full/) };
  await expect(write(join(dir, "track"), [block(0, 1), block(1, 2)])).rejects.toMatchObject(failure);
  expect(contents(dir)).toEqual(before);
});

it("leaves nothing after an abort or a faulty stream", async () => {
  const dir = scratchDir();
  const stem = join(dir, "track");
  await expect(write(stem, [block(0, 1)], { abort: AbortSignal.abort(new Error("enough")) })).rejects.toThrow(
    /^enough/,
  );
  await expect(write(stem, [])).rejects.toThrow(/no samples/);
  await expect(write(stem, [block(0, 1, 2), block(1, 3)])).rejects.toThrow(/run back in time/);
  await expect(write(stem, [block(0, 1), { firstSample: 1, channels: [Int16Array.of(1)] }])).rejects.toThrow(
    /change their type/,
  );
  expect(readdirSync(dir)).toEqual([]);
});
