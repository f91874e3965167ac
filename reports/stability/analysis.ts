import type { ClockRecord } from "./record/read.js";
import { type StabilityOptions, stabilityOf } from "./stability.js";
import { type Trend, trendOf } from "./trend.js";
import type { Stability } from "./types.js";

export interface Analysis extends Trend {
  stability: Stability;
  /** Absent for frequency with gaps, across which the phase is unknown. */
  phaseS?: Float64Array;
}

type Series = Pick<ClockRecord, "kind" | "values" | "tau0S" | "startUnixS">;

/** The stability, frequency offset and daily term of a record of phase or of frequency. */
export function analyseRecord(
  record: Series,
  options: Omit<StabilityOptions, "tau0S" | "removedFrequency"> = {},
): Analysis {
  const { kind, values, tau0S, startUnixS } = record;
  const settings = { ...options, tau0S, startUnixS };
  if (kind === "phase")
    return { stability: stabilityOf([values], settings), ...trendOf(values, settings), phaseS: values };

  const skipped = Math.max(0, values.findIndex(Number.isFinite));
  const frequencies = values.subarray(skipped, values.findLastIndex(Number.isFinite) + 1);
  const { phaseS, mean, stretches, present } = integrate(frequencies, tau0S);
  const stability = stabilityOf(stretches, { ...settings, removedFrequency: mean });
  const trend = trendOf(phaseS, {
    ...settings,
    startUnixS: startUnixS === undefined ? undefined : startUnixS + skipped * tau0S,
  });
  // A gap adds nothing to this phase, which thins both the noise and the data that average it.
  const fill = present / frequencies.length;
  const frequency = trend.frequency && {
    ...trend.frequency,
    offset: mean + trend.frequency.offset,
    uncertainty: trend.frequency.uncertainty / fill,
  };
  if (fill < 1) return { stability, frequency };
  const wholeS = new Float64Array(skipped + phaseS.length).fill(Number.NaN);
  for (let i = 0; i < phaseS.length; i++) wholeS[skipped + i] = phaseS[i] + mean * tau0S * i;
  return { stability, frequency, daily: trend.daily, phaseS: wholeS };
}

/** Less the mean frequency, which would otherwise swallow the fluctuations' digits. Each gap ends a stretch. */
function integrate(
  frequencies: Float64Array,
  tau0S: number,
): { phaseS: Float64Array; mean: number; stretches: Float64Array[]; present: number } {
  let excess = 0;
  let present = 0;
  for (let i = 0; i < frequencies.length; i++) {
    if (Number.isNaN(frequencies[i])) continue;
    excess += frequencies[i] - frequencies[0];
    present++;
  }
  const mean = frequencies[0] + excess / present;
  const phaseS = new Float64Array(frequencies.length + 1);
  const stretches: Float64Array[] = [];
  let start = 0;
  for (let i = 0; i < frequencies.length; i++) {
    const gap = Number.isNaN(frequencies[i]);
    phaseS[i + 1] = gap ? phaseS[i] : phaseS[i] + (frequencies[i] - mean) * tau0S;
    if (!gap) continue;
    if (i > start) stretches.push(phaseS.subarray(start, i + 1));
    start = i + 1;
  }
  stretches.push(phaseS.subarray(start));
  return { phaseS, mean, stretches, present };
}
