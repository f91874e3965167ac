import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { openGenerator, openSampler } from "../../../drivers/open.js";
import { testCampaign } from "../../support/campaign.js";
import { scratchDir } from "../../support/scratch.js";
import { record, same, transmission } from "./support.js";

const campaign = testCampaign({ stations: { EAST01: { sampler: { rate: "1.8 Msps" } } } });
const context = { campaign, station: campaign.stations[0], baseDir: ".", workDir: ".", log() {} };
const { signal: never } = new AbortController();
const own = transmission(campaign, "EAST01");
const changed = (changes) => ({ ...own, waveform: { ...own.waveform, ...changes } });

describe("the simulated generator", () => {
  it("starts only with that waveform loaded, and only once", async () => {
    const generator = await openGenerator(context);
    await generator.stop();
    await expect(generator.start(own, never)).rejects.toThrow(/not been loaded/);
    await generator.prepare(own, never);
    const other = changed({ samples: own.waveform.samples.toReversed() });
    await expect(generator.start(other, never)).rejects.toThrow(/not been loaded/);
    await generator.start(structuredClone(own), never);
    await expect(generator.start(own, never)).rejects.toThrow(/still on air/);
    await generator.stop();
    await expect(generator.start(own, never)).resolves.toBeUndefined();
  });

  it.each([
    [{ samples: new Int8Array(1_024_001) }, /1024001 samples, but the memory holds 1024000/],
    [{ samples: Int8Array.of(1, -128) }, /-128/],
    [{ overlay: new Int8Array(600_000).fill(1) }, /600000 signs/],
    [{ overlay: Int8Array.of(1, 0) }, /neither/],
  ])("refuses what it cannot play, case %#", async (changes, message) => {
    const generator = await openGenerator(context);
    const bad = changed(changes);
    await expect(generator.prepare(bad, never)).rejects.toThrow(message);
    expect(await generator.check(bad.waveform)).toContainEqual(expect.objectContaining({ status: "failed" }));
    expect((await generator.check(own.waveform)).map((check) => check.status)).toEqual(["ok", "ok"]);
  });
});

describe("the simulated sampler", () => {
  const onAir = [own, transmission(campaign, "WEST01")];
  const request = (dir) => ({
    startUnixS: campaign.schedule.startUnixS + 60,
    durationS: 1,
    outputStem: join(dir, "a"),
    onAir,
  });

  it("writes its samples as SigMF, marked as simulated", async () => {
    const dir = scratchDir();
    const { path } = await (await openSampler(context)).capture(structuredClone(request(dir)), never);
    const meta = JSON.parse(readFileSync(path, "utf8"));
    expect(meta.global["core:description"]).toMatch(/^Simulated/);
    expect(meta.captures[0]["core:datetime"]).toMatch(/^2026-01-05T00:01:00/);
    expect(same(new Int8Array(readFileSync(join(dir, "a.sigmf-data"))), record(campaign, { onAir }))).toBe(true);
  });

  it("leaves nothing behind when aborted", async () => {
    const dir = scratchDir();
    const controller = new AbortController();
    const capture = (await openSampler(context)).capture({ ...request(dir), durationS: 100 }, controller.signal);
    controller.abort(new Error("stopped"));
    await expect(capture).rejects.toThrow("stopped");
    expect(readdirSync(dir)).toEqual([]);
  });
});
