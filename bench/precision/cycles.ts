import { chooseCampaignCycles } from "../../dsp/receiver/cycles.js";
import { modulo } from "../../dsp/signal.js";
import { mean, rms } from "../../reports/averages.js";
import type { Bench, Case } from "./case.js";
import { type Conditions, LOW_RATE_HZ, type Outcome, USUAL } from "./trial.js";

const CYCLE_S = 1 / (USUAL.carriersHz[1] - USUAL.carriersHz[0]);
const TRACK_S = 120;
/** The oracle is too slow to make a recording for each trial, so a few strong ones get fresh noise each time. */
const ORACLE_LINKS = 5;

/** A link whose offset, delay and delay rate are spread over their ranges by the golden ratio. */
function weakLink({ source }: Bench, index: number, cn0Dbhz: number, seconds: number): Conditions {
  const link = source.name === "oracle" ? index % ORACLE_LINKS : index;
  const spread = (power: number) => Math.round(1e4 * (2 * (((link + 1) * 0.618034 ** power) % 1) - 1)) / 1e4;
  return {
    seconds,
    rateHz: LOW_RATE_HZ,
    cn0Dbhz: 60,
    offsetHz: Math.round(49e3 * spread(1)),
    delay: { addedS: 1e-3 * spread(0.5), rate: Number((10e-9 * spread(1.5)).toPrecision(3)) },
    seed: 300 + link,
    damage: { weakened: { cn0Dbhz, seed: 1000 + index } },
  };
}

const inCycle = (errorS: number): boolean => Math.abs(errorS) < CYCLE_S / 2;

function lockedRight({ trusted, conditions }: Outcome): boolean {
  return trusted.length >= 0.9 * conditions.seconds && trusted.every((point) => inCycle(point.errorS));
}

const WEAK_TRACKS: Case = {
  name: `35 dBHz, ${TRACK_S} s at 1.8 Msps`,
  async run(bench) {
    const count = bench.quick ? 10 : 100;
    const failed: number[] = [];
    const errors: number[] = [];
    for (let index = 0; index < count; index++) {
      const outcome = await bench.trial(weakLink(bench, index, 35, TRACK_S));
      if (!lockedRight(outcome)) failed.push(index);
      errors.push(...outcome.trusted.map((point) => point.errorS / outcome.boundS));
    }
    const note = `${count} trials${failed.length > 0 ? `; failed: ${failed.join(", ")}` : ""}`;
    return [
      { name: "locked, right cycle", value: 100 * (1 - failed.length / count), unit: "%", atLeast: 99, note },
      { name: "rms error", value: rms(errors), unit: "× bound" },
    ];
  },
};

const SHORT_TRACKS: Case = {
  name: "35 dBHz, 4 s",
  async run(bench) {
    // The oracle's recordings would each be a new file, for nothing that the simulator does not show.
    if (bench.source.name === "oracle") return [];
    const count = bench.quick ? 30 : 300;
    let [wrong, silent] = [0, 0];
    for (let index = 0; index < count; index++) {
      const { points, trusted } = await bench.trial(weakLink(bench, index, 35, 4));
      if (!points.every((point) => inCycle(point.errorS))) wrong++;
      if (!trusted.every((point) => inCycle(point.errorS))) silent++;
    }
    const note = `${wrong} of ${count} had a wrong cycle`;
    return [{ name: "wrong cycle and no flag", value: silent, unit: "tracks", atMost: 0, note }];
  },
};

const HALF_CYCLE: Case = {
  name: "band phase of 180°, undeclared",
  async run({ trial }) {
    const sessions: Outcome[] = [];
    for (let seed = 400; seed < 412; seed++) {
      sessions.push(await trial({ seconds: 8, rateHz: LOW_RATE_HZ, bandPhaseDeg: 180, seed }));
    }
    const arcs = sessions.map(({ measurement }) => ({ ...measurement.wanted.arcs[0], trusted: true }));
    const chosen = chooseCampaignCycles(arcs, { declared: false });
    const ownS = sessions.map(({ points }) => mean(points.map((point) => point.errorS)));
    const offsetsS = ownS.map((errorS, k) => errorS + chosen.arcs[k].cycles * CYCLE_S);
    const strays = (errorsS: number[]) => errorsS.filter((errorS) => !inCycle(errorS - errorsS[0])).length;
    const missRad = modulo(chosen.bandPhase?.rad ?? Number.NaN, 2 * Math.PI) - Math.PI;
    return [
      {
        name: "sessions in another cycle",
        value: strays(offsetsS),
        unit: `of ${sessions.length}`,
        atMost: 0,
        note: `${strays(ownS)} if each chose alone`,
      },
      {
        name: "error of its estimate",
        value: Math.abs(missRad) / (chosen.bandPhase?.sigmaRad ?? Number.NaN),
        unit: "σ",
        atMost: 3,
        note: `${((missRad * 180) / Math.PI).toFixed(1)}°`,
      },
    ];
  },
};

export const CYCLE_CASES: Case[] = [WEAK_TRACKS, SHORT_TRACKS, HALF_CYCLE];
