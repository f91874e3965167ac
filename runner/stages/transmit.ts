import { rm } from "node:fs/promises";
import type { Transmission } from "../../drivers/instruments.js";
import type { Session } from "../../schemas/campaign/types.js";
import type { StoredStage } from "../../schemas/stored.js";
import { isoOf } from "../../schemas/time.js";
import { sleepUntil } from "../clock.js";
import { stagePath } from "../folder/layout.js";
import { findStage } from "../folder/records.js";
import { trackEndOf } from "../scope.js";
import { before, childOf } from "../waiting.js";
import { previousSession } from "./on-air.js";
import {
  CAME_TOO_LATE,
  outcomeOfError,
  type Recorder,
  recorderFor,
  type StageOutcome,
  TooLateError,
} from "./outcome.js";
import type { Site } from "./site.js";
import type { Transmitter } from "./transmitter.js";

// A generator starts on the next 1 PPS, so `start` is called mid-second, where a host clock that is a little out
// cannot catch the wrong pulse.
const START_LEAD_MS = 600;
const LEAST_LEAD_MS = 250;
/** Time to put the `started` record on the disk. */
const RECORD_LEAD_MS = 2000;

interface Slot {
  site: Site;
  transmitter: Transmitter;
  session: Session;
  record: Recorder;
  abort: AbortSignal;
}

/** The first second from which the station can be on air. After the slot's start, it comes out of the lock time. */
function firstSecond({ site, session }: Slot): number {
  return Math.max(session.slotStartUnixS, Math.ceil((site.clock.nowMs() + LEAST_LEAD_MS) / 1000));
}

const isLate = (slot: Slot): boolean => firstSecond(slot) > slot.session.trackStartUnixS;

function secondInTime(slot: Slot): number {
  if (isLate(slot)) throw new TooLateError("the generator could not be on air by the track's start");
  return firstSecond(slot);
}

async function awaitMomentToStart(slot: Slot): Promise<number> {
  for (;;) {
    const unixS = secondInTime(slot);
    await sleepUntil(slot.site.clock, unixS * 1000 - START_LEAD_MS, slot.abort);
    // A timer that fired late has missed this pulse.
    if (firstSecond(slot) === unixS) return unixS;
  }
}

async function stayOnAir({ site: { clock }, transmitter, abort }: Slot, transmission: Transmission): Promise<void> {
  const endMs = transmission.untilUnixS * 1000;
  const slotEnd = childOf(abort);
  // Should the host clock step back, elapsed time still ends the transmission.
  const timer = setTimeout(() => slotEnd.abort(new Error("the host clock stepped back")), endMs - clock.nowMs() + 1000);
  try {
    const error = new Error("the generator did not start before the slot ended");
    await before({ clock, unixMs: endMs, error }, slotEnd.signal, (signal) => transmitter.start(transmission, signal));
    await sleepUntil(clock, endMs, slotEnd.signal);
  } finally {
    clearTimeout(timer);
    slotEnd.abort();
  }
}

async function transmitInSlot(slot: Slot, booked: Transmission): Promise<StoredStage> {
  const { site, transmitter, session, abort } = slot;
  const { clock } = site;
  let touched = false;
  let fromUnixS: number | undefined;
  let outcome: StageOutcome = { status: "done" };
  try {
    const planned = { ...booked, fromUnixS: secondInTime(slot) };
    const error = new TooLateError("the generator was still being prepared at the track's start");
    await before({ clock, unixMs: session.trackStartUnixS * 1000, error }, abort, (signal) => {
      touched = true;
      return transmitter.prepare(planned, signal);
    });
    await sleepUntil(clock, secondInTime(slot) * 1000 - RECORD_LEAD_MS, abort);
    // On the disk first: whatever happens next, this slot is never sent twice.
    await slot.record({ status: "started", on_air: { from_utc: isoOf(secondInTime(slot)) } });
    fromUnixS = await awaitMomentToStart(slot);
    await stayOnAir(slot, { ...booked, fromUnixS });
  } catch (error) {
    outcome = outcomeOfError(error);
  }
  const stillOn = touched ? await transmitter.turnOff() : undefined;
  if (fromUnixS === undefined) {
    if (!abort.aborted) return slot.record(outcome);
    // Nothing was sent, so the next start may still take the slot.
    await rm(stagePath(site.runDir, session.id, booked.station, "transmit"), { force: true });
    throw abort.reason;
  }
  const until_utc = isoOf(Math.floor(clock.nowMs() / 1000));
  const { warnings, fault } = await transmitter.takeFindings();
  const reason = [outcome.reason, fault, stillOn].filter(Boolean).join("; ");
  return slot.record({
    ...(fault || stillOn ? { status: "failed", reason } : outcome),
    warnings,
    on_air: { from_utc: isoOf(fromUnixS), ...(!stillOn && { until_utc }) },
  });
}

/** Without real time only a simulated generator gets here, and is put through its steps at once. */
async function transmitAtOnce({ transmitter, record, abort }: Slot, booked: Transmission): Promise<StoredStage> {
  try {
    await transmitter.prepare(booked, abort);
    await transmitter.start(booked, abort);
  } finally {
    await transmitter.turnOff();
  }
  return record({ status: "done", on_air: { from_utc: isoOf(booked.fromUnixS), until_utc: isoOf(booked.untilUnixS) } });
}

/** Sends a station's signal for one slot, unless any of it has been sent before. */
export async function transmit(
  site: Site,
  transmitter: Transmitter,
  session: Session,
  abort: AbortSignal,
): Promise<StoredStage> {
  const { id: station, generator } = transmitter.station;
  const { campaign } = site.revision;
  const inputs = site.inputs.transmit(session, station);
  const record = recorderFor(site, { session, station, stage: "transmit", driver: generator?.driver, inputs });
  const slot: Slot = { site, transmitter, session, abort, record };
  const earlier = findStage(site.runDir, session.id, station, "transmit");
  if (earlier && (earlier.on_air || isLate(slot))) return earlier;
  if (site.realtime && isLate(slot)) return record(CAME_TOO_LATE);

  const waveform = await site.pool.waveform(campaign, station);
  const booked = { station, waveform, fromUnixS: session.slotStartUnixS, untilUnixS: trackEndOf(session) };
  if (!site.realtime) return transmitter.inTurn(() => transmitAtOnce(slot, booked));
  // Waiting for the previous slot's end keeps the turns in order of time.
  const previous = previousSession(campaign, session, station);
  const readyUnixS = Math.max(booked.fromUnixS - campaign.operation.prepareAheadS, previous ? trackEndOf(previous) : 0);
  await sleepUntil(site.clock, readyUnixS * 1000, abort);
  return transmitter.inTurn(() => transmitInSlot(slot, booked));
}
