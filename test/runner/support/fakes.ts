import { writeFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { sleepUntil } from "../../../runner/clock.js";
import { START_S } from "./campaigns.js";

const isBusy = () => process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq|FileHandleCloseReq)/.test(kind));

/** Stands still until a test moves it, so that a loaded machine changes nothing. Times are seconds from START_S. */
export class TestClock {
  private sleepers = new Set();

  constructor(private atMs = 0) {
    this.atMs = atMs * 1000;
  }

  get now() {
    return this.atMs / 1000;
  }

  nowMs() {
    return START_S * 1000 + this.atMs;
  }

  sleep(durationMs, abort) {
    return new Promise((resolve) => {
      const wake = () => {
        this.sleepers.delete(sleeper);
        abort.removeEventListener("abort", wake);
        resolve();
      };
      const sleeper = { atMs: this.atMs + durationMs, wake };
      this.sleepers.add(sleeper);
      abort.addEventListener("abort", wake);
    });
  }

  jumpTo(timeS) {
    this.atMs = Math.round(timeS * 1000);
    for (const sleeper of [...this.sleepers]) if (sleeper.atMs <= this.atMs) sleeper.wake();
  }

  /** Wakes each sleeper at its own time, and lets the files be written in between. */
  async runTo(timeS) {
    for (;;) {
      for (let quiet = 0; quiet < 3; quiet = isBusy() ? 0 : quiet + 1) await nextTurn();
      if (this.now >= timeS) return;
      this.jumpTo(Math.min(timeS, ...[...this.sleepers].map(({ atMs }) => atMs / 1000)));
    }
  }
}

/** A generator and a sampler that note each call and its time. Set `faults.NAME` to act in a call. */
export function fakeInstruments(clock) {
  const calls = [];
  const faults = {};
  const onAir = new Set();
  async function note(station, name, detail, abort?) {
    calls.push({ station, name, at: clock.now, ...detail });
    await faults[name]?.(abort, detail);
  }
  const drivers = {
    openGenerator: async ({ station: { id } }) => ({
      prepare: (_transmission, abort) => note(id, "prepare", {}, abort),
      async start({ fromUnixS, untilUnixS }, abort) {
        await note(id, "start", { from: fromUnixS - START_S, until: untilUnixS - START_S }, abort);
        onAir.add(id);
      },
      async stop() {
        await note(id, "stop", {});
        onAir.delete(id);
      },
      close: async () => {},
    }),
    openSampler: async ({ station: { id } }) => ({
      async capture({ startUnixS, durationS, outputStem, onAir: heard }, abort) {
        const detail = { from: startUnixS - START_S, durationS, heard: heard.map(({ station }) => station) };
        await note(id, "capture", detail, abort);
        await sleepUntil(clock, (startUnixS + durationS) * 1000, abort);
        const path = `${outputStem}.dat`;
        writeFileSync(
          path,
          Int8Array.from({ length: 2400 }, (_, n) => ((n * n) % 23) - 11),
        );
        return { path, borrowed: false, warnings: [] };
      },
      close: async () => {},
    }),
  };
  const named = (name, station = "EAST01") => calls.filter((call) => call.name === name && call.station === station);
  return { drivers, calls, faults, onAir, named, times: (name) => named(name).map(({ at }) => at) };
}
