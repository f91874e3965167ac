import { foldedNoiseRatio } from "../../dsp/theory.js";
import { mean, rms } from "../../reports/averages.js";
import { samplerFilterOf } from "../../schemas/campaign/lookup.js";
import type { Figure } from "../figure.js";
import { rmsUncertainty } from "../support/statistics.js";
import type { Case } from "./case.js";
import { type Conditions, campaignOf, type Judged, runTrial, type Source, USUAL } from "./trial.js";

const PAPER_CARRIERS_HZ = [66.13e6, 86.13e6];
/** The share of C/N0 that an even quantiser keeps, by bits (Max, 1960). */
const EFFICIENCY = { 1: 0.6366, 2: 0.8812, 4: 0.9885 };
/** A receiver could meet any bound by withholding points. */
const LEAST_TRUSTED = 0.95;

/** The rms error over the bound, or NaN if too few seconds have a point with no flag. */
function scatterFigure(name: string, trusted: Judged[], boundS: number, seconds: number): Figure {
  const rmsS = rms(trusted.map((point) => point.errorS));
  const uncertainty = (100 * rmsUncertainty(trusted.length)).toFixed(1);
  return {
    name,
    value: trusted.length >= LEAST_TRUSTED * seconds ? rmsS / boundS : Number.NaN,
    unit: "× bound",
    note: `${(1e12 * rmsS).toPrecision(3)} ps ± ${uncertainty} %, ${trusted.length} of ${seconds} s`,
  };
}

/** `loss` is by how much the known loss of C/N0 raises the bound of eq. 25. */
function scatter(name: string, changesFor: (source: Source) => Partial<Conditions> | undefined, loss = 1): Case {
  return {
    name,
    async run({ source, quick, trial }) {
      const changes = changesFor(source);
      if (!changes) return [];
      const { trusted, boundS, conditions } = await trial({ seconds: source.longS, ...changes });
      const sigmaRatio = rms(trusted.map((point) => point.sigma_s)) / rms(trusted.map((point) => point.errorS));
      const error = scatterFigure("rms error", trusted, loss * boundS, conditions.seconds);
      const sigma = { name: "sigma_s", value: sigmaRatio, unit: "× scatter" };
      // A quick run's few points would miss these targets by chance.
      return quick
        ? [error, sigma]
        : [
            { ...error, atMost: 1.1 },
            { ...sigma, atLeast: 0.85, atMost: 1.15 },
          ];
    },
  };
}

function throughPaperSampler(name: string, carriersHz: number[], seed: number): Case {
  const conditions = { paperSampler: true, carriersHz, seed };
  const { sampler } = campaignOf({ seconds: 0, ...conditions }).stations[0];
  const filter = sampler && samplerFilterOf(sampler);
  if (!filter) throw new Error("The paper's sampler has a filter.");
  const folded = carriersHz.map((carrierHz) =>
    foldedNoiseRatio({ filter, decimation: sampler.decimation, carrierHz, halfWidthHz: 100e3 }),
  );
  return scatter(name, (source) => (source.name === "simulator" ? conditions : undefined), Math.sqrt(1 + mean(folded)));
}

export const SCATTER_CASES: Case[] = [
  scatter("53.1 dBHz", () => ({})),
  scatter("the paper's carriers", () => ({ carriersHz: PAPER_CARRIERS_HZ, seed: 2 })),
  scatter("64 Msps", ({ longS }) => ({ rateHz: 64e6, seconds: Math.min(longS, 400), seed: 3 })),
  scatter("ci16_le", ({ name, longS }) => ({
    centerHz: 77e6,
    rateHz: name === "oracle" ? 1.6e6 : 25e6,
    seconds: Math.min(longS, 400),
    seed: 4,
  })),
  throughPaperSampler("64 taps, decimation 8", USUAL.carriersHz, 6),
  throughPaperSampler("64 taps, the paper's carriers", PAPER_CARRIERS_HZ, 7),
  ...[40, 50, 60, 70, 80].map((cn0Dbhz) =>
    scatter(`${cn0Dbhz} dBHz`, ({ rateHz }) => ({ cn0Dbhz, rateHz, seed: cn0Dbhz })),
  ),
  scatter("+50 kHz, -1 Hz/s", ({ rateHz }) => ({ rateHz, offsetHz: 50e3, driftHzPerS: -1, seed: 8 })),
  scatter("-50 kHz, +1 Hz/s, 1 rad/√s", ({ rateHz }) => ({
    rateHz,
    offsetHz: -50e3,
    driftHzPerS: 1,
    phaseWalk: 1,
    seed: 9,
  })),
  scatter("70 dBHz, 1 rad/√s, 130° declared", ({ rateHz }) => ({
    rateHz,
    cn0Dbhz: 70,
    phaseWalk: 1,
    bandPhaseDeg: 130,
    declaredBandPhaseDeg: 130,
    seed: 10,
  })),
  scatter("tone as strong as the band", () => ({ damage: { tone: { frequencyHz: 87_070_123, cn0Dbhz: 53.1 } } })),
  scatter("tone 20 dB over the band", () => ({ damage: { tone: { frequencyHz: 66_911_111, cn0Dbhz: 73.1 } } })),
  scatter("DC offset of twice the noise", () => ({ damage: { dcOffset: 2 } })),
  ...Object.entries(EFFICIENCY).map(([bits, efficiency]) =>
    scatter(`${bits}-bit samples`, () => ({ damage: { bits: Number(bits) } }), 1 / Math.sqrt(efficiency)),
  ),
  // A coarse quantiser mixes the codes, which biases the delay by an amount that turns with their relative delay.
  ...Object.entries(EFFICIENCY).map(([bits, efficiency]) =>
    scatter(
      `${bits}-bit samples with an echo`,
      () => ({ otherCn0Dbhz: USUAL.cn0Dbhz, seed: 11, damage: { bits: Number(bits) } }),
      1 / Math.sqrt(efficiency),
    ),
  ),
  {
    name: "70 dBHz, a code 6 dB stronger",
    async run({ source, trial }) {
      const seconds = source.longS / 2;
      const conditions = { seconds, rateHz: source.rateHz, cn0Dbhz: 70, otherCn0Dbhz: 76, seed: 5 };
      const { trusted, otherTrusted, boundS } = await trial(conditions);
      return [
        { ...scatterFigure("rms error", trusted, boundS, seconds), atMost: 1.3 },
        scatterFigure("its own rms error", otherTrusted, boundS / 10 ** (6 / 20), seconds),
      ];
    },
  },
  {
    name: "the same, not cancelled",
    // An undeclared code is beyond what `sigma_s` can know, so these points are not counted as silently wrong.
    async run({ source }) {
      const seconds = source.longS / 2;
      const conditions = { seconds, rateHz: source.rateHz, cn0Dbhz: 70, otherCn0Dbhz: 76, seed: 5, cancel: false };
      const { points, boundS } = await runTrial(source, conditions);
      return [scatterFigure("rms error", points, boundS, seconds)];
    },
  },
];
