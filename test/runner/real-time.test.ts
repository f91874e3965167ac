import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { sleepUntil } from "../../runner/clock.js";
import { checkEdit } from "../../runner/folder/edits.js";
import { storeManifest } from "../../runner/folder/manifest.js";
import { combine } from "../../runner/stages/combine.js";
import { measure } from "../../runner/stages/measure.js";
import { StationService } from "../../runner/stages/station.js";
import { merge } from "../support/campaign.js";
import { NORD01, OWN, START_S, stored, until } from "./support/campaigns.js";
import { testSite } from "./support/site.js";

const EAST01 = { generator: OWN, sampler: { ...OWN, rate: "240 ksps", format: "ri8" } };
const STANDARD = { stations: { EAST01 }, schedule: { duration: "2 h", lock_time: "60 s", track: "120 s" } };
const BACK_TO_BACK = {
  ...STANDARD,
  stations: { EAST01, NORD01 },
  pairs: [{ stations: ["EAST01", "WEST01"] }, { stations: ["EAST01", "NORD01"], offset: "3 min" }],
  operation: { prepare_ahead: "10 min" },
};

const stopping = [];
afterEach(() => {
  for (const controller of stopping.splice(0)) controller.abort();
});

async function station(overrides = STANDARD, options = {}) {
  const world = await testSite(overrides, options);
  stopping.push(new AbortController());
  const service = new StationService(world.site, world.campaign.stations[0], stopping.at(-1).signal);
  const serve = (stage, index = 0) => service.serve(stage, world.sessions[index]).catch((error) => error);
  return { ...world, service, serve };
}

describe("a slot in real time", () => {
  it("is prepared and armed ahead, started in the second before it, and stopped at the track's end", async () => {
    const { clock, serve, calls, onAir } = await station();
    const work = [serve("transmit"), serve("capture")];
    await clock.runTo(179.9);
    expect(onAir.has("EAST01")).toBe(true);
    await clock.runTo(182);
    expect(calls).toMatchObject([
      { name: "stop", at: -600 },
      { name: "prepare", at: -60 },
      { name: "start", at: -0.6, from: 0, until: 180 },
      { name: "capture", at: 0, from: 60, durationS: 121, heard: ["EAST01", "WEST01"] },
      { name: "stop", at: 180 },
    ]);
    expect(await Promise.all(work)).toMatchObject([
      { status: "done", on_air: { from_utc: "2026-01-05T00:00:00Z", until_utc: "2026-01-05T00:03:00Z" } },
      { status: "done" },
    ]);
  });

  it("serves back-to-back three-minute slots one at a time, in whatever order they are asked for", async () => {
    const { clock, serve, named, times } = await station(BACK_TO_BACK);
    const work = [1, 0].flatMap((index) => [serve("transmit", index), serve("capture", index)]);
    await clock.runTo(362);
    expect((await Promise.all(work)).map(({ status }) => status)).toEqual(["done", "done", "done", "done"]);
    expect(times("prepare")).toEqual([-600, 180]);
    expect(named("start")).toMatchObject([
      { at: -0.6, from: 0, until: 180 },
      { at: 180.4, from: 181, until: 360 },
    ]);
    expect(times("stop")).toEqual([-600, 180, 360]);
    // The first capture's last second is the next slot's first.
    expect(named("capture")).toMatchObject([
      { at: -540, from: 60, heard: ["EAST01", "WEST01", "EAST01", "NORD01"] },
      { at: 181, from: 240, heard: ["EAST01", "NORD01"] },
    ]);
  });

  it("still goes on air within the lock time, and never after it", async () => {
    const early = await station(STANDARD, { atS: 30.9 });
    const sent = early.serve("transmit");
    await early.clock.runTo(181);
    expect(early.named("start")).toMatchObject([{ at: 31.4, from: 32 }]);
    expect(await sent).toMatchObject({ status: "done" });

    const late = await station(STANDARD, { atS: 59.95 });
    expect(await late.serve("transmit")).toMatchObject({
      status: "missed",
      reason: expect.stringContaining("too late"),
    });
    expect(await late.serve("capture")).toMatchObject({
      status: "missed",
      reason: expect.stringContaining("too late"),
    });
    expect(late.calls.map(({ name }) => name)).toEqual(["stop"]);
  });

  it("is missed if the host sleeps through its start", async () => {
    const { clock, serve, calls } = await station();
    const work = [serve("transmit"), serve("capture")];
    await clock.runTo(-30);
    clock.jumpTo(90);
    expect(await Promise.all(work)).toMatchObject([{ status: "missed" }, { status: "missed" }]);
    expect(calls.map(({ name }) => name)).toEqual(["stop", "prepare", "stop"]);
  });

  it("is missed if the generator is still being prepared at the track's start", async () => {
    const { clock, serve, faults, named } = await station();
    faults.prepare = () => new Promise(() => {});
    const sent = serve("transmit");
    await clock.runTo(61);
    expect(await sent).toMatchObject({ status: "missed", reason: expect.stringContaining("still being prepared") });
    expect(named("start")).toEqual([]);
  });

  it("gives up a sampler that never answers, and frees it for a later session", async () => {
    const { clock, serve, faults, named } = await station({
      ...STANDARD,
      schedule: { track: "120 s", every: "5 min" },
    });
    faults.capture = (_abort, { from }) => from === 60 && new Promise(() => {});
    const work = [serve("capture", 0), serve("capture", 1)];
    await clock.runTo(482);
    expect(await Promise.all(work)).toMatchObject([
      { status: "failed", reason: expect.stringContaining("not finished") },
      { status: "done" },
    ]);
    expect(named("capture").map(({ at }) => at)).toEqual([0, 300]);
  });

  it("checks the free space before it arms", async () => {
    const { clock, serve, named } = await station({ ...STANDARD, operation: { min_free: 1e18 } });
    const captured = serve("capture");
    await clock.runTo(1);
    expect(await captured).toMatchObject({ status: "failed", reason: expect.stringMatching(/disk has .* free/) });
    expect(named("capture")).toEqual([]);
  });

  it("keeps a sampler's own file as SigMF", async () => {
    const { clock, serve, runDir, sessions } = await station();
    const captured = serve("capture");
    await clock.runTo(182);
    const { recording } = await captured;
    const names = readdirSync(join(runDir, "recordings", `${sessions[0].id}.EAST01`));
    expect(names.map((name) => name.split(".").at(-1))).toEqual(["sigmf-data", "sigmf-meta"]);
    expect(recording.files.map(({ name }) => name).sort()).toEqual(names);
  });
});

describe("an instrument's recording after an edit of the sampler", () => {
  async function measuredAfter(keep, sampler) {
    const overrides = { ...STANDARD, receiver: { cancel: false }, operation: { keep } };
    const first = await station(overrides);
    const captured = first.serve("capture");
    await first.clock.runTo(182);
    const earlier = await measure(first.site, first.sessions[0], await captured);
    const { site, lines } = await testSite(merge(overrides, { stations: { EAST01: { sampler } } }), { dir: first.dir });
    return { earlier, lines, later: await measure(site, first.sessions[0], await captured) };
  }

  it("is read in the new way if it is still the sampler's own file", async () => {
    const { later } = await measuredAfter("none", { start_offset: "0.5 s" });
    expect(later).toMatchObject({ warnings: [], result: { first_sample_offset_s: 0.5 } });
  });

  it("is measured again when its channels are counted differently", async () => {
    const { earlier, later } = await measuredAfter("none", { channel_count: 2 });
    expect(later.inputs).not.toBe(earlier.inputs);
  });

  it("says that the edit does not reach a SigMF copy", async () => {
    const { later } = await measuredAfter("all", { start_offset: "0.5 s" });
    expect(later).toMatchObject({
      warnings: [expect.stringContaining("SigMF copy")],
      result: { first_sample_offset_s: 0 },
    });
  });

  it("is not dropped from the results by taking the sampler out", async () => {
    const { site, serve, clock, dir, runDir } = await station();
    await storeManifest(runDir, { role: "run", campaign: site.revision.id, realtime: true, remote: [] });
    await Promise.all([serve("capture"), clock.runTo(182)]);
    const { site: edited } = await testSite(merge(STANDARD, { stations: { EAST01: { sampler: undefined } } }), { dir });
    expect(() => checkEdit(runDir, edited.revision, edited.inputs)).toThrow("without its sampler");
  });

  it("keeps its measurement if it can no longer be read", async () => {
    const { earlier, later, lines } = await measuredAfter("none", { format: undefined });
    expect(later).toEqual(earlier);
    expect(lines).toEqual([expect.stringContaining("keeps its earlier measurement")]);
  });
});

it.each([
  ["prepare", ["EAST01"]],
  ["start", []],
])(
  "after a failure in %s, the report is given the tracks of %j, and the measurement is kept",
  async (call, reported) => {
    const { clock, serve, faults, site, sessions, campaign, runDir } = await station({
      ...STANDARD,
      receiver: { cancel: false },
    });
    faults[call] = () => Promise.reject(new Error("no reference"));
    const [captured] = [serve("capture"), serve("transmit")];
    await clock.runTo(182);
    await measure(site, sessions[0], await captured);
    const { state, reason, tracks } = await combine(site, sessions[0], [campaign.stations[0]], {
      records: [],
      setbacks: [],
    });
    expect([state, reason, Object.keys(tracks)]).toEqual(["failed", "EAST01 transmit: no reference", reported]);
    expect(stored(runDir, sessions[0].id, "EAST01.measure").status).toBe("done");
    const retired = { ...campaign.stations[0], generator: undefined };
    const later = await combine(site, sessions[0], [retired], { records: [], setbacks: [] });
    expect(Object.keys(later.tracks)).toEqual(reported);
  },
);

describe("the transmitter", () => {
  it("goes off when its start fails, and the transmission is not tried again", async () => {
    const { clock, serve, faults, times } = await station();
    faults.start = () => Promise.reject(new Error("no reference"));
    const sent = serve("transmit");
    await clock.runTo(1);
    expect(await sent).toMatchObject({ status: "failed", reason: "no reference" });
    expect(await serve("transmit")).toMatchObject({ status: "failed" });
    expect(times("start")).toEqual([-0.6]);
    expect(times("stop")).toEqual([-600, -0.6]);
  });

  it("is started once however often its job is handed out, even across a crash", async () => {
    const first = await station();
    first.serve("transmit");
    await first.clock.runTo(5);
    first.serve("transmit");
    await first.clock.runTo(10);
    expect(first.times("start")).toHaveLength(1);
    // The first process is simply left as it is, on air.
    const second = await station(STANDARD, { atS: 10, dir: first.dir });
    expect(await second.serve("transmit")).toMatchObject({ status: "started" });
    await second.clock.runTo(70);
    expect(second.calls).toMatchObject([{ name: "stop", at: 10 }]);
  });

  it("is stopped again if a start that ignores the abort ends after the first stop", async () => {
    const { clock, serve, faults, service, onAir, site, times } = await station();
    faults.start = () => sleepUntil(site.clock, (START_S + 2) * 1000, new AbortController().signal);
    serve("transmit");
    await clock.runTo(1);
    const closed = service.close(new Error("stopped"));
    await clock.runTo(3);
    await closed;
    expect(times("stop")).toEqual([-600, 1, 2]);
    expect(onAir.size).toBe(0);
  });

  it("fails the session and the exit if it will not go off, and leaves word for the next start", async () => {
    const { clock, serve, faults, service, runDir, lines } = await station();
    const sent = serve("transmit");
    await clock.runTo(100);
    faults.stop = () => Promise.reject(new Error("unplugged"));
    clock.jumpTo(180);
    expect(await sent).toMatchObject({
      status: "failed",
      reason: expect.stringContaining("may still be on: unplugged"),
    });
    await expect(service.close(new Error("stopped"))).rejects.toThrow("Switch it off by hand");
    expect(lines[0]).toMatch(/^error: The transmitter of EAST01 may still be on/);
    expect(existsSync(join(runDir, "instruments", "EAST01.in-use.json"))).toBe(true);
  });

  it("goes off after the slot's length even if the host clock has stepped back", async () => {
    const { clock, serve, onAir } = await station(
      { ...STANDARD, schedule: { lock_time: "0 s", track: "1 s" } },
      { atS: -5 },
    );
    const sent = serve("transmit");
    await clock.runTo(0);
    await until(() => onAir.size === 1);
    clock.jumpTo(-3600);
    expect(await sent).toMatchObject({ status: "failed", reason: "the host clock stepped back" });
    expect(onAir.size).toBe(0);
  });
});

it("loses nothing to a restart before the instruments' time has come", async () => {
  const overrides = { ...STANDARD, operation: { prepare_ahead: "2 min" } };
  const first = await station(overrides);
  const interrupted = [first.serve("transmit"), first.serve("capture")];
  await first.clock.runTo(-1);
  expect(first.calls.map(({ name }) => name)).toEqual(["stop", "prepare", "capture"]);
  await first.service.close(new Error("stopped"));
  await Promise.all(interrupted);

  const second = await station(overrides, { atS: 5, dir: first.dir });
  const work = [second.serve("transmit"), second.serve("capture")];
  await second.clock.runTo(182);
  await Promise.all(work);
  for (const stage of ["transmit", "capture"])
    expect(stored(second.runDir, second.sessions[0].id, `EAST01.${stage}`).status).toBe("done");
});
