import { modulo } from "../signal.js";
import { TURN_RAD, wrapped } from "./complex.js";
import { type BandPhase, chooseCycle } from "./cycles.js";
import { resolutionOf } from "./estimate.js";
import { overlayRepeat } from "./overlay.js";
import type { Plan } from "./plan.js";
import { findSlips, follows, gapS, isDual, turnedRad } from "./slips.js";
import type { Reading, Tracker } from "./tracker.js";
import type { Arc, Flag, Point, Track } from "./types.js";

/** The share of clipped values from which a second is flagged. Gaussian noise reaches it at 3.3 sigma. */
const CLIPPED_SHARE = 1e-3;
/** A declared band phase is contradicted beyond this many sigma, plus what the coarse delay's own errors may add. */
const CONTRADICTION_SIGMAS = 4;
const CONTRADICTION_RAD = (10 * Math.PI) / 180;
/** From this many sigma, the scatter between seconds is taken to disagree with their stated errors. */
const SCATTER_SIGMAS = 3.5;

/** The weighted mean of an arc's band phases, with a sigma that their scatter bears out. */
function pooled(phases: BandPhase[]): BandPhase {
  const weight = phases.reduce((sum, { sigmaRad }) => sum + sigmaRad ** -2, 0);
  const rad = phases.reduce((sum, phase) => sum + phase.rad / phase.sigmaRad ** 2, 0) / weight;
  const freedom = phases.length - 1;
  const ratio = phases.reduce((sum, phase) => sum + ((phase.rad - rad) / phase.sigmaRad) ** 2, 0) / freedom;
  // Wilson and Hilferty: the cube root of a reduced chi-squared is nearly normal.
  const sigmas = (Math.cbrt(ratio) - 1 + 2 / (9 * freedom)) / Math.sqrt(2 / (9 * freedom));
  let inflation = 1;
  if (sigmas > SCATTER_SIGMAS) inflation = ratio;
  // Too little scatter means an error that repeats each second, as an uncancelled code's does. It does not average.
  if (sigmas < -SCATTER_SIGMAS) inflation = ratio + (1 - ratio) * phases.length;
  return { rad, sigmaRad: Math.sqrt(inflation / weight) };
}

interface Linked {
  delays: { delayS: number; sigmaS: number }[];
  bandPhase?: BandPhase;
}

/** Links the two bands' phases into fine delays (Amagai and Gotoh, section 2.3), on one cycle for the whole arc. */
function link(readings: Reading[], separationHz: number, declaredRad: number): Linked {
  const radPerS = TURN_RAD * separationHz;
  const dual = readings.filter(isDual);
  if (dual.length === 0) {
    return { delays: readings.map(({ coarse }) => ({ delayS: coarse.value, sigmaS: coarse.sigma })) };
  }
  // Each second's coarse less fine delay, as a phase. The fine delay is followed from second to second.
  let last = dual[0];
  let lastRad = radPerS * last.coarse.value + last.difference.value - declaredRad;
  const phases = dual.map((reading): BandPhase => {
    const { difference, coarse } = reading;
    const rad = lastRad + turnedRad(last, reading) + radPerS * wrapped(coarse.value - last.coarse.value, 1);
    if (!reading.jumps) [last, lastRad] = [reading, rad];
    return { rad, sigmaRad: Math.hypot(radPerS * coarse.sigma, difference.sigma) };
  });
  const steady = phases.filter((_, n) => !dual[n].jumps);
  const mean = pooled(steady.length > 0 ? steady : phases);
  const bandPhase = { ...mean, rad: wrapped(mean.rad, TURN_RAD) };
  const delays = dual.map(({ coarse, difference, doubtRad }, n) => ({
    delayS: coarse.value - (phases[n].rad - mean.rad + bandPhase.rad) / radPerS,
    sigmaS: Math.hypot(difference.sigma, doubtRad) / radPerS,
  }));
  return { delays, bandPhase };
}

/** Each reading's mean carrier phase, with whole turns added to make the arc continuous. */
function carrierPhasesRad(readings: Reading[]): number[] {
  let addedRad = wrapped(readings[0].carrier.meanRad, TURN_RAD) - readings[0].carrier.meanRad;
  return readings.map((reading, n) => {
    const { carrier } = reading;
    const before = readings[n - 1];
    if (before) {
      const expectedRad =
        before.carrier.toRad +
        addedRad +
        Math.PI * (before.carrier.offsetHz + carrier.offsetHz) * gapS(before, reading);
      addedRad = TURN_RAD * Math.round((expectedRad - carrier.fromRad) / TURN_RAD);
    }
    return carrier.meanRad + addedRad;
  });
}

function splitIntoArcs(readings: Reading[], breaks: Set<Reading>): Reading[][] {
  const arcs: Reading[][] = [];
  readings.forEach((reading, n) => {
    const before = readings[n - 1];
    const sameBands = String(before?.bandsPresent) === String(reading.bandsPresent);
    if (sameBands && follows(before, reading) && !breaks.has(reading)) arcs[arcs.length - 1].push(reading);
    else arcs.push([reading]);
  });
  return arcs;
}

function contradicts({ rad, sigmaRad }: BandPhase): boolean {
  return Math.abs(rad) > CONTRADICTION_SIGMAS * sigmaRad + CONTRADICTION_RAD;
}

/** Turns an emitter's readings into arcs and flagged points. */
export function buildTrack(plan: Plan, tracker: Tracker): Track {
  const { readings, emitter } = tracker;
  const declaredRad = emitter.bandPhaseRad ?? 0;
  const resolution = resolutionOf(plan);
  const slips = findSlips(readings, resolution);
  const slipsFrom = tracker.movedBeforeFirstReading ? 0 : slips.from;
  const repeat = overlayRepeat(emitter.code.overlay);
  const delayRangeS = repeat / plan.periodsPerSecond;
  const fromFirstSample = (second: number, timeS: number): number => second + timeS - plan.format.startFractionS;

  const points: Point[] = [];
  const arcs = splitIntoArcs(readings, new Set([...slips.steps, readings[slipsFrom]])).map((members, arc): Arc => {
    const { delays, bandPhase } = link(members, resolution.separationHz, declaredRad);
    const phasesRad = carrierPhasesRad(members);
    members.forEach((reading, n) => {
      const holds: Record<Flag, boolean> = {
        ambiguous: bandPhase !== undefined && !chooseCycle(bandPhase, { rad: 0, sigmaRad: 0 }).safe,
        "band-phase": bandPhase !== undefined && emitter.bandPhaseRad !== undefined && contradicts(bandPhase),
        clipped: reading.clippedShare > CLIPPED_SHARE,
        distorted: isDual(reading) && reading.doubtRad > reading.difference.sigma,
        jump: reading.jumps,
        "missing-band": reading.bandsPresent.length < plan.tunedHz.length,
        overlay: repeat < plan.periodsPerSecond,
        slip: points.length >= slipsFrom,
      };
      points.push({
        t_s: fromFirstSample(reading.second, reading.timeS),
        delay_s: modulo(delays[n].delayS, delayRangeS) % delayRangeS,
        sigma_s: delays[n].sigmaS,
        coarse_delay_s: modulo(reading.coarse.value, delayRangeS) % delayRangeS,
        carrier_offset_hz: reading.carrier.offsetHz,
        carrier_phase_rad: phasesRad[n],
        cn0_dbhz: reading.cn0Hz.map((cn0Hz) => 10 * Math.log10(Math.max(1, cn0Hz))),
        flags: Object.keys(holds).filter((flag) => holds[flag as Flag]),
        arc,
      });
    });
    const last = members[members.length - 1];
    return {
      from_s: fromFirstSample(members[0].second, members[0].fromS - plan.periodS / 2),
      to_s: fromFirstSample(last.second, last.toS + plan.periodS / 2),
      band_phase_rad: bandPhase?.rad ?? null,
      band_phase_sigma_rad: bandPhase?.sigmaRad ?? null,
    };
  });
  return { name: emitter.name, declared_band_phase_rad: declaredRad, points, arcs };
}
