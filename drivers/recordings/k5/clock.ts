// Decides which second each K5 frame holds.

import { modulo } from "../../../dsp/signal.js";
import { LIMITS } from "../../../schemas/limits.js";
import { DAY_S } from "../../../schemas/time.js";
import type { DamageLog } from "../damage.js";
import { type Frame, type Framing, headerAt, walkFrames } from "../frames.js";
import type { ByteSource } from "../source.js";
import type { K5Header } from "./header.js";
import type { K5Layout } from "./layout.js";

/** A time this soon after its neighbour's is believed without further witness. */
const NEAR_S = 10;

export interface TimedFrame extends Frame<K5Header> {
  /** Unix time; for headers without a date, counted from the first one's midnight. */
  timeS: number;
}

/** The times of the first and the latest frame that were used. */
interface Used {
  firstS: number;
  lastS: number;
}

function follows(earlierS: number, laterS: number): boolean {
  return laterS > earlierS && laterS - earlierS <= NEAR_S;
}

function statedTimeOf({ dayUnixS = 0, secondOfDay }: K5Header): number {
  return dayUnixS + secondOfDay;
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

/** The first frame has no past to agree with, so it must agree with one of the two frames after it. */
async function opensRecording(
  source: ByteSource,
  framing: Framing<K5Header>,
  frame: Frame<K5Header>,
): Promise<boolean> {
  if (!frame.following) return true;
  const timeS = statedTimeOf(frame.header);
  const nextS = timeOf(frame.following, timeS, timeS);
  if (nextS === timeS + 1) return true;
  const third = await headerAt(source, framing, frame.position + 2 * framing.frameBytes);
  const thirdS = third ? timeOf(third, timeS, timeS) : nextS + 1;
  return thirdS === timeS + 2 || (follows(timeS, nextS) && thirdS === nextS + 1);
}

function continuesRecording({ header, following }: Frame<K5Header>, { firstS, lastS }: Used): boolean {
  const timeS = timeOf(header, firstS, lastS);
  if (timeS === lastS + 1) return true;
  if (!following) return follows(lastS, timeS);
  // A single wrong time leaves the next frame where it would have been anyway.
  if (timeOf(following, firstS, lastS) === lastS + 2) return false;
  const nextS = timeOf(following, firstS, timeS);
  return follows(timeS, nextS) || (follows(lastS, timeS) && nextS > timeS);
}

/** Leaves out frames with an error flag or a time that their neighbours contradict, and ends where time runs back. */
export async function* timedFrames(
  source: ByteSource,
  { framing, sampleRateHz }: K5Layout,
  log: DamageLog,
): AsyncGenerator<TimedFrame> {
  let used: Used | undefined;
  let staleDate = false;
  for await (const frame of walkFrames(source, framing, log)) {
    const { header, position } = frame;
    if (header.error) {
      log.fault(`The frame at byte ${position} is left out: the sampler set its error flag.`);
      continue;
    }
    if (!(used ? continuesRecording(frame, used) : await opensRecording(source, framing, frame))) {
      log.fault(`The frame at byte ${position} is left out: its time does not fit between its neighbours'.`);
      continue;
    }
    const timeS = used ? timeOf(header, used.firstS, used.lastS) : statedTimeOf(header);
    if (used && timeS !== used.lastS + 1) {
      const next = (used.lastS + 1 - used.firstS) * sampleRateHz;
      const jumpS = timeS - used.lastS - 1;
      if (jumpS < 0 || jumpS > LIMITS.recordingGapS) {
        const how = jumpS < 0 ? "runs back" : "jumps";
        log.end(next, sampleRateHz, `at byte ${position}, time ${how} by ${Math.abs(jumpS)} s`);
        return;
      }
      log.gap(next, next + jumpS * sampleRateHz, sampleRateHz);
    }
    if (header.dayUnixS !== undefined && timeS !== statedTimeOf(header) && !staleDate) {
      staleDate = true;
      log.warn(`From byte ${position} the headers' date does not follow the seconds, which run on and are used.`);
    }
    used = { firstS: used?.firstS ?? timeS, lastS: timeS };
    yield { ...frame, timeS };
  }
}
