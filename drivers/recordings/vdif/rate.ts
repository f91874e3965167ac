import { InputError } from "../../../schemas/errors.js";
import { formatQuantity } from "../../../schemas/units.js";
import type { DamageLog } from "../damage.js";
import { contradiction, GIVE_RATE } from "../declared.js";
import type { VdifHeader } from "./header.js";
import type { Survey } from "./survey.js";

const inWords = (rateHz: number): string => formatQuantity(rateHz, "sps", 15);

/** For real samples EDV 3 states half the rate. Writers of EDV 1 do it either way. */
function statedRatesHz({ statedRateHz, complex, edv }: VdifHeader): number[] {
  if (statedRateHz === 0) return [];
  if (complex) return [statedRateHz];
  return edv === 3 ? [2 * statedRateHz] : [2 * statedRateHz, statedRateHz];
}

/** The frames in a second, and whether two seconds agree on it. Nothing if no second's end was seen. */
function countOf({ frameCounts }: Survey): { frames: number; sure: boolean } | undefined {
  const sorted = frameCounts.toSorted((a, b) => b - a);
  const agreed = sorted.find((count, n) => count === sorted[n + 1]);
  return sorted.length === 0 ? undefined : { frames: agreed ?? sorted[0], sure: agreed !== undefined };
}

function fitsFrameNumbers(framesPerSecond: number, survey: Survey): boolean {
  if (!Number.isInteger(framesPerSecond)) return false;
  const count = countOf(survey);
  if (!count) return framesPerSecond > survey.highestFrame;
  if (count.sure || framesPerSecond === count.frames) return framesPerSecond === count.frames;
  // The last frames of a second may have been lost, but hardly an exact half of it.
  return framesPerSecond > count.frames && framesPerSecond % count.frames !== 0;
}

/** The rate that the header, the declared rate and the frame numbers all allow. */
export function rateOf(
  survey: Survey,
  samplesPerFrame: number,
  declaredHz: number | undefined,
  log: DamageLog,
): number {
  const stated = statedRatesHz(survey.first);
  if (declaredHz !== undefined && stated.length > 0 && !stated.includes(declaredHz)) {
    throw contradiction("sample rate", inWords(stated[0]), inWords(declaredHz));
  }
  const candidates = declaredHz === undefined ? stated : [declaredHz];
  const count = countOf(survey);
  if (candidates.length === 0) {
    if (!count) {
      throw new InputError(`its VDIF headers hold no sample rate, and no second ends to count frames by. ${GIVE_RATE}`);
    }
    const countedHz = count.frames * samplesPerFrame;
    if (!count.sure) {
      log.warn(`The rate of ${inWords(countedHz)} rests on the last frame number of a single second. ${GIVE_RATE}.`);
    }
    return countedHz;
  }
  const fitting = candidates.filter((rateHz) => fitsFrameNumbers(rateHz / samplesPerFrame, survey));
  if (fitting.length === 0) {
    throw new InputError(
      `a rate of ${inWords(candidates[0])} does not fit its VDIF frames: a second has ` +
        `${count?.frames ?? `a whole number, at least ${survey.highestFrame + 1},`} of ${samplesPerFrame} samples each`,
    );
  }
  if (fitting.length > 1) {
    throw new InputError(`its VDIF headers (EDV 1) may mean ${fitting.map(inWords).join(" or ")}. ${GIVE_RATE}`);
  }
  return fitting[0];
}
