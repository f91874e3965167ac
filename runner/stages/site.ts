import { mkdir } from "node:fs/promises";
import type { DriverContext, Generator, Sampler } from "../../drivers/instruments.js";
import { openGenerator, openSampler } from "../../drivers/open.js";
import type { Station } from "../../schemas/campaign/types.js";
import { type Clock, systemClock } from "../clock.js";
import { pathIn } from "../folder/layout.js";
import type { Revision } from "../folder/revisions.js";
import type { Log } from "../log.js";
import type { Pool } from "../threads/pool.js";
import { withTimeout } from "../waiting.js";
import type { Inputs } from "./inputs.js";

const CLOSE_TIMEOUT_MS = 5000;

interface Drivers {
  openGenerator(context: DriverContext): Promise<Generator>;
  openSampler(context: DriverContext): Promise<Sampler>;
}

/** What a program may put in place of the real thing. */
export interface Surroundings {
  clock: Clock;
  /** Simulated samplers do not go through this: they run on the DSP threads. */
  drivers: Drivers;
}

export function surroundingsOf({ clock, drivers }: Partial<Surroundings>): Surroundings {
  return { clock: clock ?? systemClock, drivers: drivers ?? { openGenerator, openSampler } };
}

/** What it takes to open a driver. */
export interface Host extends Surroundings {
  runDir: string;
  /** Where the campaign's relative paths start on this host. */
  baseDir: string;
  revision: Revision;
  log: Log;
}

/** One revision of a campaign at work in one folder. */
export interface Site extends Host {
  realtime: boolean;
  inputs: Inputs;
  pool: Pool;
}

/** Opens on first use, and again if that failed. */
export class LazyDriver<Driver extends { close(): Promise<void> }> {
  private opening?: Promise<Driver>;

  constructor(
    private readonly host: Host,
    private readonly station: Station,
    private readonly openDriver: (context: DriverContext) => Promise<Driver>,
  ) {}

  private async open(): Promise<Driver> {
    const { runDir, baseDir, revision, log } = this.host;
    const { station } = this;
    const workDir = pathIn(runDir, "instruments", station.id);
    await mkdir(workDir, { recursive: true });
    const say = (message: string): void => log.info({ station: station.id }, `${station.id}: ${message}`);
    return this.openDriver({ campaign: revision.campaign, station, baseDir, workDir, log: say });
  }

  get(): Promise<Driver> {
    this.opening ??= this.open().catch((error) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }

  async close(): Promise<void> {
    const closing = this.opening?.then((driver) => driver.close());
    this.opening = undefined;
    // A driver that will not close must not hold up the exit.
    if (closing) await withTimeout(closing, CLOSE_TIMEOUT_MS, "no answer").catch(() => {});
  }
}
