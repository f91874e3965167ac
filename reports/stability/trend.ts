import { DAY_S } from "../../schemas/time.js";
import { fitTrack, type LinearFit, polynomialBasis } from "./least-squares.js";
import { DEFAULT_ALPHA, MIN_IDENTIFIED_POINTS } from "./noise.js";
import {
  certainNoise,
  fitNoise,
  type NoiseFit,
  type NoiseModel,
  type RemovedSinusoid,
  uncertaintyOf,
  varianceOf,
} from "./noise-model.js";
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

  const scatterS2 = fit.squaresS2 / (track.present - fit.coefficients.length);
  const removed = withDaily && removedBy(withDaily, tau0S);
  const { noise, alphaFrom } = noiseOf(fit.residuals, scatterS2, options, removed);
  const frequency = { ...frequencyOf(track, fit, noise, tau0S), alpha: noise.best.alpha, alphaFrom };
  if (!removed) return { frequency };

  const [cosine, sine] = fit.coefficients.slice(2);
  const daily: DailyTerm = {
    amplitudeS: Math.hypot(cosine, sine),
    uncertaintyS: uncertaintyOf(noise, removed.varianceUnder),
  };
  if (startUnixS !== undefined) {
    const peakUnixS = startUnixS + track.skipped * tau0S + (Math.atan2(sine, cosine) / (2 * Math.PI)) * DAY_S;
    daily.peakSod = Math.round(peakUnixS) % DAY_S;
  }
  return { frequency, daily };
}

function dailyStepRad(tau0S: number): number {
  return (2 * Math.PI * tau0S) / DAY_S;
}

function removedBy(withDaily: LinearFit, tau0S: number): RemovedSinusoid {
  const [ofCosine, ofSine] = [2, 3].map((k) => varianceOf(withDaily.weightsOf(k)));
  return { stepRad: dailyStepRad(tau0S), varianceUnder: (model) => (ofCosine(model) + ofSine(model)) / 2 };
}

/** Fitted together, so that neither the line nor the sinusoid leaks into the other. */
function fitWithDaily(track: Track, line: Float64Array[], tau0S: number): LinearFit | undefined {
  const { levelledS, present } = track;
  if (levelledS.length * tau0S < 2 * DAY_S || tau0S > DAY_S / 3 || present < MIN_DAILY_POINTS) return undefined;
  const stepRad = dailyStepRad(tau0S);
  const [cosines, sines] = [new Float64Array(levelledS.length), new Float64Array(levelledS.length)];
  const [stepCosine, stepSine] = [Math.cos(stepRad), Math.sin(stepRad)];
  cosines[0] = 1;
  for (let i = 1; i < levelledS.length; i++) {
    cosines[i] = cosines[i - 1] * stepCosine - sines[i - 1] * stepSine;
    sines[i] = sines[i - 1] * stepCosine + cosines[i - 1] * stepSine;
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
  removed?: RemovedSinusoid,
): { noise: NoiseFit; alphaFrom: Noise["alphaFrom"] } {
  const short = residuals.present < MIN_IDENTIFIED_POINTS;
  const only = options.alpha ?? (short ? (options.assumedAlpha ?? DEFAULT_ALPHA) : undefined);
  // For white noise the residuals themselves give the level best.
  const white = certainNoise({ alpha: 2, whiteS2: scatterS2, redS2: 0 });
  const noise = only === 2 ? white : fitNoise(residuals, only, removed);
  if (!noise) return { noise: white, alphaFrom: "assumed" };
  return { noise, alphaFrom: options.alpha !== undefined ? "given" : short ? "assumed" : "data" };
}

/** A fitted line is best for phase noise, and the line through the ends for frequency noise. */
function frequencyOf(
  { phaseS }: Track,
  fit: LinearFit,
  noise: NoiseFit,
  tau0S: number,
): Omit<FrequencyOffset, keyof Noise> {
  const steps = phaseS.length - 1;
  // Flicker and random-walk FM have no mean frequency to converge on: theirs is how far it strays from that at the start.
  const wanderS2 = ({ alpha, redS2 }: NoiseModel): number =>
    alpha >= 0 ? 0 : redS2 * (alpha === -1 ? 2 / Math.PI : steps / 3);
  const steady = (model: NoiseModel): NoiseModel => (model.alpha >= 0 ? model : { ...model, redS2: 0 });
  // Variances of the slope in one step. The fitted coefficient spans half of the record.
  const ofSlope = varianceOf(fit.weightsOf(1));
  const fittedS2 = (model: NoiseModel): number => ofSlope(steady(model)) / (steps / 2) ** 2 + wanderS2(model);
  const endsS2 = (model: NoiseModel): number => {
    const { whiteS2, alpha, redS2 } = steady(model);
    // The variance of a difference of flicker PM grows as the logarithm of its span.
    const riseS2 = redS2 * (alpha === 1 ? 4 / Math.PI + (2 / Math.PI) * Math.log(steps) : steps);
    return (2 * whiteS2 + riseS2) / steps ** 2 + wanderS2(model);
  };
  const byEnds = noise.best.alpha <= 0 && endsS2(noise.best) < fittedS2(noise.best);
  const riseS =
    phaseS[steps] -
    phaseS[0] +
    2 * fit.coefficients[1] +
    (byEnds ? fit.residuals.levelledS[steps] - fit.residuals.levelledS[0] : 0);
  return {
    offset: riseS / (steps * tau0S),
    uncertainty: uncertaintyOf(noise, byEnds ? endsS2 : fittedS2) / tau0S,
    method: byEnds ? "end-points" : "least-squares",
  };
}
