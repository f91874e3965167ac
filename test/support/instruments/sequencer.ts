import type { Transmission } from "../../../drivers/instruments.js";

export interface SequenceStep {
  /** From -1 to 1. */
  points: Float32Array;
  count: number;
  wait?: "before" | "after";
  /** The index of the next step. Absent: the following one, and after the last the first. */
  next?: number;
}

/** A time for which the output was on and the sequence listened to the 1 PPS. */
export interface Airing {
  fromUnixS: number;
  untilUnixS: number;
  rateHz: number;
  steps: SequenceStep[];
}

export interface Segment {
  unixS: number;
  /** Samples since that second's pulse. */
  offset: number;
  points: Float32Array;
}

/** A pulse that comes sooner than this after a step ends is missed. */
const REARM_S = 1e-6;

/** Everything but silence that the sequence puts out, with a trigger on each whole second. */
export function play({ fromUnixS, untilUnixS, rateHz, steps }: Airing): Segment[] {
  const segments: Segment[] = [];
  const silent = new Set(steps.map(({ points }) => points).filter((points) => !points.some(Boolean)));
  const baseUnixS = Math.floor(fromUnixS);
  const end = (untilUnixS - baseUnixS) * rateHz;
  let at = Math.round((fromUnixS - baseUnixS) * rateHz);
  const awaitPulse = () => {
    at = Math.ceil(at / rateHz + REARM_S) * rateHz;
  };
  for (let index = 0; at < end; index = steps[index].next ?? (index + 1) % steps.length) {
    const { points, count, wait } = steps[index];
    if (wait === "before") awaitPulse();
    for (let n = 0; n < count && at < end; n++, at += points.length) {
      if (!silent.has(points))
        segments.push({ unixS: baseUnixS + Math.floor(at / rateHz), offset: at % rateHz, points });
    }
    if (wait === "after") awaitPulse();
  }
  return segments;
}

function signAgainst(period: Int8Array, points: Float32Array): number {
  for (const sign of [1, -1]) {
    let n = 0;
    while (n < points.length && Math.round(points[n] * 127) === sign * period[n]) n++;
    if (n === points.length) return sign;
  }
  throw new Error("A step plays neither the first period nor its negative.");
}

/**
 * What was played, in the form that the simulated link takes. That form has no start delay, so anything but whole
 * periods counted from the pulse is refused. It also has no shortened last period, which is passed on as a whole one.
 */
export function transmissionsOf(station: string, airing: Airing): Transmission[] {
  const segments = play(airing);
  if (segments.length === 0) return [];
  const samples = new Int8Array(segments[0].points.map((value) => Math.round(value * 127)));
  const distinct = new Set(segments.map(({ points }) => points));
  const signs = new Map([...distinct].map((points) => [points, signAgainst(samples, points)]));
  const overlays = new Map<number, Int8Array>();
  for (const { unixS, offset, points } of segments) {
    if (offset % samples.length !== 0) throw new Error(`A period starts ${offset} samples after the pulse.`);
    const overlay = overlays.get(unixS) ?? new Int8Array(airing.rateHz / samples.length);
    overlay[offset / samples.length] = signs.get(points) ?? 0;
    overlays.set(unixS, overlay);
  }
  const transmissions: Transmission[] = [];
  for (const [unixS, overlay] of overlays) {
    const last = transmissions.at(-1);
    const same = overlay.every((sign, n) => sign === last?.waveform.overlay[n]);
    if (last?.untilUnixS === unixS && same) last.untilUnixS++;
    else {
      const waveform = { rateHz: airing.rateHz, samples, overlay };
      transmissions.push({ station, waveform, fromUnixS: unixS, untilUnixS: unixS + 1 });
    }
  }
  return transmissions;
}
