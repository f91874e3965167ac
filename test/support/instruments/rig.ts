import { onTestFinished } from "vitest";
import type { Transmission } from "../../../drivers/instruments.js";
import { openGenerator } from "../../../drivers/open.js";
import { testCampaign } from "../campaign.js";
import type { Emulator } from "./emulator.js";
import { transmissionsOf } from "./sequencer.js";
import { serveOnSocket } from "./tcp.js";

export const SLOT_UNIX_S = 1_767_571_200;
export const GO = new AbortController().signal;

/** A stand-in for a code: a twentieth of the real size, with every value and no pattern. */
export function transmissionOf(seed = 1): Transmission {
  let state = seed;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return state;
  };
  const samples = Int8Array.from({ length: 50_000 }, () => (next() % 255) - 127);
  // The first sign is +1, so that what is played can be compared without a change of sign.
  const overlay = Int8Array.from({ length: 200 }, (_, n) => (n === 0 || next() % 2 ? 1 : -1));
  const waveform = { rateHz: 10e6, samples, overlay };
  return { station: "EAST01", waveform, fromUnixS: SLOT_UNIX_S, untilUnixS: SLOT_UNIX_S + 6 };
}

const campaign = testCampaign();

/** A new driver, as a fresh process would have. */
export async function driverFor(resource: string, profile: unknown, settings: object = {}) {
  const logs: string[] = [];
  const generator = { driver: "scpi", resource, profile, channel: 1, amplitudeV: 0.25, timeoutS: 30, ...settings };
  const station = { ...campaign.stations[0], generator };
  const driver = await openGenerator({ campaign, station, baseDir: ".", workDir: ".", log: (line) => logs.push(line) });
  onTestFinished(() => driver.close());
  return { driver, logs };
}

export async function socketRig<Model extends Emulator>(emulator: Model, profile: unknown, settings: object = {}) {
  const server = await serveOnSocket(emulator);
  onTestFinished(() => server.close());
  return { emulator, server, ...(await driverFor(server.resource, profile, settings)) };
}

/** One session as the runner does it, on the emulator's clock. Gives what went on air. */
export async function airSession(driver, emulator: Emulator, transmission = transmissionOf()) {
  const before = emulator.airings().length;
  emulator.nowUnixS = () => transmission.fromUnixS - 30;
  await driver.prepare(transmission, GO);
  emulator.nowUnixS = () => transmission.fromUnixS - 0.5;
  await driver.start(transmission, GO);
  emulator.nowUnixS = () => transmission.untilUnixS;
  await driver.stop();
  return emulator
    .airings()
    .slice(before)
    .flatMap((airing) => transmissionsOf(transmission.station, airing));
}

/** Far quicker to compare than the arrays themselves. */
export function digestOf(transmissions: Transmission[]) {
  const text = (values: Int8Array) => Buffer.from(values.buffer).toString("base64");
  return transmissions.map(({ waveform: { rateHz, samples, overlay }, ...slot }) => ({
    ...slot,
    rateHz,
    samples: text(samples),
    overlay: overlay.join(),
  }));
}
