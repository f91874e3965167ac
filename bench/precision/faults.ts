import type { Case } from "./case.js";
import { type Conditions, LOW_RATE_HZ, silentlyWrong, USUAL } from "./trial.js";

const SECONDS = 20;

function fade(cn0Dbhz: number, fadeS: [number, number]): Case {
  return {
    name: `fade of ${(fadeS[1] - fadeS[0]).toFixed(1)} s at ${cn0Dbhz} dBHz`,
    async run({ trial }) {
      const { points } = await trial({ seconds: SECONDS + 10, rateHz: LOW_RATE_HZ, cn0Dbhz, fadeS, phaseWalk: 1 });
      const inGap = points.filter(({ t_s }) => t_s > fadeS[0] && t_s < fadeS[1]);
      // Whether the cycle is safe depends on the arc's length, not on how soon it was found.
      const next = points.find(({ t_s, flags }) => t_s >= fadeS[1] && flags.every((flag) => flag === "ambiguous"));
      return [
        { name: "points in the gap", value: inGap.length, unit: "", atMost: 0 },
        { name: "from its end to the next point", value: (next?.t_s ?? Infinity) - fadeS[1], unit: "s", atMost: 2 },
      ];
    },
  };
}

/** The fault must leave its flag, and no wrong point without one. */
function flagged(name: string, flags: string[], changes: Partial<Conditions>): Case {
  return {
    name,
    async run({ trial }) {
      const outcome = await trial({ seconds: SECONDS, ...changes });
      const marked = outcome.points.filter((point) => point.flags.some((flag) => flags.includes(flag)));
      const note = `${silentlyWrong(outcome).length} wrong with no flag`;
      return [{ name: `points flagged ${flags.join(" or ")}`, value: marked.length, unit: "", atLeast: 1, note }];
    },
  };
}

function slip(name: string, atS: number, samples: number, changes: Partial<Conditions> = {}): Case {
  return flagged(name, ["slip", "jump"], { ...changes, damage: { slip: { atS, samples } } });
}

const CARRIER_PHASE: Case = {
  name: "carrier phase",
  async run({ trial }) {
    const conditions = { seconds: SECONDS, rateHz: LOW_RATE_HZ, cn0Dbhz: 40, driftHzPerS: 0, phaseWalk: 0 };
    const { points } = await trial({ ...conditions, delay: { addedS: 0, rate: 0 } });
    const restRad = points.map((point) => point.carrier_phase_rad - 2 * Math.PI * USUAL.offsetHz * point.t_s);
    const value = points.length === SECONDS ? Math.max(...restRad) - Math.min(...restRad) : Number.NaN;
    // A slipped half cycle would show as π.
    return [{ name: "span about the true phase at 40 dBHz", value, unit: "rad", atMost: 0.1 }];
  },
};

export const FAULT_CASES: Case[] = [
  fade(53.1, [10.3, 15.7]),
  fade(53.1, [10, 12]),
  fade(40, [10.3, 15.7]),
  slip("a sample lost", 10.4, 1),
  slip("a sample repeated", 10.4, -1),
  slip("a sample lost on the second", 10, 1),
  slip("a sample lost in the first second", 0.6, 1),
  slip("a sample lost in the last second", SECONDS - 0.3, 1),
  slip("two samples lost", 10.4, 2),
  slip("a sample lost at 40 dBHz", 10.4, 1, { cn0Dbhz: 40, rateHz: LOW_RATE_HZ }),
  slip("a sample lost in a fade", 12.5, 1, { fadeS: [10.3, 15.7], rateHz: LOW_RATE_HZ }),
  slip("a sample lost at 64 Msps", 3.4, 1, { rateHz: 64e6, seconds: 6 }),
  flagged("level 12 dB too high", ["clipped"], { damage: { gainDb: 12 } }),
  flagged("one band missing", ["missing-band"], { rateHz: LOW_RATE_HZ, damage: { missingBand: true } }),
  CARRIER_PHASE,
];
