import { isInstrument } from "../../schemas/campaign/lookup.js";
import type { Session, Station } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import type { StoredStage } from "../../schemas/stored.js";
import { childOf, SharedWork, takingTurns } from "../waiting.js";
import { capture } from "./capture.js";
import type { StationSampler } from "./capture-job.js";
import { LazyDriver, type Site } from "./site.js";
import { transmit } from "./transmit.js";
import { Transmitter } from "./transmitter.js";

/**
 * A station's instruments on this host. Its work outlives the job that asked for it: if the queue is lost the slot
 * is still served, and a second job for the same stage only waits for the first.
 */
export class StationService {
  private readonly stopping: AbortController;
  private readonly transmitter?: Transmitter;
  private readonly sampler?: StationSampler;
  private readonly work = new SharedWork<StoredStage>();

  constructor(
    private readonly site: Site,
    readonly station: Station,
    abort: AbortSignal,
  ) {
    this.stopping = childOf(abort);
    const { id, generator, sampler: settings } = station;
    this.transmitter = generator && new Transmitter(site, station);
    void this.transmitter?.watch(this.stopping.signal);
    const driver = new LazyDriver(site, station, (context) => site.drivers.openSampler(context));
    this.sampler = settings && { station: id, settings, driver, inTurn: takingTurns() };
    if (!site.realtime) return;
    // Built before DSP can fill the threads. A failure is met again, and reported, by the stage.
    const { campaign } = site.revision;
    for (const needed of isInstrument(settings?.driver) ? campaign.stations : [station]) {
      site.pool.waveform(campaign, needed.id).catch(() => {});
    }
  }

  get stopped(): boolean {
    return this.stopping.signal.aborted;
  }

  serve(stage: "transmit" | "capture", session: Session): Promise<StoredStage> {
    const { site, transmitter, sampler } = this;
    const { signal } = this.stopping;
    return this.work.once(`${session.id} ${stage}`, async () => {
      signal.throwIfAborted();
      if (stage === "transmit" && transmitter) return transmit(site, transmitter, session, signal);
      if (stage === "capture" && sampler) return capture(site, sampler, session, signal);
      throw new Error(`${this.station.id} has no instrument to ${stage} with.`);
    });
  }

  /** Ends what the instruments are doing. Rejects if the transmitter may still be on. */
  async close(reason: Error): Promise<void> {
    this.stopping.abort(reason);
    const { transmitter, sampler } = this;
    try {
      await transmitter?.close();
    } finally {
      await sampler?.inTurn(() => sampler.driver.close());
    }
  }

  /** Resolves when nothing more will be written to the folder. Work on the threads ends when the pool does. */
  idle(): Promise<void> {
    return this.work.idle();
  }
}

/** Closes them all at once, and each to the end even if another fails. */
export async function closeStations(services: StationService[], reason: Error): Promise<void> {
  const outcomes = await Promise.allSettled(services.map((service) => service.close(reason)));
  const faults = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [messageOf(outcome.reason)] : []));
  if (faults.length > 0) throw new Error(faults.join("\n"));
}
