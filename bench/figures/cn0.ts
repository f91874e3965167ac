// Precision against C/N0: dual PN by itself, and beside conventional single PN of the same total power.
import { bandShape, dbOfRatio, dualPnSigmaS, groupDelaySigmaS, ratioOfDb } from "../../dsp/theory.js";
import { mean, rms } from "../../reports/averages.js";
import type { Figure } from "../figure.js";
import { type LinkChanges, linkCampaign } from "../support/simulated.js";
import { rmsUncertainty } from "../support/statistics.js";
import { type Chart, curve, type Series } from "./chart.js";
import { type Scatter, scatterOf } from "./scatter.js";

const DUAL_DBHZ = [35, 40, 45, 50, 55, 60, 65, 70, 75, 80];
const COMPARED_DBHZ = [40, 50, 60, 70];
const SECOND_BAND_DB = dbOfRatio(2);
const SEPARATION_HZ = 20.24e6;
const DUAL_WIDTH_HZ = 2 * 200e3;
/** The rate nearest 2.5 Mcps that fits 1023 chips to the generator. */
const SINGLE_CHIP_RATE_HZ = 2.5575e6;
/** The main lobe, as the paper's eq. 20 assumes, and the cut of campaigns/single-pn.yaml. */
const SINGLE_CUTOFFS_HZ = [SINGLE_CHIP_RATE_HZ, 1.75e6];

type Sweep = (Scatter & { dbhz: number })[];

async function sweep(link: LinkChanges, levelsDbhz: number[], seconds: number, firstSeed: number): Promise<Sweep> {
  const found: Sweep = [];
  for (const dbhz of levelsDbhz)
    found.push({ dbhz, ...(await scatterOf(link, dbhz, seconds, firstSeed + found.length)) });
  return found;
}

/** Eq. 11 through the signal's real taps, by C/N0. */
function groupDelayTheory(link: LinkChanges): (dbhz: number) => number {
  const { rmsBandwidthHz } = bandShape(linkCampaign(link).signal);
  return (dbhz) => groupDelaySigmaS({ rmsBandwidthHz, cn0Hz: ratioOfDb(dbhz), integrationS: 1 });
}

function fineTheoryS(dbhz: number): number {
  return dualPnSigmaS({ separationHz: SEPARATION_HZ, cn0Hz: ratioOfDb(dbhz), integrationS: 1 });
}

function seriesOf(name: string, found: Sweep, theoryS: (dbhz: number) => number, span: [number, number]): Series {
  return {
    name,
    theory: curve(...span, (dbhz) => ({ x: dbhz, y: 1e12 * theoryS(dbhz) })),
    measured: found.map(({ dbhz, delayS, count }) => ({ x: dbhz, y: 1e12 * delayS, count })),
  };
}

function overTheory(name: string, found: Sweep, theoryS: (dbhz: number) => number): Figure {
  const ratios = found.map(({ dbhz, delayS }) => delayS / theoryS(dbhz));
  const note = ratios.map((ratio) => ratio.toFixed(2)).join(", ");
  return { name, value: rms(ratios), unit: "× theory", atMost: 1.1, note };
}

/** `dual` is by total C/N0. */
async function compareSingle(cutoffHz: number, dual: Sweep, seconds: number, firstSeed: number) {
  const link = {
    signal: { carriers: [70e6], chip_rate: SINGLE_CHIP_RATE_HZ, filter: { cutoff: cutoffHz, taps: 2049 } },
    sampler: { rate: 6.4e6, center: 70e6 },
  };
  const found = await sweep(
    link,
    COMPARED_DBHZ.map((dbhz) => dbhz + SECOND_BAND_DB),
    seconds,
    firstSeed,
  );
  const theoryS = groupDelayTheory(link);
  const name = `single PN, 2.5575 Mcps in ${((2 * cutoffHz) / 1e6).toFixed(1)} MHz`;
  // Both fall as the root of C/N0, so every level counts towards one ratio.
  const scaled = (levels: Sweep) => rms(levels.map(({ dbhz, delayS }) => delayS * Math.sqrt(ratioOfDb(dbhz))));
  const uncertainty = (levels: Sweep) => rmsUncertainty(levels.length * mean(levels.map(({ count }) => count)));
  const percent = 100 * Math.hypot(uncertainty(found), uncertainty(dual));
  const note = `± ${percent.toFixed(1)} %; theory ${(theoryS(SECOND_BAND_DB) / fineTheoryS(0)).toFixed(1)}`;
  return {
    series: seriesOf(`S${name.slice(1)} (eq. 11)`, found, theoryS, [40, 76]),
    figures: [
      overTheory(name, found, theoryS),
      { name: "  dual PN's gain in precision", value: scaled(found) / scaled(dual), unit: "×", atLeast: 10, note },
      { name: "  dual PN's gain in bandwidth", value: (2 * cutoffHz) / DUAL_WIDTH_HZ, unit: "×" },
    ],
  };
}

export async function againstCn0(seconds: number): Promise<{ charts: Record<string, Chart>; figures: Figure[] }> {
  const fine = await sweep({}, DUAL_DBHZ, seconds, 100);
  const coarse = fine.map((level) => ({ ...level, delayS: level.coarseDelayS }));
  const oneBandTheoryS = groupDelayTheory({});
  const coarseTheoryS = (dbhz: number) => oneBandTheoryS(dbhz + SECOND_BAND_DB);
  const byTotal = fine.map((level) => ({ ...level, dbhz: level.dbhz + SECOND_BAND_DB }));
  const singles = [];
  for (const [index, cutoffHz] of SINGLE_CUTOFFS_HZ.entries()) {
    singles.push(await compareSingle(cutoffHz, byTotal, seconds, 200 + 100 * index));
  }
  const shown = byTotal.filter((_, k) => COMPARED_DBHZ.includes(DUAL_DBHZ[k]));

  return {
    charts: {
      "precision-against-cn0": {
        title: "Precision against C/N0",
        subtitle: "Dual PN, 204.6 kcps, bands 20.24 MHz apart, 8 Msps, 8 bits, one way, 1 s",
        x: { title: "C/N0 of one band (dBHz)", type: "linear", ticks: DUAL_DBHZ },
        y: { title: "Rms error of the delay (ps)", ticks: [0.5, 1, 10, 100, 1000, 10_000, 50_000] },
        series: [
          seriesOf("Fine delay, from the two bands' phases (eq. 25)", fine, fineTheoryS, [33, 82]),
          seriesOf("Coarse delay, from the two bands' group delays (eq. 11)", coarse, coarseTheoryS, [33, 82]),
        ],
      },
      "dual-against-single": {
        title: "Dual PN against single PN of the same total power",
        subtitle: "One way, 1 s",
        x: { title: "Total C/N0 (dBHz)", type: "linear", ticks: [40, 45, 50, 55, 60, 65, 70, 75] },
        y: { title: "Rms error of the delay (ps)", ticks: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000] },
        series: [
          seriesOf(
            "Dual PN, 204.6 kcps in 2 × 0.2 MHz (eq. 25)",
            shown,
            (dbhz) => fineTheoryS(dbhz - SECOND_BAND_DB),
            [40, 76],
          ),
          ...singles.map(({ series }) => series),
        ],
      },
    },
    figures: [
      overTheory("dual PN, 35 to 80 dBHz: fine delay", fine, fineTheoryS),
      overTheory("dual PN, 35 to 80 dBHz: coarse delay", coarse, coarseTheoryS),
      ...singles.flatMap(({ figures }) => figures),
    ],
  };
}
