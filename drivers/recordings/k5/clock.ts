// Decides which second each K5 frame holds.
import { modulo } from "../../../dsp/signal.js";
import { DAY_S } from "../../../schemas/time.js";
import { formatQuantity } from "../../../schemas/units.js";
import { type DamageLog, MAX_GAP_S } from "../damage.js";
import type { Frame } from "../frames.js";
import type { K5Header } from "./header.js";

/** A time this soon after its neighbour's is believed without further witness. */
const NEAR_S = 10;

export interface TimedFrame extends Frame<K5Header> {
  /** Unix time; for headers without a date, counted from the first one's midnight. */
  timeS: number;
}

function follows(earlierS: number | undefined, laterS: number | undefined): boolean {
  return earlierS !== undefined && laterS !== undefined && laterS > earlierS && laterS - earlierS <= NEAR_S;
}

/** The nearest time to `nearS` at which the day has this second. */
export function nearestWithSecond(secondOfDay: number, nearS: number): number {
  return nearS + modulo(secondOfDay - nearS + DAY_S / 2, DAY_S) - DAY_S / 2;
}

/** A recorder may fail to step the date at midnight, or the year at new year. Seconds that run on are believed. */
function timeOf({ dayUnixS, secondOfDay }: K5Header, firstS: number, lastS: number): number {
  const runningS = nearestWithSecond(secondOfDay, lastS);
  const pastMidnight = Math.floor(runningS / DAY_S) > Math.floor(firstS / DAY_S);
  const dated = dayUnixS !== undefined && firstS > DAY_S;
  return !dated || (pastMidnight && follows(lastS, runningS)) ? runningS : dayUnixS + secondOfDay;
}

/** Leaves out frames with an error flag or a time that their neighbours contradict, and ends where time runs back. */
export async function* timeFrames(
  frames: AsyncIterable<Frame<K5Header>>,
  sampleRateHz: number,
  log: DamageLog,
): AsyncGenerator<TimedFrame> {
  let used: { firstS: number; lastS: number } | undefined;
  let staleDate = false;
  for await (const frame of frames) {
    const { header, following, position } = frame;
    if (header.error) {
      log.fault(`The frame at byte ${position} is left out: the sampler set its error flag.`);
      continue;
    }
    const statedS = (header.dayUnixS ?? 0) + header.secondOfDay;
    const timeS = used ? timeOf(header, used.firstS, used.lastS) : statedS;
    const nextS = following && timeOf(following, used?.firstS ?? timeS, timeS);
    const inOrder = follows(used?.lastS, timeS) && (nextS === undefined || nextS > timeS);
    const believed = used ? timeS === used.lastS + 1 || inOrder : nextS === undefined;
    // A single wrong time leaves the next frame where it would have been anyway.
    const outlier = used !== undefined && nextS === used.lastS + 2 && timeS !== used.lastS + 1;
    if (outlier || !(believed || follows(timeS, nextS))) {
      log.fault(`The frame at byte ${position} is left out: its time does not fit between its neighbours'.`);
      continue;
    }
    if (used && timeS !== used.lastS + 1) {
      const next = (used.lastS + 1 - used.firstS) * sampleRateHz;
      const jumpS = timeS - used.lastS - 1;
      if (jumpS < 0 || jumpS > MAX_GAP_S) {
        const how = jumpS < 0 ? "runs back" : "jumps";
        log.end(next, sampleRateHz, `at byte ${position}, time ${how} by ${formatQuantity(Math.abs(jumpS), "s")}`);
        return;
      }
      log.gap(next, next + jumpS * sampleRateHz, sampleRateHz);
    }
    if (header.dayUnixS !== undefined && timeS !== statedS && !staleDate) {
      staleDate = true;
      log.warn(`From byte ${position} the headers' date does not follow the seconds, which run on and are used.`);
    }
    used = { firstS: used?.firstS ?? timeS, lastS: timeS };
    yield { ...frame, timeS };
  }
}
