// Figures 4 and 5 of Amagai and Gotoh: one code of 1 Mcps at 57 dBHz, cut off at ±B.
import { goldChips } from "../../dsp/codes.js";
import { dbOfRatio, groupDelaySigmaS, idealBandShape, phaseSigmaRad, ratioOfDb } from "../../dsp/theory.js";
import { rms } from "../../reports/averages.js";
import type { Figure } from "../figure.js";
import type { LinkChanges } from "../support/simulated.js";
import { type Chart, curve } from "./chart.js";
import { type Scatter, scatterOf } from "./scatter.js";

const CHIP_RATE_HZ = 1e6;
/** Before the cut, which is the reading that gives the paper's figure 5 its shape. */
const CN0_DBHZ = 57;
const GENERATOR_RATE_HZ = 200e6;
const CARRIER_HZ = 70e6;
const HALF_WIDTHS_HZ = [0.1e6, 0.2e6, 0.35e6, 0.6e6, 1e6, 1.5e6, 2e6, 3e6, 5e6];

function linkOfWidth(halfWidthHz: number): LinkChanges {
  // The filter's transition is then a tenth of B wide, near enough to the paper's sharp cut.
  const taps = 2 * Math.round((16.5 * GENERATOR_RATE_HZ) / halfWidthHz) + 1;
  return {
    signal: {
      carriers: [CARRIER_HZ],
      chip_rate: CHIP_RATE_HZ,
      generator_rate: GENERATOR_RATE_HZ,
      filter: { cutoff: halfWidthHz, taps },
    },
    sampler: { rate: 1e6 * Math.ceil((2.4 * halfWidthHz) / 1e6), center: CARRIER_HZ },
    // 1023 chips would not fit a second at this rate.
    chips: goldChips(1).subarray(0, 1000),
  };
}

/** Eq. 11 and 12. */
function theoryAt(halfWidthHz: number): { cn0Hz: number; delayS: number; phaseRad: number } {
  const { powerFraction, rmsBandwidthHz } = idealBandShape(CHIP_RATE_HZ, halfWidthHz);
  const reception = { cn0Hz: powerFraction * ratioOfDb(CN0_DBHZ), integrationS: 1 };
  const delayS = groupDelaySigmaS({ ...reception, rmsBandwidthHz });
  return { cn0Hz: reception.cn0Hz, delayS, phaseRad: phaseSigmaRad(reception) };
}

export async function againstBandwidth(seconds: number): Promise<{ charts: Record<string, Chart>; figures: Figure[] }> {
  const found: Scatter[] = [];
  for (const [seed, halfWidthHz] of HALF_WIDTHS_HZ.entries()) {
    found.push(await scatterOf(linkOfWidth(halfWidthHz), dbOfRatio(theoryAt(halfWidthHz).cn0Hz), seconds, seed));
  }

  const chartOf = (key: "delayS" | "phaseRad", factor: number, name: string) => ({
    subtitle: "One code of 1 Mcps, 57 dBHz before the filter, 1 s",
    x: { title: "Bandwidth 2B (MHz)", type: "log" as const, ticks: [0.2, 0.5, 1, 2, 5, 10] },
    series: [
      {
        name,
        theory: curve(Math.log(0.08e6), Math.log(6e6), (log) => ({
          x: (2 * Math.exp(log)) / 1e6,
          y: factor * theoryAt(Math.exp(log))[key],
        })),
        measured: found.map((one, k) => ({ x: (2 * HALF_WIDTHS_HZ[k]) / 1e6, y: factor * one[key], count: one.count })),
      },
    ],
  });
  const figureOf = (key: "delayS" | "phaseRad", name: string): Figure => {
    const ratios = found.map((one, k) => one[key] / theoryAt(HALF_WIDTHS_HZ[k])[key]);
    const note = ratios.map((ratio) => ratio.toFixed(2)).join(", ");
    return { name: `1 Mcps, 0.2 to 10 MHz wide: ${name}`, value: rms(ratios), unit: "× theory", atMost: 1.1, note };
  };

  return {
    charts: {
      "delay-against-bandwidth": {
        title: "Group delay against bandwidth (after Amagai and Gotoh, figure 4)",
        y: { title: "Rms error of the delay (ns)", ticks: [0.1, 0.2, 0.5, 1, 2, 5, 10] },
        ...chartOf("delayS", 1e9, "Single PN, eq. 11"),
      },
      "phase-against-bandwidth": {
        title: "Carrier phase against bandwidth (after Amagai and Gotoh, figure 5)",
        y: { title: "Rms error of the phase (mrad)", ticks: [0.7, 1, 1.5, 2, 3] },
        ...chartOf("phaseRad", 1e3, "Single PN, eq. 12"),
      },
    },
    figures: [figureOf("delayS", "delay"), figureOf("phaseRad", "phase")],
  };
}
