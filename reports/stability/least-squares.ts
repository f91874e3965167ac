import type { Track } from "./types.js";

export interface LinearFit {
  coefficients: number[];
  /** Each coefficient's variance, for white noise of variance 1. */
  unitVariances: number[];
  residuals: Track;
  /** The sum of their squares. */
  squaresS2: number;
  /** Coefficient k is the sum of the values times these weights, which are 0 in the gaps. */
  weightsOf(k: number): Float64Array;
}

/** A basis function that the others explain to within this part of its square is not determined by the data. */
const MIN_INDEPENDENT_PART = 1e-3;

/** Fits the levelled phase. Undefined if its values cannot tell the basis functions apart. */
export function fitTrack(track: Track, basis: Float64Array[]): LinearFit | undefined {
  const { levelledS: values, mask } = track;
  // With zeros in the gaps, the sums below need no mask.
  const columns = track.present === mask.length ? basis : basis.map((column) => masked(column, mask));
  const normal = columns.map((a, row) => columns.slice(0, row + 1).map((b) => dot(a, b)));
  const inverse = invert(normal.map((_, row) => normal.map((_, column) => normal[row][column] ?? normal[column][row])));
  if (!inverse) return undefined;
  const projections = columns.map((column) => dot(column, values));
  const coefficients = inverse.map((row) => row.reduce((sum, weight, k) => sum + weight * projections[k], 0));
  const residualsS = columns.reduce((sum, column, k) => addTo(sum, column, -coefficients[k]), values.slice());
  return {
    coefficients,
    residuals: { ...track, levelledS: residualsS },
    squaresS2: dot(residualsS, residualsS),
    weightsOf: (row) =>
      columns.reduce((sum, column, k) => addTo(sum, column, inverse[row][k]), new Float64Array(values.length)),
    unitVariances: inverse.map((row, k) => row[k]),
  };
}

function masked(column: Float64Array, mask: Uint8Array): Float64Array {
  const kept = new Float64Array(column.length);
  for (let i = 0; i < kept.length; i++) kept[i] = column[i] * mask[i];
  return kept;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function addTo(sum: Float64Array, column: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < sum.length; i++) sum[i] += factor * column[i];
  return sum;
}

/** 1, u, u² and so on, with u running from -1 to 1. */
export function polynomialBasis(length: number, degree: number): Float64Array[] {
  const basis = [new Float64Array(length).fill(1)];
  while (basis.length <= degree) {
    const next = basis[basis.length - 1].slice();
    for (let i = 0; i < length; i++) next[i] *= (2 * i) / (length - 1) - 1;
    basis.push(next);
  }
  return basis;
}

/** Gauss-Jordan elimination; a normal matrix needs no pivoting. */
function invert(matrix: number[][]): number[][] | undefined {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, k) => (k === i ? 1 : 0))]);
  for (let i = 0; i < size; i++) {
    const pivot = rows[i][i];
    if (!(pivot > MIN_INDEPENDENT_PART * matrix[i][i])) return undefined;
    rows[i] = rows[i].map((value) => value / pivot);
    for (let k = 0; k < size; k++) if (k !== i) rows[k] = rows[k].map((value, j, row) => value - row[i] * rows[i][j]);
  }
  return rows.map((row) => row.slice(size));
}
