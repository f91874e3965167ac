/**
 * Whole numbers as base64 text: second differences, zigzag-coded, seven bits a byte with the low ones first.
 * A smooth series takes one or two bytes a value. Exact for magnitudes under 2^49.
 */
export function packSeries(values: Iterable<number>): string {
  const bytes: number[] = [];
  let previous = 0;
  let step = 0;
  for (const value of values) {
    const change = value - previous - step;
    let rest = change < 0 ? -2 * change - 1 : 2 * change;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
    bytes.push(rest);
    step = value - previous;
    previous = value;
  }
  return Buffer.from(bytes).toString("base64");
}

/** The values of `packSeries`, each divided by `divisor`. */
export function unpackSeries(text: string, divisor: number): number[] {
  const bytes = Buffer.from(text, "base64");
  const values: number[] = [];
  let value = 0;
  let step = 0;
  for (let at = 0; at < bytes.length; at++) {
    const negative = bytes[at] & 1;
    let size = (bytes[at] & 127) >> 1;
    for (let weight = 64; bytes[at] >= 128; weight *= 128) size += weight * (bytes[++at] & 127);
    step += negative ? -size - 1 : size;
    value += step;
    values.push(value / divisor);
  }
  return values;
}
