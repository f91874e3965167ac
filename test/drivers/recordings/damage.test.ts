// Seeded damage to each format's headers. A reader may refuse a file, but only with an InputError.
import { readdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { InputError } from "../../../schemas/errors.js";
import { k5Frames } from "../../support/k5.js";
import { vdifFrames } from "../../support/vdif.js";
import { freshPath, inPlace, randomCodes, readAll, START, sigmfOf, valuesOf } from "./support.js";

const RUNS = { seed: 20_260_105, numRuns: 120 };
/** All the files here are under 100 kB. */
const MOST_ALLOCATED_BYTES = 1 << 20;

const k5Codes = randomCodes(5 * 40_000, 1);
const vdifCodes = randomCodes(4 * 1280, 2);
const vdifSettings = { epoch: 52, seconds: 345_660, rateHz: 1280, samplesPerFrame: 64, bits: 2 };
const SPECIMENS = {
  VSSP32: { frames: k5Frames({ startUnixS: START, rateHz: 40_000, bits: 1 }, [k5Codes]), truth: valuesOf(k5Codes, 1) },
  VSSP: {
    frames: k5Frames({ startUnixS: START, rateHz: 40_000, bits: 1, vssp: true }, [k5Codes]),
    truth: valuesOf(k5Codes, 1),
  },
  VDIF: {
    frames: vdifFrames(vdifSettings, [vdifCodes]).flatMap((frame, n) => [
      frame,
      vdifFrames({ ...vdifSettings, thread: 1, firstFrame: n }, [randomCodes(64, 2, n + 2)])[0],
    ]),
    truth: valuesOf(vdifCodes, 2),
  },
};

const path = freshPath();
let allocations = [];
let growths = [];

beforeEach(() => {
  allocations = [vi.spyOn(Buffer, "allocUnsafeSlow"), vi.spyOn(Buffer, "alloc")];
  growths = vi.spyOn(WebAssembly.Memory.prototype, "grow").mock.calls;
});

afterEach(() => {
  const sizes = allocations.flatMap((spy) => spy.mock.calls.map(([size]) => size));
  sizes.push(...growths.map(([pages]) => pages * 65_536));
  vi.restoreAllMocks();
  expect(sizes.length).toBeGreaterThan(0);
  expect(sizes.filter((size) => size > MOST_ALLOCATED_BYTES)).toEqual([]);
});

/** Nothing if it was refused. */
async function readSoundly(file, options = {}) {
  const read = await readAll(file, options).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!read) return undefined;
  const edges = read.spans.flat();
  expect(edges.every((edge, n) => Number.isSafeInteger(edge) && edge > (edges[n - 1] ?? -1))).toBe(true);
  expect(read.format.startFractionS >= 0 && read.format.startFractionS < 1).toBe(true);
  expect(read.warnings.length).toBeLessThan(30);
  if (edges.length > 2) expect(read.said).toMatch(/gap|Further faults/);
  return read;
}

describe.each(Object.entries(SPECIMENS))("%s", (name, { frames, truth }) => {
  const headerBytes = name === "VSSP" ? 8 : 20;
  const threads = name === "VDIF" ? 2 : 1;
  const frame = fc.oneof(fc.nat(2), fc.nat(frames.length - 1));
  const options = { expectedStart: { unixS: START, fractionS: 0 } };

  it("survives any bytes in its headers, and any cuts", async () => {
    const edits = fc.array(fc.tuple(fc.option(frame, { freq: 4 }), fc.nat(headerBytes - 1), fc.nat(255)), {
      maxLength: 6,
    });
    const cuts = fc.array(fc.tuple(frame, fc.nat(60)), { maxLength: 2 });
    const damaged = async (changes, ends, inspecting) => {
      const copy = frames.map((bytes) => Buffer.from(bytes));
      // No frame number means the same change in every frame.
      for (const [n, at, value] of changes) for (const bytes of n === null ? copy : [copy[n]]) bytes[at] = value;
      for (const [n, length] of ends) copy[n] = copy[n].subarray(0, length);
      writeFileSync(path, Buffer.concat(copy));
      await readSoundly(path, { inspecting });
    };
    await fc.assert(fc.asyncProperty(edits, cuts, fc.boolean(), damaged), RUNS);
  });

  it("after one wrong bit keeps most samples, and moves none in time without a warning", async () => {
    const flipped = async (n, bit) => {
      const copy = Buffer.concat(frames);
      copy[n * frames[0].length + (bit >> 3)] ^= 1 << (bit & 7);
      writeFileSync(path, copy);
      const read = await readSoundly(path, options);
      const skipped = Math.round((read.startUnixS - START + read.format.startFractionS) * read.format.sampleRateHz);
      expect(read.values[0].length).toBeGreaterThanOrEqual(0.6 * truth.length);
      // A wrong time at either end of a file cannot be told from a gap, and is reported as one.
      const atAnEnd = n < threads || n >= frames.length - threads;
      if (!inPlace(read, truth, { skipped }))
        expect([atAnEnd, read.said]).toEqual([true, expect.stringMatching(/gap/)]);
    };
    await fc.assert(fc.asyncProperty(frame, fc.nat(8 * headerBytes - 1), flipped), RUNS);
  });
});

it("SigMF survives any values in its metadata, and leaves no file open", async () => {
  const any = fc.oneof(fc.nat(300), fc.nat(5), fc.double(), fc.maxSafeNat(), fc.jsonValue({ maxDepth: 1 }));
  const often = (good) => fc.oneof({ arbitrary: good, weight: 6 }, any);
  const fields = (entries) => fc.record(entries, { requiredKeys: [] });
  const datetime = fc.tuple(fc.nat(9), fc.nat(99_999)).map(([second, part]) => `2026-01-05T00:00:0${second}.${part}Z`);
  const global = fields({
    "core:datatype": often(fc.constantFrom("ri8", "cu16_be", "rf64_le", "cf32_le")),
    "core:sample_rate": often(fc.double({ min: 1, max: 1e12, noNaN: true })),
    ...Object.fromEntries(
      ["core:num_channels", "core:offset", "core:trailing_bytes", "twinband:bits"].map((key) => [
        key,
        often(fc.nat(4)),
      ]),
    ),
  });
  const capture = fc.record(
    {
      "core:sample_start": often(fc.nat(50)),
      "core:global_index": often(fc.nat(500)),
      "core:header_bytes": often(fc.nat(5)),
      "core:datetime": often(datetime),
    },
    { requiredKeys: ["core:sample_start"] },
  );
  const data = Uint8Array.from(randomCodes(1000, 8));
  const openFiles = () => (process.platform === "linux" ? readdirSync("/proc/self/fd").length : 0);
  const before = openFiles();
  let opened = 0;
  const damaged = async (changes, captures) => {
    if (await readSoundly(sigmfOf(data, changes, captures), { inspecting: true })) opened++;
  };
  await fc.assert(fc.asyncProperty(global, often(fc.array(capture, { maxLength: 3 })), damaged), RUNS);
  expect(opened).toBeGreaterThan(RUNS.numRuns / 10);
  expect(openFiles()).toBeLessThanOrEqual(before);
});
