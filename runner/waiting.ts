import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Clock, sleepUntil } from "./clock.js";

/** A controller that also aborts when `parent` does. Aborting it lets go of the parent. */
export function childOf(parent?: AbortSignal): AbortController {
  const child = new AbortController();
  setMaxListeners(0, child.signal);
  const follow = (): void => child.abort(parent?.reason);
  if (parent?.aborted) follow();
  else parent?.addEventListener("abort", follow);
  child.signal.addEventListener("abort", () => parent?.removeEventListener("abort", follow));
  return child;
}

/** Stops waiting when the signal aborts, whether or not the work heeds it. */
export function abortable<T>(work: Promise<T>, abort: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(abort.reason);
    if (abort.aborted) giveUp();
    else abort.addEventListener("abort", giveUp, { once: true });
    work.then(resolve, reject).finally(() => abort.removeEventListener("abort", giveUp));
  });
}

export async function withTimeout<T>(work: Promise<T>, timeoutMs: number, message: string): Promise<T> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(new Error(message)), timeoutMs);
  return abortable(work, limit.signal).finally(() => clearTimeout(timer));
}

interface Deadline {
  clock: Clock;
  unixMs: number;
  /** What to reject with when it passes. */
  error: Error;
}

/** Runs `work` with a signal that aborts at the deadline or with `abort`, and waits no longer than that. */
export async function before<T>(
  deadline: Deadline,
  abort: AbortSignal,
  work: (abort: AbortSignal) => Promise<T>,
): Promise<T> {
  abort.throwIfAborted();
  const waiting = childOf(abort);
  // The work's own signal must not abort once it has ended: a driver would take that for a stop.
  const limit = new AbortController();
  sleepUntil(deadline.clock, deadline.unixMs, waiting.signal).then(
    () => limit.abort(deadline.error),
    () => abort.aborted && limit.abort(abort.reason),
  );
  try {
    return await abortable(work(limit.signal), limit.signal);
  } finally {
    waiting.abort();
  }
}

/** Ends early, without an error, if the signal aborts. */
export async function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  await sleep(durationMs, undefined, { signal }).catch(() => {});
}

export type Turns = <T>(work: () => Promise<T>) => Promise<T>;

/** Runs what it is given one at a time, in order. */
export function takingTurns(): Turns {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

/** Work that is asked for again while it is under way is done once. */
export class SharedWork<T> {
  private readonly underWay = new Map<string, Promise<T>>();

  once(key: string, begin: () => Promise<T>): Promise<T> {
    const work = this.underWay.get(key) ?? begin().finally(() => this.underWay.delete(key));
    this.underWay.set(key, work);
    return work;
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.underWay.values());
  }
}
