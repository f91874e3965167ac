import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parse } from "csv-parse/sync";
import { expect, onTestFinished, test, vi } from "vitest";
import { openGenerator, openSampler } from "../../drivers/open.js";
import { trueClockDifferenceS } from "../../drivers/simulator/clock.js";
import { simulateReception } from "../../drivers/simulator/reception.js";
import { readRunResults } from "../../runner/folder/results.js";
import { loadCampaign } from "../../runner/load.js";
import { runCampaign } from "../../runner/run.js";
import { sessionsOf } from "../../runner/schedule.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import { unixOfMjd } from "../../schemas/time.js";
import { writeCampaign } from "../support/campaign.js";
import { Keysight33600 } from "../support/instruments/keysight.js";
import { k5Sampler } from "../support/instruments/link.js";
import { transmissionsOf } from "../support/instruments/sequencer.js";
import { serveOnSocket } from "../support/instruments/tcp.js";
import { Awg5014 } from "../support/instruments/tektronix.js";
import { bus, UsbInstrument } from "../support/instruments/usb.js";
import { scratchDir } from "../support/scratch.js";

vi.mock("usb", () => import("../support/instruments/usb.js"));

const until = (holds: () => boolean) => vi.waitUntil(holds, { timeout: 200_000, interval: 20 });

/** Two laboratories with emulated generators and K5 samplers, on a clock that moves only when the test moves it. */
async function twoLaboratories() {
  let nowUnixS = 0;
  const emulators = { EAST01: new Keysight33600(), WEST01: new Awg5014() };
  for (const emulator of Object.values(emulators)) emulator.nowUnixS = () => nowUnixS;
  const cable = new UsbInstrument(emulators.EAST01);
  bus.devices = [cable];
  const server = await serveOnSocket(emulators.WEST01);
  onTestFinished(() => server.close());

  const calls = { prepare: 0, prepared: 0, start: 0, armed: 0, capture: 0 };
  const sampler = await k5Sampler(async (id, startUnixS, durationS) => {
    calls.armed++;
    await until(() => nowUnixS >= startUnixS + durationS);
    // The link carries what the instruments played, not what the runner meant them to.
    const onAir = Object.entries(emulators).flatMap(([station, emulator]) =>
      emulator.airings().flatMap((airing) => (airing.untilUnixS > startUnixS ? transmissionsOf(station, airing) : [])),
    );
    return simulateReception({ campaign, station: stationOf(campaign, id), startUnixS, durationS, onAir });
  });
  const scpi = { driver: "scpi", amplitude: "0.1 V" };
  const folder = scratchDir();
  const campaignPath = writeCampaign(folder, {
    stations: {
      EAST01: { sampler, generator: { ...scpi, profile: "keysight-33600a", resource: cable.resource, timeout: 0.2 } },
      WEST01: { sampler, generator: { ...scpi, profile: "tektronix-awg5014", resource: server.resource } },
    },
    schedule: { duration: "15 min", every: "5 min", track: "8 s" },
    simulation: { cn0: "60 dBHz", clocks: { EAST01: { offset: "123.456 ns", frequency: 1e-12 } } },
  });
  const { campaign } = loadCampaign(campaignPath);

  /** The real drivers, with a count of the calls that have ended. */
  function counted(driver, ...methods: string[]) {
    for (const method of methods) {
      const call = driver[method].bind(driver);
      driver[method] = async (...args) => {
        const result = await call(...args).finally(() => calls[method]++);
        if (method === "prepare") calls.prepared++;
        return result;
      };
    }
    return driver;
  }

  nowUnixS = campaign.schedule.startUnixS - 120;
  const stopping = new AbortController();
  const outDir = join(folder, "run");
  const run = runCampaign({
    campaignPath,
    outDir,
    threads: 1,
    abort: stopping.signal,
    terminal: { line: () => {}, progress: () => {} },
    clock: { nowMs: () => Math.round(nowUnixS * 1000), sleep: () => sleep(20) },
    drivers: {
      openGenerator: async (context) => counted(await openGenerator(context), "prepare", "start"),
      openSampler: async (context) => counted(await openSampler(context), "capture"),
    },
  });
  onTestFinished(async () => {
    stopping.abort();
    await run.catch(() => {});
  });

  async function passSlot({ slotStartUnixS, trackStartUnixS, trackS }, whileOnAir = () => {}) {
    const moveTo = (unixS: number, settled: () => boolean) => {
      nowUnixS = unixS;
      return Promise.race([run, until(settled)]);
    };
    Object.assign(calls, { prepare: 0, prepared: 0, start: 0, armed: 0, capture: 0 });
    await moveTo(slotStartUnixS - 30, () => calls.prepare === 2);
    await moveTo(slotStartUnixS - 0.6, () => calls.start === calls.prepared);
    await moveTo(trackStartUnixS - 30, () => calls.armed === 2);
    whileOnAir();
    await moveTo(trackStartUnixS + trackS, () => !emulators.EAST01.outputOn && !emulators.WEST01.outputOn);
    await moveTo(trackStartUnixS + trackS + 1, () => calls.capture === 2);
  }

  return { campaign, emulators, cable, run, outDir, passSlot };
}

/** Strikes the next upload, a quarter of a megabyte in. */
function strike(cable: UsbInstrument, fault: string) {
  cable.fault = (_direction, pendingBytes) => {
    if (pendingBytes < 250_000) return undefined;
    cable.fault = () => undefined;
    return fault;
  };
}

test("a campaign on instruments recovers the true clock difference, through a stall, an unplug and a lost reference", async () => {
  const { campaign, emulators, cable, run, outDir, passSlot } = await twoLaboratories();
  const sessions = [...sessionsOf(campaign)];

  strike(cable, "stall");
  await passSlot(sessions[0]);
  emulators.EAST01.powerCycle();
  strike(cable, "unplug");
  await passSlot(sessions[1], () => emulators.WEST01.execute("SOUR1:ROSC:SOUR INT"));
  cable.plugged = true;
  await passSlot(sessions[2]);
  await run;

  const results = (await readRunResults(outDir)).sessions;
  expect(results.map(({ state }) => state)).toEqual(["done", "failed", "done"]);
  expect(results[1].reason).toMatch(/EAST01.*DATA:ARB:DAC.*unplugged/);
  expect(results[1].reason).toMatch(/WEST01 transmit: the generator lost its external reference on air/);
  expect(results[2].warnings).toEqual([
    expect.stringMatching(/^EAST01.*loaded anew.*delay/),
    expect.stringMatching(/^WEST01.*locked.*anew.*delay/),
  ]);

  const rows = parse(readFileSync(join(outDir, "report/clock-difference/EAST01-WEST01.csv")), { columns: true });
  const measured = rows.filter((row) => row.clock_difference_ns !== "");
  expect(measured).toHaveLength(2);
  for (const { mjd, sod, clock_difference_ns, uncertainty_ns } of measured) {
    const trueNs = 1e9 * trueClockDifferenceS(campaign, "EAST01", "WEST01", unixOfMjd(Number(mjd), Number(sod)));
    // Eq. 25 gives 3 ps for such a track. One sample of lead-in would be 2,400 ps.
    expect(Math.abs(clock_difference_ns - trueNs)).toBeLessThan(0.012);
    expect(Number(uncertainty_ns)).toBeLessThan(0.012);
  }

  const changes = (slots) =>
    slots.flatMap(({ slotStartUnixS, trackStartUnixS, trackS }) => [
      { unixS: slotStartUnixS - 0.6, on: true },
      { unixS: trackStartUnixS + trackS, on: false },
    ]);
  expect(emulators.EAST01.outputChanges).toEqual(changes([sessions[0], sessions[2]]));
  expect(emulators.WEST01.outputChanges).toEqual(changes(sessions));
  expect(emulators.WEST01.uploads).toBe(2);
  expect([cable.violations, emulators.EAST01.errors, emulators.WEST01.errors]).toEqual([[], [], []]);
});
