import { DAY_S } from "../../schemas/time.js";
import { fitTrack, type LinearFit, polynomialBasis } from "./least-squares.js";
import { DEFAULT_ALPHA, MIN_IDENTIFIED_POINTS } from "./noise.js";
import { fitNoiseModel, type NoiseModel, varianceOf } from "./noise-model.js";
import { trackOf } from "./track.js";
import type { Noise, NoiseOptions, Track } from "./types.js";

export interface FrequencyOffset extends Noise {
  /** Fractional; positive if the phase grows. */
  offset: number;
  /** 1σ, under the noise `alpha` that rules the record's longest times. */
  uncertainty: number;
  method: "least-squares" | "end-points";
}

export interface DailyTerm {
  /** Of the 24-hour sinusoid: half of its peak to peak. */
  amplitudeS: number;
  /** 1σ. An amplitude under about 2.5 times this is what noise alone gives. */
  uncertaintyS: number;
  /** The UTC second of the day at which it peaks, if the start is known. */
  peakSod?: number;
}

export interface Trend {
  /** Absent with fewer than three points. */
  frequency?: FrequencyOffset;
  /** Absent unless the record covers two days, and samples enough times of day. */
  daily?: DailyTerm;
}

export interface TrendOptions extends NoiseOptions {
  tau0S: number;
  /** The time of the first element; it may have a fraction. */
  startUnixS?: number;
}

const MIN_DAILY_POINTS = 8;
/** Sampling that leaves a daily coefficient this many times less certain than even sampling would is of no use. */
const MAX_DAILY_DILUTION = 5;

/** The frequency offset and the daily term of phase in seconds on a uniform grid, with NaN in the gaps. */
export function trendOf(phaseS: ArrayLike<number>, options: TrendOptions): Trend {
  const { tau0S, startUnixS } = options;
  const track = trackOf(phaseS);
  const line = polynomialBasis(track.phaseS.length, 1);
  const withDaily = fitWithDaily(track, line, tau0S);
  const fit = withDaily ?? (track.present >= 3 ? fitTrack(track, line) : undefined);
  if (!fit) return {};

  const squaresS2 = fit.residuals.levelledS.reduce((sum, residual) => sum + residual * residual, 0);
  const scatterS2 = squaresS2 / (track.present - fit.coefficients.length);
  const { model, alphaFrom } = noiseOf(fit.residuals, scatterS2, options);
  const frequency = { ...frequencyOf(track, fit, model, tau0S), alpha: model.alpha, alphaFrom };
  if (!withDaily) return { frequency };

  const [cosine, sine] = fit.coefficients.slice(2);
  const daily: DailyTerm = {
    amplitudeS: Math.hypot(cosine, sine),
    uncertaintyS: Math.sqrt((varianceOf(fit.weightsOf(2), model) + varianceOf(fit.weightsOf(3), model)) / 2),
  };
  if (startUnixS !== undefined) {
    const peakUnixS = startUnixS + track.skipped * tau0S + (Math.atan2(sine, cosine) / (2 * Math.PI)) * DAY_S;
    daily.peakSod = Math.round(peakUnixS) % DAY_S;
  }
  return { frequency, daily };
}

/** Fitted together, so that neither the line nor the sinusoid leaks into the other. */
function fitWithDaily(track: Track, line: Float64Array[], tau0S: number): LinearFit | undefined {
  const { levelledS, present } = track;
  if (levelledS.length * tau0S < 2 * DAY_S || tau0S > DAY_S / 3 || present < MIN_DAILY_POINTS) return undefined;
  const stepRad = (2 * Math.PI * tau0S) / DAY_S;
  const [cosines, sines] = [new Float64Array(levelledS.length), new Float64Array(levelledS.length)];
  for (let i = 0; i < levelledS.length; i++) {
    cosines[i] = Math.cos(stepRad * i);
    sines[i] = Math.sin(stepRad * i);
  }
  const fit = fitTrack(track, [...line, cosines, sines]);
  return fit?.unitVariances.slice(2).every((variance) => (variance * present) / 2 < MAX_DAILY_DILUTION ** 2)
    ? fit
    : undefined;
}

function noiseOf(
  residuals: Track,
  scatterS2: number,
  options: NoiseOptions,
): { model: NoiseModel; alphaFrom: Noise["alphaFrom"] } {
  const short = residuals.present < MIN_IDENTIFIED_POINTS;
  const only = options.alpha ?? (short ? (options.assumedAlpha ?? DEFAULT_ALPHA) : undefined);
  const model = fitNoiseModel(residuals, only);
  const white: NoiseModel = { alpha: 2, whiteS2: scatterS2, redS2: 0 };
  if (!model) return { model: white, alphaFrom: options.alpha === 2 ? "given" : "assumed" };
  // For white noise the residuals themselves give the level best.
  return {
    model: model.alpha === 2 ? white : model,
    alphaFrom: options.alpha !== undefined ? "given" : short ? "assumed" : "data",
  };
}

/** A fitted line is best for phase noise, and the line through the ends for frequency noise. */
function frequencyOf(
  { phaseS }: Track,
  fit: LinearFit,
  { alpha, whiteS2, redS2 }: NoiseModel,
  tau0S: number,
): Omit<FrequencyOffset, keyof Noise> {
  const steps = phaseS.length - 1;
  // Flicker and random-walk FM have no mean frequency to converge on: theirs is the Allan variance at the record's length.
  const wanderS2 = alpha >= 0 ? 0 : redS2 * (alpha === -1 ? (2 * Math.LN2) / Math.PI : steps / 3);
  const model = { alpha, whiteS2, redS2: alpha >= 0 ? redS2 : 0 };
  // Variances of the slope in one step. The fitted coefficient spans half of the record.
  const fittedS2 = varianceOf(fit.weightsOf(1), model) / (steps / 2) ** 2 + wanderS2;
  const endsS2 = (2 * whiteS2) / steps ** 2 + model.redS2 / steps + wanderS2;
  const byEnds = alpha <= 0 && endsS2 < fittedS2;
  const riseS =
    phaseS[steps] -
    phaseS[0] +
    2 * fit.coefficients[1] +
    (byEnds ? fit.residuals.levelledS[steps] - fit.residuals.levelledS[0] : 0);
  return {
    offset: riseS / (steps * tau0S),
    uncertainty: Math.sqrt(byEnds ? endsS2 : fittedS2) / tau0S,
    method: byEnds ? "end-points" : "least-squares",
  };
}
