// How the terminal and the page put the summary's numbers.
import { formatQuantity } from "../../schemas/units.js";
import { fixed } from "../itu/fields.js";
import type { BandPhaseSummary, ClosureSummary, LinkResult, SessionCounts } from "./types.js";

export const UNDECLARED_BAND_PHASE =
  "An undeclared band phase shifts every value of its link by the same constant, which a calibration absorbs.";

export function timeText(valueNs: number): string {
  return valueNs === 0 ? "0 ps" : formatQuantity(valueNs * 1e-9, "s", 3);
}

/** Both to the second significant digit of the uncertainty (JCGM 100, 7.2.6). */
function plusMinus(value: number, uncertainty: number, maxDecimals: number): string {
  const decimals = Math.min(maxDecimals, Math.max(0, 1 - Math.floor(Math.log10(Number(uncertainty.toPrecision(2))))));
  return `${fixed(value, decimals)} ± ${fixed(uncertainty, decimals)}`;
}

function smallTimeText(valueNs: number, uncertaintyNs: number): string {
  if (Math.max(Math.abs(valueNs), uncertaintyNs) >= 1) return `${plusMinus(valueNs, uncertaintyNs, 5)} ns`;
  return `${plusMinus(valueNs * 1000, uncertaintyNs * 1000, 2)} ps`;
}

export function utcText(iso: string): string {
  return iso.replace("T", " ").replace(/(\.\d*?)0*Z$|Z$/, "$1");
}

export function latestText({ latest }: LinkResult): string {
  return `${plusMinus(latest.clock_difference_ns, latest.uncertainty_ns, 5)} ns`;
}

export function frequencyText({ frequency_offset: offset }: LinkResult): string {
  if (!offset) return "too few sessions";
  if (!offset.uncertainty) return offset.value.toExponential(2);
  const exponent = Math.floor(Math.log10(Math.max(Math.abs(offset.value), offset.uncertainty)));
  return `(${plusMinus(offset.value / 10 ** exponent, offset.uncertainty / 10 ** exponent, 6)})e${exponent}`;
}

export function dailyText({ daily_term: term }: LinkResult): string {
  return term ? smallTimeText(term.amplitude_ns, term.uncertainty_ns) : "needs two days, at several hours";
}

export function combinedText({ budget }: LinkResult): string {
  if (budget.combined_ns === null) return `type A ${timeText(budget.type_a_ns)}; not calibrated`;
  return `${timeText(budget.combined_ns)} (A ${timeText(budget.type_a_ns)}, B ${timeText(budget.type_b_ns)})`;
}

export function truthText(truth: NonNullable<LinkResult["truth"]>): string {
  return `${timeText(truth.rms_error_ns)} rms, ${truth.normalised_rms.toFixed(2)} σ`;
}

export function closureText({ mean_ns, uncertainty_ns }: ClosureSummary): string {
  return smallTimeText(mean_ns, uncertainty_ns);
}

export function directionText({ receiving, sending }: BandPhaseSummary): string {
  return `${receiving} hearing ${sending === receiving ? "its echo" : sending}`;
}

export function bandPhaseText({ estimated_deg: estimated, uncertainty_deg: uncertainty }: BandPhaseSummary): string {
  return estimated === null || uncertainty === null ? "not known" : `${plusMinus(estimated, uncertainty, 2)}°`;
}

/** The four that matter always, and the others where there are any. */
export function shownCounts(counts: SessionCounts): [string, number][] {
  const always = ["good", "flagged", "missed", "failed"];
  return Object.entries(counts).filter(([outcome, count]) => count > 0 || always.includes(outcome));
}

export function correctionLabel(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replace("_", " ");
}
