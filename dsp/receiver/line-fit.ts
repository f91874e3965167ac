/** Values at times, each with the inverse of its variance or with any one weight. */
export interface Samples {
  times: number[];
  values: number[];
  weights?: number[];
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
}

/** Least squares. `slopeWeight` is the inverse variance of a prior belief that the slope is zero. */
export function fitLine({ times, values, weights }: Samples, slopeWeight = 0): Line {
  let weight = 0;
  let centre = 0;
  let mean = 0;
  for (let n = 0; n < times.length; n++) {
    const w = weights?.[n] ?? 1;
    weight += w;
    centre += w * times[n];
    mean += w * values[n];
  }
  centre /= weight;
  mean /= weight;
  let spread = slopeWeight;
  let moment = 0;
  let squares = 0;
  for (let n = 0; n < times.length; n++) {
    const w = weights?.[n] ?? 1;
    spread += w * (times[n] - centre) ** 2;
    moment += w * (times[n] - centre) * (values[n] - mean);
    squares += w * (values[n] - mean) ** 2;
  }
  const slope = moment / spread;
  return { centre, mean, slope, weight, spread, misfit: Math.max(0, squares - slope * moment) };
}

export interface Step {
  size: number;
  /** The variance of the size, for weights that are inverse variances. */
  variance: number;
  /** What remains of the line's misfit. */
  misfit: number;
}

/** For each n from 1, the step before value n that is fitted together with the line. Index 0 holds no step. */
export function fitSteps({ times, values, weights }: Samples, line: Line): Step[] {
  let weight = 0;
  let lever = 0;
  let residual = 0;
  return times.map((time, n) => {
    const information = weight - weight ** 2 / line.weight - lever ** 2 / line.spread;
    const size = information > 0 ? -residual / information : 0;
    const step = { size, variance: 1 / information, misfit: Math.max(0, line.misfit - size ** 2 * information) };
    const w = weights?.[n] ?? 1;
    weight += w;
    lever += w * (time - line.centre);
    residual += w * (values[n] - line.mean - line.slope * (time - line.centre));
    return step;
  });
}
