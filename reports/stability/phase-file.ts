import { isoOf } from "../../schemas/time.js";

export interface PhaseFileOptions {
  tau0S: number;
  title: string;
  startUnixS?: number;
  /** They differ in how a gap is marked: 0 for Stable32, nan for allantools. */
  reader: "stable32" | "allantools";
}

export const ZERO_GAP_COMMENT = "# A gap is written as 0.";

/** One column of phase in seconds under `#` comments, with a line for every step of the grid, gaps included. */
export function phaseFileText(
  phaseS: ArrayLike<number>,
  { tau0S, title, startUnixS, reader }: PhaseFileOptions,
): string {
  const all = Array.from(phaseS);
  // Stable32 takes a zero at either end for a value.
  const skipped = Math.max(0, all.findIndex(Number.isFinite));
  const values = all.slice(skipped, all.findLastIndex(Number.isFinite) + 1);
  const zeroGaps = reader === "stable32";
  const lineOf = (valueS: number): string => {
    if (Number.isNaN(valueS)) return zeroGaps ? "0" : "nan";
    // Stable32's own stand-in for a true zero.
    return valueS === 0 && zeroGaps ? "1e-99" : valueS.toExponential();
  };
  return [
    `# ${title.replace(/[^ -~]/gu, "?")}`,
    `# Phase, unit: s, tau0: ${tau0S} s`,
    ...(startUnixS === undefined ? [] : [`# Start: ${isoOf(startUnixS + skipped * tau0S)}`]),
    zeroGaps ? ZERO_GAP_COMMENT : "# A gap is written as nan.",
    ...values.map(lineOf),
    "",
  ].join("\n");
}
