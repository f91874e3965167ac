export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function rms(values: number[]): number {
  return Math.sqrt(mean(values.map((value) => value * value)));
}

/** The relative standard error of the rms of that many Gaussian values. */
export function rmsUncertainty(count: number): number {
  return 1 / Math.sqrt(2 * count);
}
