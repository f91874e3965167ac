import { combined, dot, multiplied, total, zeros } from "./vectors.js";

/** Values at times. The weights are inverse variances, or a mask. */
export interface Samples {
  times: Float64Array;
  values: Float64Array;
  weights: Float64Array;
}

export interface Line {
  /** The weighted mean time, at which the line has the value `mean`. */
  centre: number;
  mean: number;
  slope: number;
  /** The sums of the weights, of the weighted squared times from the centre, and of the weighted squared residuals. */
  weight: number;
  spread: number;
  misfit: number;
  /** Each sample's weight, and that times its time from the centre and times its residual. */
  weights: Float64Array;
  levers: Float64Array;
  residuals: Float64Array;
}

/** Least squares. `slopeWeight` is the inverse variance of a prior belief that the slope is zero. */
export function fitLine({ times, values, weights }: Samples, slopeWeight = 0): Line {
  const weight = total(weights);
  const centre = dot(times, weights) / weight;
  const mean = dot(values, weights) / weight;
  const ones = zeros(times.length).fill(1);
  const fromCentre = combined(times, 1, ones, -centre);
  const fromMean = combined(values, 1, ones, -mean);
  const levers = multiplied(fromCentre, weights);
  const spread = dot(levers, fromCentre) + slopeWeight;
  const slope = dot(levers, fromMean) / spread;
  const residuals = multiplied(combined(fromMean, 1, fromCentre, -slope), weights);
  return { centre, mean, slope, weight, spread, misfit: dot(residuals, fromMean), weights, levers, residuals };
}

/** For each n, the step before value n that is fitted together with the line. */
export interface Steps {
  sizes: Float64Array;
  /** The inverse variance of each size. Times its square, that is what the step takes off the line's misfit. */
  informations: Float64Array;
}

export function fitSteps(line: Line): Steps {
  const steps = { sizes: zeros(line.weights.length), informations: zeros(line.weights.length) };
  let weight = 0;
  let lever = 0;
  let residual = 0;
  for (let n = 0; n < line.weights.length; n++) {
    const information = weight - (weight * weight) / line.weight - (lever * lever) / line.spread;
    steps.informations[n] = information;
    // Outside the values that have weight there is no step to fit, only rounding.
    steps.sizes[n] = information > 1e-12 * line.weight ? -residual / information : 0;
    weight += line.weights[n];
    lever += line.levers[n];
    residual += line.residuals[n];
  }
  return steps;
}
