import { rm } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Findings, Generator, Transmission } from "../../drivers/instruments.js";
import { isInstrument, stationOf } from "../../schemas/campaign/lookup.js";
import type { Station } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import { writeAtomically } from "../folder/atomic.js";
import { pathIn } from "../folder/layout.js";
import { lockOwner } from "../folder/lock.js";
import { readRevision } from "../folder/revisions.js";
import { namesIn, readIfPresent } from "../folder/stored-file.js";
import { pause, type Turns, takingTurns, withTimeout } from "../waiting.js";
import { type Host, LazyDriver } from "./site.js";

const STOP_ATTEMPTS = 3;
const STOP_RETRY_MS = 300;
/** Beyond the drivers' own time-outs; it is there for a module that never answers. */
const STOP_TIMEOUT_MS = 60_000;
/** How long an interrupted `start` is given to end. */
const SETTLE_MS = 5000;
const NAG_MS = 10_000;
/** The file that says a generator is in use, and how to reach it, until it is known to be off. */
const MARKER = ".in-use.json";

/** A station's generator, and the duty to leave it off. */
export class Transmitter {
  /** One session at a time. */
  readonly inTurn: Turns = takingTurns();
  private readonly driver: LazyDriver<Generator>;
  private mayBeOn = true;
  private starting?: Promise<unknown>;

  constructor(
    private readonly host: Host,
    readonly station: Station,
  ) {
    this.driver = new LazyDriver(host, station, (context) => host.drivers.openGenerator(context));
  }

  private get markerPath(): string {
    return pathIn(this.host.runDir, "instruments", this.station.id + MARKER);
  }

  /** Turns the output off first thing, and keeps trying between sessions whenever that has failed. */
  async watch(abort: AbortSignal): Promise<void> {
    while (!abort.aborted) {
      await this.inTurn(async () => this.mayBeOn && !abort.aborted && (await this.turnOff()));
      await pause(NAG_MS, abort);
    }
  }

  async prepare(transmission: Transmission, abort: AbortSignal): Promise<void> {
    const { baseDir, revision } = this.host;
    const generator = await this.driver.get();
    if (isInstrument(this.station.generator?.driver)) {
      await writeAtomically(this.markerPath, JSON.stringify({ campaign: revision.id, base_dir: baseDir }));
    }
    abort.throwIfAborted();
    await generator.prepare(transmission, abort);
  }

  async start(transmission: Transmission, abort: AbortSignal): Promise<void> {
    const generator = await this.driver.get();
    abort.throwIfAborted();
    this.mayBeOn = true;
    const call = generator.start(transmission, abort);
    this.starting = call.catch(() => {});
    await call.finally(() => {
      this.starting = undefined;
    });
  }

  async takeFindings(): Promise<Findings> {
    return (await this.driver.get().catch(() => undefined))?.takeFindings?.() ?? { warnings: [] };
  }

  private async stop(): Promise<string | undefined> {
    for (let attempt = 1; ; attempt++) {
      try {
        const stopping = this.driver.get().then((generator) => generator.stop());
        await withTimeout(stopping, STOP_TIMEOUT_MS, "it does not answer");
        return undefined;
      } catch (error) {
        if (attempt === STOP_ATTEMPTS) return messageOf(error) || "its driver failed";
        await sleep(STOP_RETRY_MS);
      }
    }
  }

  /** Resolves to the cause if the output may still be on. */
  async turnOff(): Promise<string | undefined> {
    const { starting } = this;
    let fault = await this.stop();
    if (starting) {
      // A start that was under way can end after the stop, and leave the output on.
      await withTimeout(starting, SETTLE_MS, "").catch(() => {});
      fault = (await this.stop()) ?? (this.starting && "its start has not ended");
    }
    if (!fault || !this.mayBeOn) {
      this.mayBeOn = false;
      await rm(this.markerPath, { force: true }).catch(() => {});
      return undefined;
    }
    const message = `The transmitter of ${this.station.id} may still be on: ${fault.replace(/\.?$/, ".")}`;
    this.host.log.error({ station: this.station.id, event: "transmitter-on" }, message);
    return message;
  }

  /** Rejects if the output may still be on. */
  async close(): Promise<void> {
    const fault = await this.inTurn(async () => (this.mayBeOn ? this.turnOff() : undefined));
    await this.driver.close();
    if (fault) throw new Error(`${fault} Switch it off by hand.`);
  }
}

/**
 * Turns off the generators that a dead process left in use, with the settings it had. It needs neither the lock,
 * nor free space, nor the campaign file, any of which may be why the next step fails.
 */
export async function silenceAfterCrash(host: Omit<Host, "revision" | "baseDir">): Promise<void> {
  const { runDir, log } = host;
  const markers = namesIn(pathIn(runDir, "instruments")).filter((name) => name.endsWith(MARKER));
  if (markers.length === 0 || lockOwner(runDir)) return;
  const silence = async (name: string): Promise<void> => {
    const station = name.slice(0, -MARKER.length);
    const finding = `The last run ended while the generator of ${station} was in use.`;
    try {
      const marker = JSON.parse(String(readIfPresent(pathIn(runDir, "instruments", name))));
      const revision = readRevision(runDir, marker.campaign);
      await new Transmitter(
        { ...host, revision, baseDir: marker.base_dir },
        stationOf(revision.campaign, station),
      ).close();
      log.warn({ station, event: "recovered" }, `${finding} It is off now.`);
    } catch (error) {
      log.error({ station }, `${finding} ${messageOf(error)}`);
    }
  };
  await Promise.all(markers.map(silence));
}
