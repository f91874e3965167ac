import { createHash } from "node:crypto";

// Every draw is a function of a key and an index, so nothing depends on what was drawn before.

export type RandomKey = readonly [high: number, low: number];

/** An independent source for each list of labels. */
export function randomKey(seed: number, ...labels: (string | number)[]): RandomKey {
  const digest = createHash("sha256")
    .update(JSON.stringify([seed, ...labels]))
    .digest();
  return [digest.readInt32BE(0), digest.readInt32BE(4)];
}

/** The finaliser of MurmurHash3. */
function mix(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** In (0, 1), for any safe integer index. */
export function uniformAt(key: RandomKey, index: number): number {
  const low = mix(mix(index | 0) ^ key[1]);
  return ((mix(low + mix(Math.floor(index / 2 ** 32) ^ key[0])) >>> 0) + 0.5) / 2 ** 32;
}

/** A standard normal value (Box and Muller, 1958). */
export function gaussianAt(key: RandomKey, index: number): number {
  return Math.sqrt(-2 * Math.log(uniformAt(key, 2 * index))) * Math.cos(2 * Math.PI * uniformAt(key, 2 * index + 1));
}

/** Over a thousand years. */
const WALK_SPAN_S = 2 ** 35;

/**
 * A random walk of variance 1 a second that is 0 at time 0, at a whole second and the next.
 * It halves the span around them, drawing each middle from its two ends (Lévy's construction).
 */
export function walkAround(key: RandomKey, secondS: number): [now: number, next: number] {
  let fromS = secondS < 0 ? -WALK_SPAN_S : 0;
  let from = secondS < 0 ? Math.sqrt(WALK_SPAN_S) * gaussianAt(key, -WALK_SPAN_S) : 0;
  let to = secondS < 0 ? 0 : Math.sqrt(WALK_SPAN_S) * gaussianAt(key, WALK_SPAN_S);
  for (let halfS = WALK_SPAN_S / 2; halfS >= 1; halfS /= 2) {
    const middle = (from + to) / 2 + Math.sqrt(halfS / 2) * gaussianAt(key, fromS + halfS);
    if (secondS < fromS + halfS) {
      to = middle;
    } else {
      from = middle;
      fromS += halfS;
    }
  }
  return [from, to];
}

/** Keeps the values of the last few whole seconds, which the simulator asks for again and again. */
export function bySecond<T>(compute: (secondS: number) => T): (secondS: number) => T {
  const kept: { secondS: number; value: T }[] = [];
  return (secondS) => {
    const slot = secondS & 3;
    if (kept[slot]?.secondS !== secondS) kept[slot] = { secondS, value: compute(secondS) };
    return kept[slot].value;
  };
}
