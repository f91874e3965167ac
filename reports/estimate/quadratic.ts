/** A least-squares quadratic, y = c0 + c1·u + c2·u² with u = t - `centerS`. */
export interface Quadratic {
  centerS: number;
  coefficients: [number, number, number];
  /** Inverse of the normal matrix: its 00, 01, 02, 11, 12 and 22 elements. */
  inverse: [number, number, number, number, number, number];
}

/** Needs three distinct times. */
export function fitQuadratic(timesS: number[], values: number[]): Quadratic {
  const count = timesS.length;
  const centerS = (timesS[0] + timesS[count - 1]) / 2;
  // Picoseconds on a quarter of a second would drown in the rounding of the sums.
  const base = values[count >> 1];
  let [s1, s2, s3, s4, y0, y1, y2] = [0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    const u = timesS[i] - centerS;
    const y = values[i] - base;
    s1 += u;
    s2 += u * u;
    s3 += u * u * u;
    s4 += u * u * u * u;
    y0 += y;
    y1 += y * u;
    y2 += y * u * u;
  }
  const scale = 1 / (count * (s2 * s4 - s3 * s3) + s1 * (s2 * s3 - s1 * s4) + s2 * (s1 * s3 - s2 * s2));
  const i00 = scale * (s2 * s4 - s3 * s3);
  const i01 = scale * (s2 * s3 - s1 * s4);
  const i02 = scale * (s1 * s3 - s2 * s2);
  const i11 = scale * (count * s4 - s2 * s2);
  const i12 = scale * (s1 * s2 - count * s3);
  const i22 = scale * (count * s2 - s1 * s1);
  return {
    centerS,
    coefficients: [
      base + (i00 * y0 + i01 * y1 + i02 * y2),
      i01 * y0 + i11 * y1 + i12 * y2,
      i02 * y0 + i12 * y1 + i22 * y2,
    ],
    inverse: [i00, i01, i02, i11, i12, i22],
  };
}

export function valueAt({ centerS, coefficients }: Quadratic, timeS: number): number {
  const u = timeS - centerS;
  return coefficients[0] + u * (coefficients[1] + u * coefficients[2]);
}

export function slopeAt({ centerS, coefficients }: Quadratic, timeS: number): number {
  return coefficients[1] + 2 * (timeS - centerS) * coefficients[2];
}

/** The variance of `valueAt`, in units of one value's variance. */
export function leverageAt({ centerS, inverse: [i00, i01, i02, i11, i12, i22] }: Quadratic, timeS: number): number {
  const u = timeS - centerS;
  return i00 + u * (2 * i01 + u * (2 * i02 + i11 + u * (2 * i12 + u * i22)));
}
