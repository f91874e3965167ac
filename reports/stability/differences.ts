// Sums of squared phase differences at the averaging factor m. Equation numbers are those of NIST SP 1065.
// A term that touches a gap is left out, which biases nothing.
import type { Tally, Track } from "./types.js";

/** For the overlapping Allan variance (eq. 11). */
export function secondDifferences({ levelledS: x, mask }: Track, m: number): Tally {
  let sum = 0;
  let terms = 0;
  for (let i = 2 * m; i < x.length; i++) {
    const term = x[i] - 2 * x[i - m] + x[i - 2 * m];
    const whole = mask[i] & mask[i - m] & mask[i - 2 * m];
    sum += whole * term * term;
    terms += whole;
  }
  return { sum, terms };
}

/** For the overlapping Hadamard variance (eq. 20). */
export function thirdDifferences({ levelledS: x, mask }: Track, m: number): Tally {
  let sum = 0;
  let terms = 0;
  for (let i = 3 * m; i < x.length; i++) {
    const term = x[i] - 3 * (x[i - m] - x[i - 2 * m]) - x[i - 3 * m];
    const whole = mask[i] & mask[i - m] & mask[i - 2 * m] & mask[i - 3 * m];
    sum += whole * term * term;
    terms += whole;
  }
  return { sum, terms };
}

/** What the total variance (eq. 25) adds to the Allan variance, by reflecting over 2m points through their ends. */
export function reflectedDifferences({ levelledS: x, mask }: Track, m: number): Tally {
  const last = x.length - 1;
  const tally = { sum: 0, terms: 0 };

  const add = (end: number, mirrored: number, middle: number, far: number): void => {
    const term = 2 * x[end] - x[mirrored] - 2 * x[middle] + x[far];
    const whole = mask[mirrored] & mask[middle] & mask[far];
    tally.sum += whole * term * term;
    tally.terms += whole;
  };
  for (let i = 1; i < m; i++) {
    add(0, m - i, i, i + m);
    add(last, last - m + i, last - i, last - i - m);
  }
  return tally;
}

/** For the modified Allan variance (eq. 14) of a record without gaps: second differences of means of m points. */
export function averagedDifferences(x: Float64Array, m: number): Tally {
  const terms = x.length - 3 * m + 1;
  if (terms < 1) return { sum: 0, terms: 0 };
  let window = 0;
  for (let i = 0; i < m; i++) window += x[i + 2 * m] - 2 * x[i + m] + x[i];
  let sum = window * window;
  for (let i = 3 * m; i < x.length; i++) {
    window += x[i] - 3 * (x[i - m] - x[i - 2 * m]) - x[i - 3 * m];
    sum += window * window;
  }
  return { sum: sum / (m * m), terms };
}
