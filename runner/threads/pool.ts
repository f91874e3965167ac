import { availableParallelism } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Piscina } from "piscina";
import type { Waveform } from "../../dsp/waveform.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { PACKAGE_DIR } from "../package.js";
import type { Reply, Tasks } from "./tasks.js";

/** Long enough to keep compiled code between tasks, and short enough to give memory back between sessions. */
const IDLE_MS = 30_000;

type ResultOf<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** The threads that do all heavy work, so that the event loop is free to time the instruments. */
export class Pool {
  private readonly piscina: Piscina;
  private readonly waveforms = new Map<string, Promise<Waveform>>();
  closed = false;

  constructor(readonly threads: number = availableParallelism()) {
    this.piscina = new Piscina({
      filename: pathToFileURL(join(PACKAGE_DIR, "dist", "runner", "threads", "tasks.js")).href,
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: IDLE_MS,
      recordTiming: false,
    });
  }

  async run<Name extends keyof Tasks>(name: Name, task: Parameters<Tasks[Name]>[0]): Promise<ResultOf<Name>> {
    // piscina would start a new thread.
    if (this.closed) throw new Error("the run is stopping");
    const reply: Reply<ResultOf<Name>> = await this.piscina.run({ name, task });
    if ("value" in reply) return reply.value;
    throw Object.assign(new (reply.badInput ? InputError : Error)(reply.error), { stack: reply.stack });
  }

  /** Built once. Ask early in real time, before DSP fills the threads. */
  waveform(campaign: Campaign, station: string): Promise<Waveform> {
    const key = JSON.stringify([campaign.signal, stationOf(campaign, station).code]);
    let waveform = this.waveforms.get(key);
    if (!waveform) {
      waveform = this.run("waveform", { campaign, station });
      waveform.catch(() => this.waveforms.delete(key));
      this.waveforms.set(key, waveform);
    }
    return waveform;
  }

  /** Ends the threads, and rejects what they had to do. */
  close(): Promise<void> {
    this.closed = true;
    return this.piscina.destroy();
  }
}
