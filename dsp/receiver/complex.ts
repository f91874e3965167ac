export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const TURN_RAD: number = 2 * Math.PI;
export const ZERO: Complex = { re: 0, im: 0 };

export function plus(a: Complex, b: Complex): Complex {
  return { re: a.re + b.re, im: a.im + b.im };
}

export function minus(a: Complex, b: Complex): Complex {
  return { re: a.re - b.re, im: a.im - b.im };
}

export function scaled(a: Complex, factor: number): Complex {
  return { re: a.re * factor, im: a.im * factor };
}

export function times(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** a · conj(b) */
export function timesConjugate(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re + a.im * b.im, im: a.im * b.re - a.re * b.im };
}

export function over(a: Complex, b: Complex): Complex {
  return scaled(timesConjugate(a, b), 1 / power(b));
}

export function power(a: Complex): number {
  return a.re * a.re + a.im * a.im;
}

/** Of magnitude one, or zero for zero. */
export function direction(a: Complex): Complex {
  return scaled(a, 1 / (Math.sqrt(power(a)) || 1));
}

/** exp(2πi · turns). Whole turns are dropped first, which keeps the precision of large arguments. */
export function phasor(turns: number): Complex {
  const rad = TURN_RAD * (turns - Math.round(turns));
  return { re: Math.cos(rad), im: Math.sin(rad) };
}

/** The value nearest to zero that differs from `value` by whole periods. */
export function wrapped(value: number, period: number): number {
  return value - period * Math.round(value / period);
}
