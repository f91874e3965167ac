import { createHash } from "node:crypto";
import type { Waveform } from "../../dsp/waveform.js";
import { InputError } from "../../schemas/errors.js";
import type { Profile } from "../../schemas/profile-types.js";
import { formatQuantity } from "../../schemas/units.js";

/** The first `points` samples of the code period, times `sign`. */
export interface Segment {
  name: string;
  points: number;
  sign: number;
}

export interface Step {
  segment: Segment;
  count: number;
}

/** One second of signal as a generator's sequence. Only the first step waits for the trigger. */
export interface Programme {
  id: string;
  segments: Segment[];
  steps: Step[];
}

/** All that the layout needs to know of a waveform. */
interface Shape {
  periodPoints: number;
  overlay: Int8Array;
  rateHz: number;
}

const FULL_SCALE = 127;
/** With a leading letter, a name fills the twelve characters that a 33600A allows. */
const DIGEST_DIGITS = 11;

function roundUp(value: number, multiple: number): number {
  return multiple * Math.ceil(value / multiple);
}

function runsOf(segments: Segment[]): Step[] {
  const steps: Step[] = [];
  for (const segment of segments) {
    const last = steps.at(-1);
    if (last?.segment === segment) last.count++;
    else steps.push({ segment, count: 1 });
  }
  return steps;
}

/**
 * The overlay's first period always follows the trigger directly. A lead-in there would delay the signal,
 * and half of that delay would pass for a clock difference.
 */
function stepsOf({ periodPoints, overlay, rateHz }: Shape, { points, sequencer }: Profile, digest: string): Step[] {
  const positive = { name: `P${digest}`, points: periodPoints, sign: 1 };
  const negative = { name: `N${digest}`, points: periodPoints, sign: -1 };
  const idle = { name: `Z${digest}`, points: roundUp(points.least, points.multipleOf), sign: 0 };
  const waiting: Step[] = sequencer.wait === "after" ? [{ segment: idle, count: 1 }] : [];
  const periods = Array.from(overlay, (sign): Segment => (sign > 0 ? positive : negative));
  if (sequencer.rearmS === undefined) {
    const runs = runsOf(periods);
    // The last step goes to step 2. A first run that waits is therefore repeated at the end, without the wait.
    return waiting.length > 0 ? [...waiting, ...runs] : [...runs, runs[0]];
  }
  // With no go-to, each second begins at the waiting step, and must be back there before the next pulse.
  const cut = roundUp(
    Math.max(1, Math.round(sequencer.rearmS * rateHz)) + waiting.length * idle.points,
    points.multipleOf,
  );
  const last = { name: `E${digest}`, points: periodPoints - cut, sign: overlay[overlay.length - 1] };
  return [...waiting, ...runsOf([...periods.slice(0, -1), last])];
}

export function pointsOf({ segments }: Programme): number {
  return segments.reduce((sum, { points }) => sum + points, 0);
}

function checkLimits({ segments, steps }: Programme, { rateHz }: Shape, profile: Profile): void {
  const { name, maxRateHz, points, sequencer } = profile;
  if (rateHz > maxRateHz) {
    const [asked, most] = [rateHz, maxRateHz].map((hz) => formatQuantity(hz, "sps"));
    throw new InputError(`${name} plays at most ${most}, and the signal needs ${asked}. Lower the generator's rate.`);
  }
  if (steps.length > sequencer.maxSteps) {
    throw new InputError(
      `${name} holds ${sequencer.maxSteps} steps, and this overlay needs ${steps.length}. ` +
        "Give the station an overlay with fewer changes of sign.",
    );
  }
  const misfit = segments.find((segment) => segment.points < points.least || segment.points % points.multipleOf !== 0);
  if (misfit) {
    throw new InputError(
      `${name} needs waveforms of ${points.least} points or more, in multiples of ${points.multipleOf}, ` +
        `and this signal makes one of ${misfit.points}. Change the chip rate or the generator's rate.`,
    );
  }
}

/** Throws if the instrument's rate, sequencer or waveform lengths do not allow it. */
export function layOut(shape: Shape, profile: Profile, digest: string): Programme {
  const steps = stepsOf(shape, profile, digest);
  const programme = { id: `S${digest}`, segments: [...new Set(steps.map(({ segment }) => segment))], steps };
  checkLimits(programme, shape, profile);
  return programme;
}

/** Names come from a digest of the waveform and `settings`, so an instrument that lists them holds just this. */
export function programmeOf(waveform: Waveform, profile: Profile, settings: unknown): Programme {
  const digest = createHash("sha256")
    .update(JSON.stringify([profile, settings, waveform.rateHz, waveform.samples.length]))
    .update(waveform.samples)
    .update(waveform.overlay)
    .digest("hex")
    .slice(0, DIGEST_DIGITS)
    .toUpperCase();
  return layOut({ ...waveform, periodPoints: waveform.samples.length }, profile, digest);
}

/** A segment as the instrument's 16-bit words. A sample and its negative lie equally far from zero. */
export function wordsOf({ points, sign }: Segment, samples: Int8Array, format: Profile["points"]): Uint8Array {
  const words = new DataView(new ArrayBuffer(2 * points));
  for (let n = 0; n < points; n++) {
    const size = Math.round((Math.abs(samples[n]) * format.peak) / FULL_SCALE);
    words.setUint16(2 * n, format.zero + sign * Math.sign(samples[n]) * size, format.littleEndian);
  }
  return new Uint8Array(words.buffer);
}
