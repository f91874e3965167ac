import { sinc } from "../fir.js";
import type { SampleFormat } from "../samples.js";
import type { Window } from "./baseband.js";
import type { PeriodSeries } from "./code-fit.js";
import type { CodeLines } from "./code-lines.js";
import {
  type Complex,
  direction,
  minus,
  over,
  phasor,
  plus,
  power,
  scaled,
  TURN_RAD,
  times,
  timesConjugate,
  ZERO,
} from "./complex.js";
import { synthesise } from "./period-table.js";
import { samplerGain } from "./plan.js";
import { carrierGain, hasFewBits, inputRms, quantiserSlope } from "./quantiser.js";
import { powers, products, seriesOf, valueAt } from "./series.js";
import type { Tones } from "./tones.js";
import { meanWhere } from "./vectors.js";

/** Phases of one band against the other, over which the output is averaged. */
const BEATS = Array.from({ length: 6 }, (_, n) => phasor(n / 6));
const ROUNDS = 2;
/** Beyond this share of the input's power in two codes, too little noise is left for the model to hold. */
const MAX_SIGNAL_SHARE = 0.7;
/** What the correction leaves, as a share of the effect, from trials on the simulator. */
const LEFT = { least: 0.005, perRad: 0.12, beyondModel: 0.3, perToneShareSquared: 1 };

export interface Corrected {
  series: PeriodSeries;
  /** The likely size of what is left in the bands' phase difference. It repeats from second to second. */
  doubtRad: number;
}

/** Two codes in two bands: the first code's lower and upper band, then the second's. */
type Phasors = Complex[];

interface Mixer {
  gainAt(squared: number): number;
  /** Two magnitudes of the shaped chips that have their second and fourth moments. */
  levels: number[];
  /** Turns of the second code against the first that stand for its beat within a period. */
  spreads: Complex[];
}

function chipLevels(lines: CodeLines): number[] {
  const table = synthesise(lines, lines.length - 1, () => 1);
  const excess = table.reduce((sum, value) => sum + value ** 4, 0) / (table.length / 2) - 1;
  const swing = Math.sqrt(Math.max(0, Math.min(1, excess)));
  return [Math.sqrt(1 - swing), Math.sqrt(1 + swing)];
}

/** What the correlators find behind the quantiser, for these inputs: the mean over both codes' values and the beats. */
function mixedOutput([w1, w2, o1, o2]: Phasors, { gainAt, levels, spreads }: Mixer): Phasors {
  const sums = [ZERO, ZERO, ZERO, ZERO];
  for (const beat of BEATS) {
    const w = plus(w1, times(w2, beat));
    for (const spread of spreads) {
      const o = times(plus(o1, times(o2, beat)), spread);
      const [ww, oo, wo] = [power(w), power(o), 2 * timesConjugate(w, o).re];
      let [own, crossed, other] = [0, 0, 0];
      for (const a of levels) {
        for (const b of levels) {
          const alike = gainAt(a * a * ww + b * b * oo + a * b * wo);
          const opposed = gainAt(a * a * ww + b * b * oo - a * b * wo);
          own += a * a * (alike + opposed);
          crossed += a * b * (alike - opposed);
          other += b * b * (alike + opposed);
        }
      }
      const onFirst = plus(scaled(w, own), scaled(o, crossed));
      const onSecond = timesConjugate(plus(scaled(w, crossed), scaled(o, other)), spread);
      sums[0] = plus(sums[0], onFirst);
      sums[1] = plus(sums[1], timesConjugate(onFirst, beat));
      sums[2] = plus(sums[2], onSecond);
      sums[3] = plus(sums[3], timesConjugate(onSecond, beat));
    }
  }
  return sums.map((sum) => scaled(sum, 1 / (BEATS.length * spreads.length * 2 * levels.length ** 2)));
}

/** Finds the inputs that give each of a run of outputs, by iteration from the last solution. */
function unmixer(mixer: Mixer, linearGain: number): (output: Phasors) => Phasors {
  const linear = { re: 1 / linearGain, im: 0 };
  let ratios: Complex[] = [];
  return (output) => {
    let input = output.map((value, n) => times(value, ratios[n] ?? linear));
    for (let round = 0; round < ROUNDS; round++) {
      const made = mixedOutput(input, mixer);
      input = input.map((value, n) => plus(value, times(minus(output[n], made[n]), linear)));
    }
    ratios = output.map((value, n) => (power(value) > 0 ? over(input[n], value) : linear));
    return input;
  };
}

/** What the correction may leave, for an input of this rms in which the two codes have these shares of the power. */
export function mixingDoubtRad(
  format: Pick<SampleFormat, "bits">,
  rms: number,
  ownShare: number,
  otherShare: number,
  toneShare: number = 0,
): number {
  // The gain's fall with the other code's power is the size of the effect, to first order.
  const fall = quantiserSlope(format, 0, rms * Math.sqrt(1 + otherShare)) / quantiserSlope(format, 0, rms);
  const sizeRad = 2 * Math.abs(1 - fall);
  const left = ownShare + otherShare < MAX_SIGNAL_SHARE ? LEFT.least + LEFT.perRad * sizeRad : LEFT.beyondModel;
  // The model takes a tone for Gaussian noise, from which it departs as the square of its share.
  return sizeRad * (left + LEFT.perToneShareSquared * toneShare ** 2);
}

/** For each band and period, the turn that takes one other code's mixing off the series, and what it may leave. */
function pairCorrection(
  window: Window,
  series: PeriodSeries,
  other: PeriodSeries,
  levels: number[],
  tonePower: number,
): { turns: Complex[][]; doubtRad: number } {
  const { plan, gain, countedShare, oneChannel } = window;
  const { periodS, firstS, usable } = series;
  const rms = inputRms(plan.format, countedShare);
  const linearGain = quantiserSlope(plan.format, 0, rms);
  const scales = plan.tunedHz.map((tunedHz) => samplerGain(plan, tunedHz) / gain);
  const shareOf = (code: PeriodSeries): number => {
    const squares = code.bands.map(({ prompts }, b) => scales[b] ** 2 * meanWhere(powers(prompts), code.usable));
    return (squares[0] + squares[1]) / (oneChannel ? 2 : 4) / (linearGain * rms) ** 2 || 0;
  };
  const signalShare = Math.min(shareOf(series) + shareOf(other), MAX_SIGNAL_SHARE);

  const apartHz = other.offsetHz - series.offsetHz;
  const spreadTurns = Math.acos(sinc(2 * apartHz * periodS)) / 2 / TURN_RAD;
  const spreads = spreadTurns < 0.01 ? [phasor(0)] : [phasor(spreadTurns), phasor(-spreadTurns)];
  const mixer = { gainAt: carrierGain(plan.format, rms * Math.sqrt(1 - signalShare)), levels, spreads };
  const unmix = [unmixer(mixer, linearGain), unmixer(mixer, linearGain)];
  const shift = Math.round((firstS - other.firstS) / periodS);
  const turns = Array.from(usable, (_, n): Complex[] => {
    const near = Math.max(0, Math.min(other.usable.length - 1, n + shift));
    const apart = phasor(apartHz * (firstS + n * periodS));
    const [w1, w2] = series.bands.map(({ prompts }, b) => scaled(valueAt(prompts, n), scales[b]));
    const [o1, o2] = other.bands.map(({ prompts }, b) => scaled(times(valueAt(prompts, near), apart), scales[b]));
    const input = oneChannel
      ? unmix[0]([w1, w2, o1, o2])
      : [unmix[0]([w1, ZERO, o1, ZERO])[0], unmix[1]([w2, ZERO, o2, ZERO])[0]];
    return [w1, w2].map((output, b) => direction(timesConjugate(input[b], output)));
  });

  const toneShare = tonePower / (oneChannel ? 2 : 4) / (gain * linearGain * rms) ** 2 || 0;
  return { turns, doubtRad: mixingDoubtRad(plan.format, rms, shareOf(series), shareOf(other), toneShare) };
}

/**
 * Takes out what a coarse quantiser mixes from the other codes onto the phases of each code's two bands. Left in, an
 * echo as strong as the wanted signal moves a 1-bit delay by hundreds of picoseconds.
 */
export function withoutIntermodulation(
  window: Window,
  codes: PeriodSeries[],
  lines: CodeLines,
  tones: Tones,
): Corrected[] {
  if (!hasFewBits(window.plan.format) || window.bands.length < 2 || codes.length < 2) {
    return codes.map((series) => ({ series, doubtRad: 0 }));
  }
  const levels = chipLevels(lines);
  const tonePower = tones.power();
  return codes.map((series) => {
    const pairs = codes
      .filter((other) => other !== series && other.usable.length > 0)
      .map((other) => pairCorrection(window, series, other, levels, tonePower));
    const bands = series.bands.map((band, b) => ({
      ...band,
      prompts: pairs.reduce(
        (prompts, { turns }) => products(prompts, seriesOf(turns.map((turn) => turn[b]))),
        band.prompts,
      ),
    }));
    return { series: { ...series, bands }, doubtRad: Math.hypot(...pairs.map(({ doubtRad }) => doubtRad)) };
  });
}
