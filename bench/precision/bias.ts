import { mean, rms } from "../../reports/averages.js";
import type { Case } from "./case.js";
import { USUAL } from "./trial.js";

const FRACTIONS = 8;
const RATES = [-10e-9, -1e-9, 1e-9, 10e-9];

/** The largest mean error among the recordings, each with its own delay. */
function bias(name: string, delays: { addedS: number; rate: number }[], firstSeed: number): Case {
  return {
    name,
    async run({ source, quick, trial }) {
      const seconds = quick || source.name === "oracle" ? 10 : 60;
      const biasesPs: number[] = [];
      const errors: number[] = [];
      let sigmaPs = 0;
      for (const [index, delay] of delays.entries()) {
        const { trusted, boundS } = await trial({ seconds, cn0Dbhz: 80, delay, seed: firstSeed + index });
        biasesPs.push(1e12 * mean(trusted.map((point) => point.errorS)));
        errors.push(...trusted.map((point) => point.errorS / boundS));
        sigmaPs = (1e12 * boundS) / Math.sqrt(seconds);
      }
      const note = `${biasesPs.map((biasPs) => biasPs.toFixed(2)).join(", ")}; each ± ${sigmaPs.toFixed(2)}`;
      return [
        { name: "largest bias", value: Math.max(...biasesPs.map(Math.abs)), unit: "ps", atMost: 1, note },
        { name: "rms error", value: rms(errors), unit: "× bound", note: `${errors.length} s` },
      ];
    },
  };
}

export const BIAS_CASES: Case[] = [
  bias(
    "80 dBHz, eighths of a sample",
    Array.from({ length: FRACTIONS }, (_, k) => ({ addedS: k / FRACTIONS / USUAL.rateHz, rate: 0 })),
    100,
  ),
  bias(
    "80 dBHz, ∓10 and ∓1 ns/s",
    RATES.map((rate) => ({ addedS: 0, rate })),
    200,
  ),
];
