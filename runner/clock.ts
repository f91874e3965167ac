import { setTimeout as sleep } from "node:timers/promises";

/** The host's idea of UTC. It only chooses the second; instruments take their time from the 1 PPS. */
export interface Clock {
  nowMs(): number;
  sleep(durationMs: number, abort: AbortSignal): Promise<void>;
}

export const systemClock: Clock = {
  nowMs: () => Date.now(),
  sleep: (durationMs, signal) => sleep(durationMs, undefined, { signal }),
};

/** Timers do not follow a step of the clock, or a suspension, so a long wait looks at the clock this often. */
const LONGEST_SLEEP_MS = 1000;

/** Rejects with the signal's reason if it aborts. */
export async function sleepUntil(clock: Clock, unixMs: number, abort: AbortSignal): Promise<void> {
  for (let leftMs = unixMs - clock.nowMs(); leftMs > 0 && !abort.aborted; leftMs = unixMs - clock.nowMs()) {
    await clock.sleep(Math.min(leftMs, LONGEST_SLEEP_MS), abort).catch(() => {});
  }
  abort.throwIfAborted();
}
