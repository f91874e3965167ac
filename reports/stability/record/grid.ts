import { InputError } from "../../../schemas/errors.js";
import { LIMITS } from "../../../schemas/limits.js";
import { formatQuantity } from "../../../schemas/units.js";

/** Values as they came, in the file's order. */
export interface TaggedValues {
  /** From any origin nearby. */
  timesS: Float64Array;
  values: Float64Array;
  /** What the tags' last digit is worth, where it cannot spell the grid exactly. */
  resolutionS: number;
  /** FILE:LINE of an element. */
  placeOf(index: number): string;
}

export interface GridOptions {
  /** Default: the tags' usual step. */
  tau0S?: number;
  /** Move each tag to the nearest step, however far. */
  snap?: boolean;
}

/** As a part of the step. */
const MAX_JITTER = 0.1;
const EXACT_S = 1e-6;
const SAMPLED_INTERVALS = 5000;

const timeText = (valueS: number): string => formatQuantity(valueS, "s", 6);

/** A value for each step from the earliest tag, NaN where there is none. Whatever is moved or dropped is in `warnings`. */
export function placeOnGrid(
  tagged: TaggedValues,
  options: GridOptions,
  warnings: string[],
): { values: Float64Array; tau0S: number; startS: number } {
  const { timesS, values, placeOf } = tagged;
  const backwards = timesS.findIndex((timeS, i) => i > 0 && timeS < timesS[i - 1]);
  if (backwards > 0)
    warnings.push(`${placeOf(backwards)} is earlier than the row before it; the rows were put in order of time`);
  const sortedS = backwards > 0 ? timesS.toSorted() : timesS;
  const startS = sortedS[0];
  const tau0S = options.tau0S ?? usualStepS(sortedS, tagged);
  const steps = Math.round((sortedS[sortedS.length - 1] - startS) / tau0S);
  if (steps >= LIMITS.gridSteps) {
    const [first, last] = [startS, sortedS[sortedS.length - 1]].map((timeS) => placeOf(timesS.indexOf(timeS)));
    throw new InputError(
      `From ${first} to ${last} there are over ${LIMITS.gridSteps} steps of ${timeText(tau0S)}, which is the limit. Check those two tags, and --tau0.`,
    );
  }

  const grid = new Float64Array(steps + 1).fill(Number.NaN);
  const slotOf = (timeS: number): number => Math.round((timeS - startS) / tau0S);
  const roundingS = Math.max(EXACT_S, tagged.resolutionS);
  const toleranceS = options.snap ? tau0S : Math.max(MAX_JITTER * tau0S, Math.min(roundingS, 0.45 * tau0S));
  const moved = { count: 0, worst: 0, worstS: 0 };
  const repeats = { count: 0, first: 0 };
  for (let i = 0; i < timesS.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const slot = slotOf(timesS[i]);
    const offS = Math.abs(timesS[i] - startS - slot * tau0S);
    if (offS > toleranceS)
      throw new InputError(
        `${placeOf(i)} is ${timeText(offS)} off the grid of ${timeText(tau0S)} that starts at ${placeOf(timesS.indexOf(startS))}.\n  Correct the tag, give the step with --tau0, or move each tag to the nearest step with --snap.`,
      );
    if (offS > roundingS || offS > 0.45 * tau0S) moved.count++;
    if (offS > moved.worstS) Object.assign(moved, { worst: i, worstS: offS });
    if (Number.isNaN(grid[slot])) {
      grid[slot] = values[i];
      continue;
    }
    const earlier = timesS.findIndex((timeS, k) => slotOf(timeS) === slot && !Number.isNaN(values[k]));
    if (timesS[earlier] !== timesS[i])
      throw new InputError(
        `${placeOf(earlier)} and ${placeOf(i)} fall on the same step of ${timeText(tau0S)}. Give a shorter --tau0, or remove one.`,
      );
    if (grid[slot] !== values[i])
      throw new InputError(
        `${placeOf(earlier)} and ${placeOf(i)} give different values for the same time. Remove one.`,
      );
    if (repeats.count++ === 0) repeats.first = i;
  }
  if (options.tau0S !== undefined && steps >= 2 * (timesS.length - 1))
    warnings.push(`half or more of the steps of ${timeText(tau0S)} have no row; check --tau0 against the tags`);
  if (moved.count > 0)
    warnings.push(
      `${moved.count} of the tags were moved onto the grid of ${timeText(tau0S)}, by up to ${timeText(moved.worstS)} (${placeOf(moved.worst)})`,
    );
  if (repeats.count > 0)
    warnings.push(
      `${repeats.count} of the rows repeat an earlier one and were dropped, the first at ${placeOf(repeats.first)}`,
    );
  return { values: grid, tau0S, startS };
}

/** The shortest interval that is common, refined over the whole record, and then rounded as far as the tags allow. */
function usualStepS(sortedS: Float64Array, { placeOf }: TaggedValues): number {
  const sample: number[] = [];
  const stride = Math.ceil(sortedS.length / SAMPLED_INTERVALS) | 1;
  for (let i = 1; i < sortedS.length; i += stride)
    if (sortedS[i] > sortedS[i - 1]) sample.push(sortedS[i] - sortedS[i - 1]);
  if (sample.length === 0)
    throw new InputError(
      `${placeOf(0)}: the time tags do not advance. If this column holds no time, give --time-column none.`,
    );
  sample.sort((a, b) => a - b);
  // One stray tag makes two short intervals, which must not set the step.
  const shortS = sample[Math.min((sample.length - 1) >> 1, Math.max(2, Math.floor(sample.length / 10)))];
  const like = sample.filter((intervalS) => intervalS >= shortS / 1.5 && intervalS <= shortS * 1.5);
  const roughS = like[like.length >> 1];

  let spanS = 0;
  let steps = 0;
  let jitterS = EXACT_S;
  for (let i = 1; i < sortedS.length; i++) {
    const intervalS = sortedS[i] - sortedS[i - 1];
    // The estimate sharpens as it goes, so that it can count the steps in a long gap.
    const stepS = steps >= 10 ? spanS / steps : roughS;
    const count = Math.round(intervalS / stepS);
    const errorS = Math.abs(intervalS - count * stepS);
    if (count === 0 || count > 10 + steps || errorS > 2 * MAX_JITTER * stepS) continue;
    spanS += intervalS;
    steps += count;
    jitterS = Math.max(jitterS, errorS);
  }
  for (let digits = 1; digits < 15; digits++) {
    const roundS = Number((spanS / steps).toPrecision(digits));
    if (Math.abs(roundS * steps - spanS) <= 2 * jitterS) return roundS;
  }
  return spanS / steps;
}
