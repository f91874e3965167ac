import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it } from "vitest";
import { logOf } from "../../bench/support/folders.js";
import { VERSION } from "../../runner/package.js";
import { chooseRun } from "../../runner/worker/choice.js";
import { runWorker } from "../../runner/worker/worker.js";
import { scratchDir } from "../support/scratch.js";
import {
  FIRST,
  NO_INSTRUMENTS,
  OWN,
  recordingTerminal,
  runSmall,
  SECOND,
  stageCounts,
  stored,
  storedPath,
  until,
} from "./support/campaigns.js";
import { fakeInstruments, TestClock } from "./support/fakes.js";
import { noRedis, ownRedis } from "./support/redis.js";

const SENDING = { generator: OWN, sampler: undefined };
const BOTH = { generator: OWN, sampler: { ...OWN, rate: "240 ksps", format: "ri8" } };
const started = [];
afterEach(() => Promise.all(started.splice(0).map((part) => part.stop())));

function inBackground(begin) {
  const controller = new AbortController();
  const ended = begin(controller.signal);
  const stop = () => {
    controller.abort(new Error("stopped by the test"));
    return ended;
  };
  started.push({ stop });
  return { ended, stop };
}

function worker(options) {
  const { lines, terminal } = recordingTerminal();
  const said = (text) => until(() => lines.some((line) => line.includes(text)));
  return { said, ...inBackground((abort) => runWorker({ threads: 1, terminal, abort, ...options })) };
}

/** A real-time run on a clock that stands before its first slot, with instruments of the test's own. */
function live(overrides, options) {
  const dir = scratchDir();
  const runDir = join(dir, "run");
  const clock = new TestClock(-0.5);
  const fakes = fakeInstruments(clock);
  const logged = (name) => until(() => logOf(runDir).some(({ event }) => event === name));
  const outcome = (id) => until(() => existsSync(storedPath(runDir, id, "session")) && stored(runDir, id));
  const begin = (abort) => runSmall(dir, overrides, { clock, drivers: fakes.drivers, abort, ...options });
  return { ...fakes, dir, runDir, clock, logged, outcome, ...inBackground(begin) };
}

describe.skipIf(noRedis)("through a Redis outage", () => {
  it("a slot already handed out is served and kept, and one that was not is missed and never run late", async () => {
    const server = await ownRedis();
    const overrides = {
      stations: { EAST01: BOTH, WEST01: NO_INSTRUMENTS },
      operation: { horizon: "10 min", prepare_ahead: "2 min" },
    };
    const run = live(overrides, { redisUrl: server.url });
    await until(() => run.onAir.size > 0 && run.named("capture").length > 0);
    // Only the horizon is in the queue.
    const keys = await server.command("KEYS", "*");
    expect([FIRST, SECOND].map((id) => keys.some((key) => key.includes(id)))).toEqual([true, false]);
    await server.kill();
    await run.logged("redis-lost");
    run.clock.jumpTo(65);
    await until(() => run.onAir.size === 0 && stored(run.runDir, FIRST, "EAST01.capture").status === "done");
    run.clock.jumpTo(7261);
    await server.start();

    expect((await run.ended).counts).toMatchObject({ done: 1, missed: 1 });
    expect(stored(run.runDir, SECOND).reason).toMatch(/^EAST01 transmit, EAST01 capture: its job came too late/);
    expect([run.named("start").length, run.named("capture").length]).toEqual([1, 1]);
  });

  it("a transmission whose job loses its lock, or its keys, is not repeated", async () => {
    const server = await ownRedis();
    const overrides = { stations: { EAST01: SENDING, WEST01: NO_INSTRUMENTS }, schedule: { duration: "2 h" } };
    const run = live(overrides, { redisUrl: server.url, lockMs: 400 });
    await until(() => run.onAir.size > 0);
    // To the server this is what a blocked event loop looks like.
    await server.command(
      "DEL",
      ...(await until(async () => server.command("KEYS", "*transmit:lock").then((keys) => keys.length && keys))),
    );
    await run.logged("stalled");
    await server.command("DEL", ...(await server.command("KEYS", "*:queue:*")));
    await run.logged("requeued");
    run.clock.jumpTo(65);
    expect((await run.ended).counts).toMatchObject({ done: 1 });
    expect(run.calls.map(({ name }) => name)).toEqual(["stop", "prepare", "start", "stop"]);
  });
});

describe.skipIf(noRedis)("a station's worker", () => {
  const overrides = { stations: { EAST01: SENDING, WEST01: SENDING } };

  it("is not waited for once it is silent, and what it did is fetched when it is back", async () => {
    const server = await ownRedis();
    const redisUrl = server.url;
    const run = live(overrides, { redisUrl, remote: ["WEST01"] });
    const west = fakeInstruments(run.clock);
    const options = {
      redisUrl,
      station: "WEST01",
      outDir: join(run.dir, "west"),
      clock: run.clock,
      drivers: west.drivers,
    };
    const first = worker(options);
    await until(() => west.onAir.size > 0 && run.onAir.size > 0);
    const rival = worker({ ...options, outDir: join(run.dir, "rival") });
    await rival.said("Another worker serves WEST01");
    await rival.stop();
    expect(west.onAir.size).toBe(1);

    await server.kill();
    await first.stop();
    expect(west.onAir.size).toBe(0);
    await server.start();
    await run.logged("worker-left");
    run.clock.jumpTo(120);
    expect(await run.outcome(FIRST)).toMatchObject({
      state: "missed",
      reason: "WEST01 transmit: its worker does not answer",
    });
    expect(stored(run.runDir, FIRST, "EAST01.transmit").status).toBe("done");

    worker(options);
    await until(() => stored(run.runDir, FIRST).reason === "WEST01 transmit: stopped by the test");
    // When the run is stopped, its workers' transmitters go off too.
    run.clock.jumpTo(7199.5);
    await until(() => west.onAir.size > 0);
    expect(await run.stop()).toMatchObject({ interrupted: true });
    await until(() => west.onAir.size === 0);
    expect(run.calls.filter(({ station }) => station === "WEST01")).toEqual([]);
    await expect(runSmall(run.dir, overrides)).rejects.toThrow("Workers have served WEST01");
  });

  it("takes its station over from a run that began without it", async () => {
    const { url: redisUrl } = await ownRedis();
    const run = live(overrides, { redisUrl });
    await until(() => run.onAir.size === 2);
    run.clock.jumpTo(120);
    await run.outcome(FIRST);
    const west = fakeInstruments(run.clock);
    worker({ redisUrl, station: "WEST01", outDir: join(run.dir, "west"), clock: run.clock, drivers: west.drivers });
    await run.logged("worker-came");
    run.clock.jumpTo(7199.5);
    await until(() => west.onAir.size + run.onAir.size === 2);
    run.clock.jumpTo(7300);
    expect((await run.ended).counts).toMatchObject({ done: 2 });
    expect([run, west].map(({ named }) => named("start", "WEST01").map(({ from }) => from))).toEqual([[0], [7200]]);
  });
});

it.skipIf(noRedis)(
  "two campaigns share a server without meeting; DSP outlasts its lock, and a DSP worker shares it",
  async () => {
    const { url: redisUrl } = await ownRedis();
    const dspWorker = worker({ redisUrl, campaign: "one" });
    const dirs = [scratchDir(), scratchDir()];
    const sets = [
      { name: "one", schedule: { duration: "4 h" }, simulation: { clocks: { EAST01: { offset: "1 us" } } } },
      { name: "two", schedule: { duration: "2 h" }, simulation: { clocks: { EAST01: { offset: "-1 us" } } } },
    ];
    const runs = await Promise.all(
      sets.map((overrides, n) => runSmall(dirs[n], overrides, { redisUrl, lockMs: n === 0 ? undefined : 60 })),
    );
    await dspWorker.said("Letting go: the run has ended");
    expect(
      runs.map(({ report }) => Math.round(report.summary.links[0].result.latest.clock_difference_ns / 100)),
    ).toEqual([10, -10]);
    expect(stageCounts(join(dirs[0], "run")).measure).toBeLessThan(4);
    expect(stageCounts(join(dirs[1], "run"))).toMatchObject({ transmit: 2, measure: 2 });
  },
);

describe("a worker's choice of run", () => {
  const run = (name, changes = {}) => ({
    run: `id-${name}`,
    name,
    version: VERSION,
    stations: ["EAST01"],
    stopped: false,
    ...changes,
  });

  it("goes by station, name or id, and never guesses", () => {
    const runs = [run("a"), run("b"), run("c", { stopped: true }), run("d", { stations: ["WEST01"] })];
    const choose = (wish) => chooseRun(runs, wish)?.name;
    expect(
      [{ station: "WEST01" }, { campaign: "b" }, { campaign: "id-a" }, { campaign: "c" }, { folderCampaign: "b" }].map(
        choose,
      ),
    ).toEqual(["d", "b", "a", undefined, "b"]);
    expect(() => choose({ station: "EAST01" })).toThrow("a (id-a), b (id-b). Choose one with --campaign");
    expect(() => choose({ station: "WEST01", folderCampaign: "a" })).toThrow("folder holds a, not d");
  });

  it("refuses another version of twinband", () => {
    expect(() => chooseRun([run("a", { version: "0.0.1" })], {})).toThrow("run by twinband 0.0.1");
  });
});
