import { simulateReception } from "../../drivers/simulator/reception.js";
import type { SampleArray, SampleBlock, SampleStream } from "../../dsp/samples.js";
import { ratioOfDb } from "../../dsp/theory.js";
import { linkCampaign } from "../support/simulated.js";
import { type Conditions, type Damage, USUAL } from "./trial.js";

// For real 8-bit recordings. These few loops share nothing with the simulator but the weakening noise.

/** Rms of all the samples, and of the noise in them. */
interface Levels {
  total: number;
  noise: number;
}

/** Gives a block's new values. It may overwrite the old ones. */
type Change = (values: SampleArray) => SampleArray;

/** Max (1960), table II. */
const BEST_STEP: Record<number, number> = { 1: 1, 2: 0.9957, 4: 0.3352 };

function rmsOf(values: SampleArray): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n] * values[n];
  return Math.sqrt(sum / values.length);
}

function lookUp(level: (value: number) => number): Change {
  const table = Int8Array.from({ length: 256 }, (_, byte) => level((byte << 24) >> 24));
  return (values) => {
    for (let n = 0; n < values.length; n++) values[n] = table[values[n] & 255];
    return values;
  };
}

/** Adds what `next` gives, a piece at a time. Sixteen bits hold the sum without clipping. */
function adding(next: () => SampleArray, gain: number): Change {
  let piece = next();
  let at = 0;
  return (values) => {
    const sums = new Int16Array(values.length);
    for (let n = 0; n < values.length; ) {
      if (at === piece.length) [piece, at] = [next(), 0];
      const [added, shift, end] = [piece, at - n, Math.min(values.length, n + piece.length - at)];
      // The sum is made positive so that cutting its fraction off rounds it.
      for (; n < end; n++) sums[n] = ((4 * (values[n] + gain * added[n + shift]) + 32_768.5) | 0) - 32_768;
      at = end + shift;
    }
    return sums;
  };
}

function changeOf(damage: Damage, rateHz: number, cn0Dbhz: number, levels: Levels): Change {
  const { bits, gainDb, dcOffset, tone, weakened } = damage;
  if (bits) {
    const top = 2 ** bits - 1;
    const step = BEST_STEP[bits] * levels.total;
    return lookUp((value) => Math.max(-top, Math.min(2 * Math.floor((value + 0.5) / step) + 1, top)));
  }
  if (gainDb) return lookUp((value) => Math.max(-127, Math.min(Math.round(value * 10 ** (gainDb / 20)), 127)));
  if (dcOffset) {
    const level = new Float32Array(4096).fill(dcOffset);
    return adding(() => level, levels.noise);
  }
  if (tone) {
    const second = Float32Array.from({ length: rateHz }, (_, n) =>
      Math.cos((2 * Math.PI * ((tone.frequencyHz * n) % rateHz)) / rateHz),
    );
    return adding(() => second, levels.noise * Math.sqrt((4 * ratioOfDb(tone.cn0Dbhz)) / rateHz));
  }
  if (weakened) {
    const campaign = linkCampaign({ sampler: { rate: rateHz, bits: 16 }, simulation: { seed: weakened.seed } });
    const [station] = campaign.stations;
    const request = { campaign, station, startUnixS: campaign.schedule.startUnixS, durationS: 86_400, onAir: [] };
    const noise = (simulateReception(request).blocks as Iterable<SampleBlock>)[Symbol.iterator]();
    const next = (): SampleArray => noise.next().value.channels[0];
    return adding(next, (levels.noise * Math.sqrt(ratioOfDb(cn0Dbhz - weakened.cn0Dbhz) - 1)) / rmsOf(next()));
  }
  return (values) => values;
}

async function* slipped(blocks: AsyncIterable<SampleBlock>, atSample: number, lost: number) {
  for await (const { firstSample, channels } of blocks) {
    const [values] = channels;
    const at = atSample - firstSample;
    if (at < 0 || at >= values.length) {
      yield { firstSample: at < 0 ? firstSample - lost : firstSample, channels };
      continue;
    }
    if (at + lost < 0 || at + lost > values.length) throw new Error("A slip must lie within one block.");
    yield { firstSample, channels: [values.subarray(0, at)] };
    yield { firstSample: atSample, channels: [values.subarray(at + lost)] };
  }
}

/** The recording with one kind of damage. */
export function damaged({ format, blocks }: SampleStream, conditions: Conditions, damage: Damage): SampleStream {
  const { sampleRateHz } = format;
  const { cn0Dbhz = USUAL.cn0Dbhz } = conditions;

  async function* changed(): AsyncIterable<SampleBlock> {
    let change: Change | undefined;
    for await (const { firstSample, channels } of blocks) {
      if (!change) {
        const total = rmsOf(channels[0]);
        // Two bands, over noise that is half the rate wide.
        const noise = total / Math.sqrt(1 + (4 * ratioOfDb(cn0Dbhz)) / sampleRateHz);
        change = changeOf(damage, sampleRateHz, cn0Dbhz, { total, noise });
      }
      yield { firstSample, channels: [change(channels[0])] };
    }
  }

  const { bits, slip, dcOffset, tone, weakened } = damage;
  const depth = bits
    ? { bits, fullScale: undefined }
    : (dcOffset ?? tone ?? weakened) && { bits: 16, fullScale: 32_767 };
  return {
    format: { ...format, ...(depth || {}) },
    blocks: slip ? slipped(changed(), Math.round(slip.atS * sampleRateHz), slip.samples) : changed(),
  };
}
