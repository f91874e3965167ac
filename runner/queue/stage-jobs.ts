import type { Job, Worker } from "bullmq";
import { InputError, messageOf } from "../../schemas/errors.js";
import type { StoredStage } from "../../schemas/stored.js";
import { findStage, parseStage } from "../folder/records.js";
import type { Delivery, Fault } from "../stages/combine.js";
import { measure } from "../stages/measure.js";
import type { Retention } from "../stages/retention.js";
import type { Site } from "../stages/site.js";
import type { StationService } from "../stages/station.js";
import { SharedWork } from "../waiting.js";
import { Abandoned, type ConsumerContext, closeConsumers, consume, UNBOUNDED } from "./consumer.js";
import { queuesOf, type StageJob, stageOfKey } from "./flows.js";

/** What a job's children returned, and why the others failed. */
export async function deliveryTo(job: Job): Promise<Delivery> {
  const [values, failures] = await Promise.all([
    job.getChildrenValues<string | null>(),
    job.getIgnoredChildrenFailures(),
  ]);
  const deliveries = Object.values(values).flatMap((text): Delivery[] => (text ? [JSON.parse(text)] : []));
  const failed = Object.entries(failures).map(
    ([key, reason]): Fault => ({ ...stageOfKey(key), state: "failed", reason }),
  );
  return {
    records: deliveries
      .flatMap(({ records }) => records)
      .map((record) => parseStage(JSON.stringify(record), "A worker's result")),
    setbacks: [...deliveries.flatMap(({ setbacks }) => setbacks), ...failed],
  };
}

interface StageHost {
  site: Site;
  /** Those whose instruments are here. */
  stations: Map<string, StationService>;
  /** Set in a station's worker. */
  workerOf?: string;
  /** In any worker, results go back through the queue. */
  sendsResults: boolean;
  /** Set where recordings are released as soon as they are measured. */
  retention?: Retention;
}

/** Takes transmit, capture and measure jobs off the queue. */
export class StageConsumers {
  private readonly workers: Worker[] = [];
  private readonly measuring = new SharedWork<StoredStage>();

  constructor(
    context: ConsumerContext,
    private readonly host: StageHost,
  ) {
    const queues = queuesOf(host.workerOf);
    this.workers.push(
      consume<StageJob>(context, queues.measure, host.site.pool.threads, (job) => this.measureJob(job)),
    );
    if (host.stations.size === 0) return;
    this.workers.push(consume<StageJob>(context, queues.instruments, UNBOUNDED, (job) => this.instrumentJob(job)));
  }

  /** As text, because PostgreSQL would reorder the keys of JSON. */
  private reply(records: StoredStage[], setbacks: Fault[] = []): string {
    return JSON.stringify({ records: this.host.sendsResults ? records : [], setbacks } satisfies Delivery);
  }

  private async instrumentJob({ name, data }: Job<StageJob>): Promise<string | undefined> {
    const service = this.host.stations.get(data.station);
    if (!service) throw new Abandoned();
    const record = await service.serve(name === "transmit" ? "transmit" : "capture", data.session).catch((error) => {
      throw service.stopped ? new Abandoned() : error;
    });
    // A capture's record goes back with its measurement.
    return name === "transmit" ? this.reply([record]) : undefined;
  }

  private async measureJob(job: Job<StageJob>): Promise<string> {
    const { site, retention } = this.host;
    const { session, station } = job.data;
    const { setbacks } = await deliveryTo(job);
    if (setbacks.length > 0) return this.reply([], setbacks);
    const capture = findStage(site.runDir, session.id, station, "capture");
    if (!capture) throw new Error("the capture's record cannot be read from this host");
    const records = [capture];
    if (capture.status === "done") {
      try {
        records.push(await this.measuring.once(`${session.id} ${station}`, () => measure(site, session, capture)));
      } catch (error) {
        if (site.pool.closed) throw new Abandoned();
        const reason = messageOf(error);
        site.log.debug({ event: "attempt", session: session.id, station, attempt: job.attemptsMade + 1 }, reason);
        // Bad input stays bad. Anything else goes back to the queue, which waits before the next attempt.
        if (!(error instanceof InputError) && job.attemptsMade + 1 < (job.opts.attempts ?? 1)) throw error;
        return this.reply(records, [{ station, stage: "measure", state: "failed", reason }]);
      }
    }
    await retention?.release(session, station);
    return this.reply(records);
  }

  close(): Promise<void> {
    return closeConsumers(this.workers);
  }

  idle(): Promise<void> {
    return this.measuring.idle();
  }
}
