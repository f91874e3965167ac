import { DelayedError, type Job, type Worker } from "bullmq";
import { codeOf, messageOf } from "../../schemas/errors.js";
import type { Log } from "../log.js";
import { abortable, withTimeout } from "../waiting.js";
import type { Backend } from "./backend.js";

/** A dead process's jobs are free again after about this long. */
const LOCK_MS = 10_000;
/** How long closing waits for a server that may be away. */
export const CLOSE_MS = 2000;
/** For jobs that mostly wait for their time. What is in the queue bounds them. */
export const UNBOUNDED = 10_000;

export interface ConsumerContext {
  backend: Backend;
  log: Log;
  abort: AbortSignal;
  lockMs?: number;
}

/** Thrown by a handler, it leaves the job neither done nor failed, for whoever serves the queue next. */
export class Abandoned extends DelayedError {}

/** Every stage can safely be asked for twice, so a job that stalls is simply handed out again. */
export function consume<Data>(
  { backend, log, abort, lockMs = LOCK_MS }: ConsumerContext,
  queueName: string,
  concurrency: number,
  handle: (job: Job<Data>) => Promise<string | undefined>,
): Worker {
  const worker = backend.worker(
    queueName,
    async (job, _token, cancelled) => {
      try {
        abort.throwIfAborted();
        return await (cancelled ? abortable(handle(job), cancelled) : handle(job));
      } catch (error) {
        throw abort.aborted || cancelled?.aborted ? new Abandoned() : error;
      }
    },
    {
      concurrency,
      lockDuration: lockMs,
      stalledInterval: lockMs / 2,
      maxStalledCount: 1000,
      runRetryDelay: 1000,
      drainDelay: 2,
    },
  );
  // The job is gone or is another's. Its work goes on, but it gives up its place.
  worker.on("lockRenewalFailed", (ids) => {
    for (const id of ids) worker.cancelJob(id);
  });
  worker.on("stalled", (job) => log.debug({ event: "stalled", job }, `Job ${job} stalled`));
  // Outages are reported once, by the connection.
  worker.on("error", (error) => log.debug({ event: "queue" }, codeOf(error) ?? messageOf(error)));
  return worker;
}

/** Does not wait for running jobs, nor for a server that is away. */
export async function closeConsumers(workers: Worker[]): Promise<void> {
  await withTimeout(Promise.all(workers.map((worker) => worker.close(true))), CLOSE_MS, "").catch(() => {});
}
