/** The relative standard error of the rms of that many Gaussian values. */
export function rmsUncertainty(count: number): number {
  return 1 / Math.sqrt(2 * count);
}
