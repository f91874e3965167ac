// The loops of drivers/simulator/assembly, one value at a time and in double precision.

export function demodulate(samples, count, stride, taps) {
  return Array.from({ length: count }, (_, n) => taps.reduce((sum, tap, k) => sum + tap * samples[n * stride + k], 0));
}

function lagrange(values, position) {
  const first = Math.floor(position);
  const x = position - first;
  const nodes = [-1, 0, 1, 2];
  const weight = (node) => nodes.reduce((w, other) => (other === node ? w : (w * (x - other)) / (node - other)), 1);
  return nodes.reduce((sum, node) => sum + weight(node) * values[first + node + 1], 0);
}

export function renderBand({ count, re, im, position, step, period, turnRad, complex }) {
  return Array.from({ length: count }, (_, n) => {
    const [a, b] = [re, im].map((values) => lagrange(values, (position + n * step) % period));
    const [cos, sin] = [Math.cos(n * turnRad), Math.sin(n * turnRad)];
    const [x, y] = [a * cos - b * sin, a * sin + b * cos];
    return complex ? [x, y, y, -x] : [x, y];
  }).flat();
}

export function addBands(sum, tables, weights, scale) {
  const part = (band, n) => tables[band][2 * n] * weights[band][0] - tables[band][2 * n + 1] * weights[band][1];
  return sum.map((value, n) => value + scale * (part(0, n) + part(1, n)));
}

function splitMix(value) {
  let z = BigInt.asUintN(64, value);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

function xoshiro128Plus(state) {
  const result = (state[0] + state[3]) >>> 0;
  const shifted = state[1] << 9;
  state[2] ^= state[0];
  state[3] ^= state[1];
  state[1] ^= state[2];
  state[0] ^= state[3];
  state[2] ^= shifted;
  state[3] = (state[3] << 11) | (state[3] >>> 21);
  return result;
}

export function whiteNoise(levels, count, keyHigh, keyLow, chunk) {
  const key = splitMix((BigInt(keyHigh) << 32n) + BigInt(keyLow) + splitMix(BigInt(chunk)));
  const words = new Uint32Array(
    BigUint64Array.from({ length: 8 }, (_, k) => splitMix(key + splitMix(BigInt(k + 1)))).buffer,
  );
  const states = [0, 1, 2, 3].map((lane) => Uint32Array.from([0, 1, 2, 3], (word) => words[4 * word + lane]));
  const drawn = [];
  for (let n = 0; drawn.length < count + 16; n++) {
    const bits = xoshiro128Plus(states[n % 4]);
    drawn.push(levels[(bits >>> 4) & 0xfff], levels[bits >>> 20]);
  }
  const hadamard = [
    [1, 1, 1, 1],
    [1, -1, 1, -1],
    [1, 1, -1, -1],
    [1, -1, -1, 1],
  ];
  return Array.from({ length: count }, (_, n) =>
    hadamard[(n >> 2) & 3].reduce((sum, sign, k) => sum + sign * drawn[(n & ~12) + 4 * k], 0),
  );
}

export function colourNoise(white, taps, stride) {
  const history = (taps.length - 1) * stride;
  return white
    .slice(history)
    .map((_, n) => taps.reduce((sum, tap, k) => sum + tap * white[history + n - k * stride], 0));
}

export function quantise(values, bias, bits) {
  const level = (value) => (bits < 8 ? 2 * Math.floor(value) + 1 : Math.round(value) + 0);
  const top = bits < 8 ? 2 ** bits - 1 : 2 ** (bits - 1) - 1;
  return values.map((value) => Math.max(-top, Math.min(level(value + bias), top)));
}
