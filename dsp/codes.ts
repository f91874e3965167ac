import { SignalError } from "./errors.js";
import type { Code } from "./signal.js";

export const GOLD_CHIPS = 1023;

/** The two G2 stages whose sum gives each C/A code (IS-GPS-200, table 3-Ia). */
// biome-ignore format: ten codes a row
const G2_STAGES: readonly (readonly [number, number])[] = [
  [2, 6], [3, 7], [4, 8], [5, 9], [1, 9], [2, 10], [1, 8], [2, 9], [3, 10], [2, 3],
  [3, 4], [5, 6], [6, 7], [7, 8], [8, 9], [9, 10], [1, 4], [2, 5], [3, 6], [4, 7],
  [5, 8], [6, 9], [1, 3], [4, 6], [5, 7], [6, 8], [7, 9], [8, 10], [1, 6], [2, 7],
  [3, 8], [4, 9], [5, 10], [4, 10], [1, 7], [2, 8], [4, 10],
];

export const MAX_PRN: number = G2_STAGES.length;

const G1_FEEDBACK = [3, 10];
const G2_FEEDBACK = [2, 3, 6, 8, 9, 10];

function sumOfStages(register: number, stages: readonly number[]): number {
  return stages.reduce((sum, stage) => sum ^ ((register >> (stage - 1)) & 1), 0);
}

/** The GPS C/A code as signs: bit 0 is +1. */
export function goldChips(prn: number): Int8Array {
  const stages = G2_STAGES[prn - 1];
  if (!stages) throw new SignalError(`prn must be a whole number from 1 to ${MAX_PRN}, not ${prn}.`);
  const chips = new Int8Array(GOLD_CHIPS);
  let g1 = 0x3ff;
  let g2 = 0x3ff;
  for (let k = 0; k < GOLD_CHIPS; k++) {
    chips[k] = 1 - 2 * (sumOfStages(g1, [10]) ^ sumOfStages(g2, stages));
    g1 = ((g1 << 1) | sumOfStages(g1, G1_FEEDBACK)) & 0x3ff;
    g2 = ((g2 << 1) | sumOfStages(g2, G2_FEEDBACK)) & 0x3ff;
  }
  return chips;
}

/** A Gold code by number, or chips as signs. */
export type CodeChoice = ({ prn: number } | { chips: number[] }) & { overlay?: number[] };

export function chipsOf(choice: CodeChoice): Int8Array {
  return "prn" in choice ? goldChips(choice.prn) : Int8Array.from(choice.chips);
}

/** The chips with their overlay, which by default is the code's own first chips, repeated if too few. */
export function buildCode(choice: CodeChoice, chipRateHz: number): Code {
  const chips = chipsOf(choice);
  const periods = chipRateHz / chips.length;
  if (!Number.isInteger(periods) || periods < 1) {
    throw new SignalError(
      `A second must hold a whole number of code periods, but ${chips.length} chips at ${chipRateHz} cps make ${periods}.`,
    );
  }
  if (choice.overlay && choice.overlay.length !== periods) {
    throw new SignalError(`The overlay needs ${periods} signs, one a code period, not ${choice.overlay.length}.`);
  }
  const overlay = Int8Array.from(choice.overlay ?? Array.from({ length: periods }, (_, k) => chips[k % chips.length]));
  return { chips, overlay };
}
