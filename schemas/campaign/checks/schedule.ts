import { LIMITS } from "../../limits.js";
import { isoOf, LAST_MJD, mjdOf } from "../../time.js";
import { formatQuantity } from "../../units.js";
import type { Problem } from "../../yaml/faults.js";
import { hasInstrument } from "../lookup.js";
import type { Draft } from "../resolve.js";
import type { Pair, Schedule } from "../types.js";

const seconds = (valueS: number): string => `${valueS} s`;

/** How long a slot holds its stations. A capture runs a second past the track, into the next slot's lock time. */
function bookedS({ lockTimeS, trackS }: Schedule): number {
  return Math.max(lockTimeS, 1) + trackS;
}

/** From a track's end to the next: a second for the capture to end, and one to be ready for the next pulse. */
const TURNAROUND_S = 2;

function* checkCycle(schedule: Schedule, pairCount: number): Iterable<Problem> {
  if (schedule.startUnixS < 0 || mjdOf(schedule.startUnixS).mjd > LAST_MJD) {
    yield {
      at: ["schedule", "start"],
      message: `${isoOf(schedule.startUnixS)} is before 1970, or past the last MJD of five digits.`,
      remedy: "Check the year.",
    };
  }
  if (schedule.everyS < bookedS(schedule)) {
    yield {
      at: ["schedule", "every"],
      message: `A station is booked twice: a session takes ${seconds(bookedS(schedule))}, and the next starts after ${seconds(schedule.everyS)}.`,
      remedy: "Lengthen every, or shorten lock_time or track.",
    };
  }
  const sessions = Math.ceil((schedule.durationS ?? 0) / schedule.everyS) * pairCount;
  if (sessions > LIMITS.sessions || (schedule.durationS ?? 0) > 100 * 366 * 86_400) {
    yield {
      at: ["schedule", "duration"],
      message: `${formatQuantity(schedule.durationS ?? 0, "s")} make ${sessions} sessions, and the limit is ${LIMITS.sessions} or a century.`,
      remedy: "Shorten it, or leave it out for an open-ended schedule.",
    };
  }
  for (const [index, { fromUnixS, untilUnixS }] of schedule.exclusions.entries()) {
    if (untilUnixS <= fromUnixS) {
      yield {
        at: ["schedule", "exclude", index, "until"],
        message: "The window does not end after it starts.",
        remedy: "Check both times. A date alone means its midnight.",
      };
    }
  }
}

function* checkCalibrations({ calibrations }: Pair, index: number): Iterable<Problem> {
  const spans = calibrations.map(({ id, validFromUnixS = -Infinity, validUntilUnixS = Infinity }) => ({
    id,
    from: validFromUnixS,
    until: validUntilUnixS,
  }));
  for (const [k, { from, until }] of spans.entries()) {
    const at = ["pairs", index, "calibration", k];
    const rival = spans.slice(0, k).find((other) => other.from < until && from < other.until);
    if (until <= from)
      yield { at, message: "Its validity does not end after it starts.", remedy: "Check valid_from and valid_until." };
    else if (rival)
      yield {
        at,
        message: `It is valid at the same time as calibration ${rival.id}.`,
        remedy: "End the older one with valid_until, and start the newer with valid_from.",
      };
  }
}

function* checkBooking(
  pair: Pair,
  index: number,
  earlier: (Pair | undefined)[],
  schedule: Schedule | undefined,
): Iterable<Problem> {
  const at = ["pairs", index];
  const [a, b] = pair.stations;
  if (a === b)
    yield {
      at,
      message: `${a} is paired with itself.`,
      remedy: "Name two stations. Each one's echo gives its ranging anyway.",
    };
  const repeated = earlier.findIndex((other) => a !== b && other?.stations.includes(a) && other.stations.includes(b));
  if (repeated >= 0)
    yield {
      at,
      message: `${a} and ${b} are booked twice: pairs[${repeated}] has them too.`,
      remedy: "Keep one, and shorten schedule.every for more sessions.",
    };
  if (!schedule || repeated >= 0) return;
  if (pair.offsetS >= schedule.everyS) {
    yield {
      at,
      message: `Its slot starts after ${seconds(pair.offsetS)}, outside the cycle of ${seconds(schedule.everyS)}.`,
      remedy: "Choose an earlier slot, or lengthen schedule.every.",
    };
    return;
  }
  for (const [otherIndex, other] of earlier.entries()) {
    const shared = pair.stations.find((id) => other?.stations.includes(id));
    if (!other || !shared) continue;
    const apartS = Math.abs(pair.offsetS - other.offsetS) % schedule.everyS;
    if (Math.min(apartS, schedule.everyS - apartS) >= bookedS(schedule)) continue;
    yield {
      at,
      message: `${shared} is booked twice: this slot overlaps that of pairs[${otherIndex}], ${other.stations.join("-")}.`,
      remedy: `Keep their offsets at least ${seconds(bookedS(schedule))} apart, round the cycle too.`,
    };
    return;
  }
}

/** Slots that overlap are left to the checks of bookings. */
function* checkTurnaround(id: string, schedule: Schedule, pairs: Draft["pairs"]): Iterable<Problem> {
  const offsetsS = pairs.flatMap((pair) => (pair?.stations.includes(id) ? pair.offsetS : [])).sort((a, b) => a - b);
  const repeats = (schedule.durationS ?? Infinity) > schedule.everyS;
  const startsS = repeats && offsetsS.length > 0 ? [...offsetsS, offsetsS[0] + schedule.everyS] : offsetsS;
  const apartS = Math.min(...startsS.slice(1).map((startS, index) => startS - startsS[index]));
  const gapS = apartS - schedule.trackS;
  if (apartS < bookedS(schedule) || gapS >= TURNAROUND_S) return;
  yield {
    at: ["schedule", "lock_time"],
    message: `The instruments of ${id} have ${seconds(gapS)} between two tracks, and would miss the second.`,
    remedy: `Leave ${seconds(TURNAROUND_S)} at the least: lengthen lock_time, or space the slots out.`,
  };
}

/** Whether every station is free when it is booked, and one calibration holds at a time. */
export function* checkSchedule({ schedule, pairs, stations }: Draft): Iterable<Problem> {
  if (schedule) {
    yield* checkCycle(schedule, pairs.length);
    for (const { id } of stations.filter(hasInstrument)) yield* checkTurnaround(id, schedule, pairs);
  }
  for (const [index, pair] of pairs.entries()) {
    if (!pair) continue;
    yield* checkBooking(pair, index, pairs.slice(0, index), schedule);
    yield* checkCalibrations(pair, index);
  }
}
