/** Values on each side of the first zero that judge it. */
const NEIGHBOURS = 500;

/** A true zero lies among small values, or is one of few levels. */
function looksLikeGap(values: Float64Array, zero: number): boolean {
  const others = values
    .subarray(Math.max(0, zero - NEIGHBOURS), zero + NEIGHBOURS)
    .filter((value) => Math.abs(value) > 0);
  const stepsOf = (series: Float64Array): Float64Array =>
    series
      .subarray(1)
      .map((value, i) => Math.abs(value - series[i]))
      .filter((step) => step > 0)
      .sort();
  const steps = stepsOf(others);
  const [finestStep] = stepsOf(others.toSorted());
  const nearest = Math.min(...others.map(Math.abs));
  return nearest > Math.min(100 * finestStep, 3 * steps[steps.length >> 1]);
}

/** Puts NaN for `gapValue`; without one, warns of zeros that may be gaps. */
export function markGaps(
  values: Float64Array,
  gapValue: number | undefined,
  kind: "phase" | "frequency",
  warnings: string[],
): void {
  // Stable32 takes a zero at either end of a phase record for a value.
  const inner = kind === "phase" && !gapValue ? values.subarray(1, -1) : values;
  if (gapValue !== undefined) {
    for (let i = 0; i < inner.length; i++) if (inner[i] === gapValue) inner[i] = Number.NaN;
  } else if (inner.includes(0) && looksLikeGap(values, inner.indexOf(0))) {
    warnings.push(
      "the record holds exact zeros, taken as values; if they mark gaps, as in Stable32, give --gap-value 0",
    );
  }
}
