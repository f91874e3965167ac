import { existsSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { checkCapture } from "../../runner/doctor/capture.js";
import { checkDisk } from "../../runner/doctor/disk.js";
import { examine } from "../../runner/doctor/examine.js";
import { checkHostClock } from "../../runner/doctor/host-clock.js";
import { occupyFolder } from "../../runner/folder/occupy.js";
import { loadCampaign } from "../../runner/load.js";
import { testCampaign, writeCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { Keysight33600 } from "../support/instruments/keysight.js";
import { k5Sampler } from "../support/instruments/link.js";
import { GO } from "../support/instruments/rig.js";
import { serveOnSocket } from "../support/instruments/tcp.js";
import { writeK5 } from "../support/k5.js";
import { scratchDir } from "../support/scratch.js";

// The command's own process, further down, checks the real queue.
vi.mock("../../runner/queue/check.js", () => ({ checkQueue: async () => [] }));

/** A folder for PATH with only these programs, each of which prints its text. */
function programs(outputs: Record<string, string>): string {
  const folder = scratchDir();
  for (const [name, text] of Object.entries(outputs)) {
    writeFileSync(join(folder, name), `#!/bin/sh\necho '${text}'\n`, { mode: 0o755 });
  }
  return folder;
}

const tracking = (offsetS: number, leap = "Normal", id = "C0000201") =>
  [
    `Reference ID    : ${id} ()`,
    `System time     : ${offsetS} seconds slow of NTP time`,
    "Root delay      : 0.004000000 seconds",
    "Root dispersion : 0.001000000 seconds",
    `Leap status     : ${leap}`,
  ].join("\n");

function streamOf(rateHz: number, seconds: number, pattern: number[]) {
  const values = new Int8Array(rateHz * seconds);
  Buffer.from(values.buffer).fill(Buffer.from(Int8Array.from(pattern).buffer));
  return { format: { sampleRateHz: rateHz }, blocks: [{ firstSample: 0, channels: [values] }] };
}

describe("the host's clock", () => {
  test.each([
    [{ chronyc: tracking(0.002), timedatectl: "no" }, "ok", "Within 5 ms of UTC"],
    [{ chronyc: tracking(0.2) }, "warning", "Up to 200 ms"],
    [{ chronyc: tracking(0.6) }, "failed", "wrong pulse"],
    [{ chronyc: tracking(0, "Not synchronised") }, "failed", "no outside source"],
    [{ chronyc: tracking(0, "Normal", "7F7F0101") }, "failed", "no outside source"],
    [{ chronyc: "506 Cannot talk to daemon", timedatectl: "yes" }, "ok", "timedatectl"],
    [{ timedatectl: "no" }, "failed", "Not synchronised"],
    [{}, "warning", "Neither"],
  ])("case %# is as expected", async (outputs, status, detail) => {
    vi.stubEnv("PATH", programs(outputs));
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await checkHostClock(true)).toMatchObject({ status, detail: expect.stringContaining(detail) });
    expect((await checkHostClock(false)).status).not.toBe("failed");
  });
});

describe("the disk", () => {
  const folder = scratchDir();
  const check = (overrides: object, runDir = join(folder, "not", "yet")) => {
    const campaign = testCampaign(overrides);
    return checkDisk(campaign, campaign.stations, runDir);
  };

  test("counts both stations' recordings of 7 s, and all that will be kept", () => {
    expect(check({ operation: { keep: "all" } })).toMatchObject({
      status: "ok",
      detail: expect.stringContaining("in hand take 224 MB, and 224 MB will be kept"),
    });
    expect(existsSync(join(folder, "not"))).toBe(false);
  });

  test("warns of an endless campaign that keeps everything, unless there is a cap", () => {
    const schedule = { duration: undefined };
    expect(check({ schedule, operation: { keep: "all" } }).detail).toMatch(/grow without end/);
    expect(check({ schedule, operation: { keep: "all", keep_at_most: "1 MB" } }).status).toBe("ok");
  });

  test("fails if one session does not fit", () => {
    const campaign = testCampaign();
    const { bavail, bsize } = statfsSync(folder);
    campaign.stations[0].sampler.rateHz = bavail * bsize;
    expect(checkDisk(campaign, campaign.stations, folder)).toMatchObject({
      status: "failed",
      detail: expect.stringContaining("Make room"),
    });
  });

  test("counts all of an instrument's recordings as kept, and says how long the disk lasts", () => {
    const sampler = { driver: "module", module: "unused.mjs", rate: "8 Msps" };
    const { bavail, bsize } = statfsSync(folder);
    const campaign = testCampaign({ stations: { EAST01: { sampler } }, schedule: { duration: undefined } });
    // Twelve recordings of 7 s a day fill the disk in ten days, less the room for two.
    campaign.stations[0].sampler.rateHz = (bavail * bsize) / (10 * 12 * 7);
    expect(checkDisk(campaign, [campaign.stations[0]], folder)).toMatchObject({
      status: "warning",
      detail: expect.stringMatching(/grow without end. The disk is full after (8|9|10|11)\.\d days/),
    });
  });

  test("fails if the folder cannot be made", () => {
    const path = writeCampaign(folder);
    expect(check({}, join(path, "run"))).toMatchObject({
      status: "failed",
      detail: expect.stringContaining("ENOTDIR"),
    });
  });
});

describe("the trial capture", () => {
  const campaign = testCampaign();

  function trial(pattern: number[], { seconds = 2, lateS = 0, rateHz = 40_000 } = {}) {
    const sampler = {
      async capture({ startUnixS, outputStem: path }) {
        await writeK5(path, streamOf(rateHz, seconds, pattern), startUnixS + lateS);
        return { path, borrowed: false, warnings: [] };
      },
    };
    const settings = { driver: "module", rateHz: 40_000, bits: 8, decimation: 1, startOffsetS: 0 };
    return checkCapture(sampler, settings, { campaign, workDir: scratchDir() }, GO);
  }

  test.each([
    [[20, -20], "ok", /^20 rms/],
    [[127, -128, 0, 0], "warning", /50 % clipped/],
    [[0, 0, 0, 1], "warning", /Raise the gain/],
    [[5], "failed", /Every sample is/],
  ])("samples of %j are %s", async (pattern, status, detail) => {
    expect(await trial(pattern)).toMatchObject([{ status: "ok" }, { status, detail: expect.stringMatching(detail) }]);
  });

  test("a short, late or wrongly clocked recording does not pass", async () => {
    expect((await trial([9, -9], { seconds: 1.5 }))[0]).toMatchObject({ status: "warning" });
    await expect(trial([9, -9], { lateS: 1 })).rejects.toThrow("1 s later than asked");
    await expect(trial([9, -9], { rateHz: 100_000 })).rejects.toThrow(/100 ksps.*40 ksps/);
  });
});

test("the instruments of a run at work are left alone", async () => {
  vi.stubEnv("PATH", programs({}));
  onTestFinished(() => void vi.unstubAllEnvs());
  const runDir = join(scratchDir(), "run");
  const loaded = loadCampaign(writeCampaign(scratchDir()));
  const subjects = async () =>
    new Set((await examine(loaded, { runDir, stationId: "EAST01", abort: GO })).map(({ subject }) => subject));
  const lock = await occupyFolder(runDir, () => {});
  expect(await subjects()).toEqual(new Set(["host"]));
  await lock.release();
  expect(await subjects()).toEqual(new Set(["host", "EAST01 generator", "EAST01 sampler"]));
});

describe("the command", () => {
  async function laboratory(overrides: object) {
    const emulator = new Keysight33600();
    const server = await serveOnSocket(emulator);
    onTestFinished(() => server.close());
    const generator = { driver: "scpi", profile: "keysight-33600a", resource: server.resource, amplitude: "0.1 V" };
    const sampler = await k5Sampler((_station, _start, seconds) => streamOf(4e6, seconds, [20, -20]));
    const cwd = scratchDir();
    const WEST01 = { generator: { driver: "module", module: "my driver #1.mjs" } };
    writeFileSync(join(cwd, WEST01.generator.module), "export const open = 1;");
    writeCampaign(cwd, { stations: { EAST01: { generator, sampler }, WEST01 }, ...overrides });
    const env = { PATH: programs({ chronyc: tracking(0.002) }) };
    return { emulator, doctor: (...args: string[]) => twinband(["doctor", "campaign.yaml", ...args], { cwd, env }) };
  }

  test("passes a sound station, takes a capture, and never transmits", async () => {
    const { emulator, doctor } = await laboratory({
      schedule: { duration: undefined },
      operation: { keep: "flagged" },
    });
    const { status, stdout } = await doctor("--station", "EAST01", "--json");
    const { ok, checks } = JSON.parse(stdout);
    expect([status, ok]).toEqual([0, true]);
    expect(checks.map(({ subject, name, status }) => `${subject}: ${name} ${status}`)).toEqual(
      expect.arrayContaining([
        ...["queue", "disk", "clock", "schedule"].map((name) => `host: ${name} ok`),
        ...["identity", "reference", "memory"].map((name) => `EAST01 generator: ${name} ok`),
        "EAST01 sampler: capture ok",
        "EAST01 sampler: level of channel 0 ok",
      ]),
    );
    expect(stdout).not.toContain("WEST01");
    expect([emulator.outputChanges, emulator.uploads]).toEqual([[], 0]);
  });

  test("reports every fault, goes on past each, and exits with 1", async () => {
    const { emulator, doctor } = await laboratory({ schedule: { start: "2020-01-01T00:00:00Z" } });
    emulator.referencePresent = false;
    const { status, stdout } = await doctor("--no-capture");
    expect(status).toBe(1);
    expect(stdout).toMatch(/failed +schedule +No slot lies after/);
    expect(stdout).toMatch(/failed +reference .*10 MHz/);
    expect(stdout).toMatch(
      /WEST01 generator\n +failed +driver +my driver #1.mjs must export.*exports open\.\nWEST01 sampler/,
    );
    expect(stdout).not.toContain("level of channel");
    expect(stdout).toMatch(/3 failed\.\n$/);
  });
});
