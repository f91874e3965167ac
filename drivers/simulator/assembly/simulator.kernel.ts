// The simulator's per-sample loops. test/drivers/simulator/plain.ts has each in plain form.
export { addBands, demodulate, renderBand, sumOfSquares } from "./bands";
export { colourNoise, whiteNoise } from "./noise";
export { quantise } from "./quantise";
