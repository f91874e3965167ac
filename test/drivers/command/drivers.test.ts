import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { openGenerator, openSampler } from "../../../drivers/open.js";
import { testCampaign } from "../../support/campaign.js";
import { k5Frames } from "../../support/k5.js";
import { scratchDir } from "../../support/scratch.js";

const START = Date.UTC(2026, 0, 5, 0, 1) / 1000;
const RATE = 2e6;
const never = new AbortController().signal;

/** The station hears one band, which the lowest K5 rates can hold. */
function contextOf(station) {
  const campaign = testCampaign({ signal: { carriers: ["66.5 MHz"] }, stations: { EAST01: station } });
  const dir = scratchDir();
  return { campaign, station: campaign.stations[0], baseDir: dir, workDir: dir, log: () => {} };
}

function k5File(startUnixS, seconds, rateHz = RATE) {
  const [frame] = k5Frames({ startUnixS, rateHz, bits: 1 }, [new Uint8Array(8)]);
  const frames = Array.from({ length: seconds }, (_, n) => {
    const whole = Buffer.concat([frame], 32 + rateHz / 8);
    whole[4] += n;
    return whole;
  });
  return Buffer.concat(frames);
}

afterEach(() => {
  vi.useRealTimers();
});

describe("the command generator", () => {
  const waveform = { rateHz: 204.6e6, samples: Int8Array.of(0, 127, -127), overlay: Int8Array.of(1, -1) };
  const transmission = { station: "EAST01", waveform, fromUnixS: START, untilUnixS: START + 180 };
  const note = (...words) => ["sh", "-c", 'echo "$@" >> calls', "sh", ...words];

  async function generatorOf(commands) {
    const context = contextOf({ generator: { driver: "command", start: note("on"), stop: note("off"), ...commands } });
    const read = (name, encoding = "utf8") => readFileSync(join(context.baseDir, name), encoding);
    return { generator: await openGenerator(context), read, dir: context.baseDir };
  }

  it("gives its programs the waveform, the overlay and the slot", async () => {
    const { generator, read } = await generatorOf({
      prepare: ["sh", "-c", 'cat "$0" "$1" > loaded', "{waveform}", "{overlay}"],
      start: note("{station}", "{start_iso}", "{duration}", "{rate}", "{samples}"),
    });
    await generator.prepare(transmission, never);
    await generator.start(transmission, never);
    await generator.stop();
    expect(read("loaded", "hex")).toBe("007f8101ff");
    expect(read("calls")).toBe("EAST01 2026-01-05T00:01:00Z 180 204600000 3\noff\n");
  });

  it("ends a start that is under way before it turns off, and can start again", async () => {
    const { generator, read } = await generatorOf({
      start: ["sh", "-c", "test -e calls || { echo arming >> calls; sleep 100; }; echo on >> calls"],
    });
    const starting = generator.start(transmission, never).catch((error) => error.message);
    await vi.waitFor(() => read("calls"), { timeout: 60_000 });
    await generator.stop();
    expect(await starting).toMatch(/was stopped/);
    await generator.start(transmission, never);
    expect(read("calls")).toBe("arming\noff\non\n");
  });

  it("rejects if the output may still be on", async () => {
    const { generator } = await generatorOf({ stop: ["sh", "-c", "echo busy >&2; exit 1"] });
    await expect(generator.stop()).rejects.toThrow(/exit status 1. It said: busy/);
  });

  it("checks its programs without running them", async () => {
    const { generator, dir } = await generatorOf({ stop: ["./awg-off"], check: ["echo", "AWG", "{samples}"] });
    expect(await generator.check(waveform)).toMatchObject([
      { name: "start program", status: "ok" },
      { name: "stop program", status: "failed", detail: expect.stringMatching(/awg-off is missing/) },
      { name: "check command", status: "ok", detail: expect.stringMatching(/AWG 3/) },
    ]);
    expect(existsSync(join(dir, "calls"))).toBe(false);
  });
});

describe("the command sampler", () => {
  /** Its program copies `made`, unless the settings name another. */
  async function capture(made, settings = {}, abort = never) {
    const sampler = { driver: "command", capture: ["cp", "made", "{output}"], rate: RATE, ...settings };
    const context = contextOf({ sampler });
    const outputStem = join(context.baseDir, "track");
    writeFileSync(join(context.baseDir, "made"), made);
    writeFileSync(`${outputStem}.dat`, k5File(START, 3));
    return (await openSampler(context)).capture({ startUnixS: START, durationS: 3, outputStem, onAir: [] }, abort);
  }
  const setClock = (unixS) => vi.useFakeTimers({ toFake: ["Date"], now: unixS * 1000 });

  it("fills in the request, and returns the recording", async () => {
    const words = ["{output}", "{start_unix}", "{duration}", "{rate_mhz}", "{samples}", "{bits}", "{mjd}"];
    const program = ["sh", "-c", 'cp made "$0"; echo "$@" > "$0.args"', ...words];
    const { path, ...rest } = await capture(k5File(START, 3), { capture: program, bits: 1 });
    expect(rest).toEqual({ borrowed: false, warnings: [] });
    expect(readFileSync(`${path}.args`, "utf8")).toBe("1767571260 3 2 6000000 1 61045\n");
  });

  it("takes a SigMF pair beside the output's name", async () => {
    const meta = JSON.stringify({ global: { "core:datatype": "ri8" }, captures: [] });
    const program = ["sh", "-c", 'cp made "$0.sigmf-data"; echo "$1" > "$0.sigmf-meta"', "{output}", meta];
    expect((await capture(Buffer.alloc(3 * RATE), { capture: program })).path).toMatch(/track.dat.sigmf-meta$/);
  });

  it.each([
    ["late", k5File(START + 1, 3), {}, /starts at 2026-01-05T00:01:01Z, 1 s later than asked/],
    ["early", k5File(START - 1, 5), {}, /1 s earlier than asked/],
    ["of another rate", k5File(START, 3, 1e6), {}, /sample rate as 1 Msps, but 2 Msps/],
    ["all but empty", k5File(START, 1).subarray(0, 1032), {}, /holds 4 ms from/],
    ["left by an earlier attempt", "", { capture: ["echo", "wrote", "{output}"] }, /no such file. It said: wrote/],
  ])("refuses a recording that is %s", async (_name, made, settings, message) => {
    await expect(capture(made, settings)).rejects.toThrow(message);
  });

  it("keeps a short recording, or one of another depth, with a warning", async () => {
    expect((await capture(k5File(START, 2), { bits: 2 })).warnings).toEqual([
      "The recording is short: it ends 2 s into a capture of 3 s.",
      "The recording has 1-bit samples, but the campaign declares 2 bits.",
    ]);
  });

  it("judges a headerless file by its size and by when it was finished", async () => {
    const settings = { format: "ri8", start_offset: "0.5 s" };
    setClock(START + 3.6);
    expect((await capture(Buffer.alloc(3 * RATE), settings)).warnings).toEqual([]);
    expect((await capture(Buffer.alloc(6 * RATE), settings)).warnings).toEqual([
      expect.stringMatching(/more than the 3 s/),
    ]);
    setClock(START + 1.6);
    expect((await capture(Buffer.alloc(3 * RATE), settings)).warnings).toEqual([expect.stringMatching(/did not wait/)]);
  });

  it("launches at the lead time, and never after the pulse", async () => {
    const settings = { lead_time: "0.5 s" };
    setClock(START - 0.55);
    expect((await capture(k5File(START, 3), settings)).warnings).toEqual([]);
    setClock(START - 100);
    await expect(capture(k5File(START, 3), settings, AbortSignal.timeout(300))).rejects.toThrow(/timeout/);
    setClock(START + 0.1);
    await expect(capture(k5File(START, 3), settings)).rejects.toThrow(/not started: 2026-01-05T00:01:00Z has passed/);
  });

  it("counts its time-out from the capture's end", async () => {
    setClock(START + 2.8);
    const settings = { capture: ["sh", "-c", "sleep 100", "{output}"], timeout: "0.1 s" };
    await expect(capture("", settings)).rejects.toThrow(/did not finish within 0.3 s/);
  });
});

describe("the files sampler", () => {
  async function samplerOf(made) {
    const path = "{station}-{start}-{year}{day_of_year}.{month}{day}{hour}{minute}{second}";
    const context = contextOf({ generator: undefined, sampler: { driver: "files", path } });
    const file = join(context.baseDir, "EAST01-20260105T000100Z-2026005.0105000100");
    if (made) writeFileSync(file, made);
    const sampler = await openSampler(context);
    return { file, sampler, capture: () => sampler.capture({ startUnixS: START, durationS: 4, onAir: [] }, never) };
  }

  it("lends the track's recording, though it begins early", async () => {
    const { file, sampler, capture } = await samplerOf(k5File(START - 2, 6));
    expect(await capture()).toEqual({ path: file, borrowed: true, warnings: [] });
    expect(await sampler.check()).toMatchObject([{ status: "ok" }]);
  });

  it("says what part of the track is missing", async () => {
    expect((await (await samplerOf(k5File(START + 1, 2))).capture()).warnings).toEqual([
      "The recording starts 1 s after the track does.",
      "The recording is short: it ends 3 s into a capture of 4 s.",
    ]);
    expect((await (await samplerOf(k5File(START - 1, 4))).capture()).warnings).toEqual([
      expect.stringMatching(/short/),
    ]);
  });

  it("refuses a recording of another time, and names one that is missing", async () => {
    await expect((await samplerOf(k5File(START + 3600, 4))).capture()).rejects.toThrow(
      /holds 4 s from 2026-01-05T01:01:00Z, but 4 s from 2026-01-05T00:01:00Z are wanted/,
    );
    const { file, sampler, capture } = await samplerOf(undefined);
    await expect(capture()).rejects.toThrow(`${file}: there is no such file`);
    expect(await sampler.check()).toMatchObject([{ status: "warning" }]);
  });
});
