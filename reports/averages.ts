export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function rms(values: number[]): number {
  return Math.sqrt(mean(values.map((value) => value * value)));
}

/** The sample standard deviation; undefined for fewer than two values. */
export function deviation(values: number[]): number | undefined {
  const middle = mean(values);
  const count = values.length;
  return count > 1 ? rms(values.map((value) => value - middle)) * Math.sqrt(count / (count - 1)) : undefined;
}

export function peakToPeak(values: number[]): number {
  return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
}
