import type { SampleBlock, SampleStream } from "../../dsp/samples.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import type { Transmission } from "../instruments.js";
import { emitterOf, type Scene } from "./emitter.js";
import { filterGain, frontEndOf, type Source } from "./front-end.js";
import { jumpsOf, toneOf, withJumps } from "./impairments.js";
import { foldedNoiseTaps, noiseWriter } from "./noise.js";
import { randomKey } from "./random.js";
import { Workspace } from "./workspace.js";

export interface ReceptionRequest {
  campaign: Campaign;
  /** The one that listens. */
  station: Station;
  startUnixS: number;
  durationS: number;
  onAir: Transmission[];
}

/** Room for the noise's peaks at 8 and 16 bits, in its rms. */
const NOISE_HEADROOM = 4.5;
/** The best even step for Gaussian samples, in their rms, by bits (Max, 1960, table II). */
const BEST_STEP: Record<number, number> = { 1: 1.596, 2: 0.9957, 4: 0.3352 };
const BLOCK_BYTES = 1 << 19;

/** In a fixed order, because a sum of floats depends on it. */
function sourcesOf(scene: Scene, onAir: Transmission[]): Source[] {
  const { campaign, receiver, workspace, frontEnd } = scene;
  const { simulation } = campaign;
  const { cn0Dbhz = simulation.cn0Dbhz, tones } = simulation.stations[receiver.id];
  const emitters = onAir
    .toSorted((a, b) => (a.station === b.station ? a.fromUnixS - b.fromUnixS : a.station < b.station ? -1 : 1))
    .flatMap((transmission) => {
      const { station, fromUnixS, waveform } = transmission;
      if (!Number.isInteger(fromUnixS) || !Number.isInteger(waveform.rateHz)) {
        throw new InputError(`To be simulated, ${station} must start on a second and play whole samples a second.`);
      }
      const usualDbhz = station === receiver.id ? simulation.echoCn0Dbhz : simulation.cn0Dbhz;
      if (usualDbhz === undefined) return [];
      const { transmitPowerDb } = simulation.stations[stationOf(campaign, station).id];
      return emitterOf(scene, transmission, usualDbhz + cn0Dbhz - simulation.cn0Dbhz + transmitPowerDb) ?? [];
    });
  return [...emitters, ...tones.map((tone) => toneOf(workspace, frontEnd, tone))];
}

/** Steps of the quantiser for the converter's rms noise: the level that an operator would set. */
function gainOf({ frontEnd }: Scene, sources: Source[], noiseRms: number, offset: number): number {
  const { fullScale, bits } = frontEnd.format;
  if (fullScale) return fullScale / sources.reduce((sum, { peak }) => sum + peak, NOISE_HEADROOM * noiseRms + offset);
  return 1 / (BEST_STEP[bits] * Math.sqrt(sources.reduce((sum, { power }) => sum + power, noiseRms ** 2)));
}

/** Gives the converter's samples from one to before another, counted from the capture's start. */
function converterOf(scene: Scene, sources: Source[]): (from: number, until: number) => Generator<SampleBlock> {
  const { campaign, receiver, frontEnd, workspace, firstSecondS } = scene;
  const { format, parts, chunkSamples } = frontEnd;
  const { dcOffset, samplerGainDb } = campaign.simulation.stations[receiver.id];
  const noiseTaps = foldedNoiseTaps(frontEnd);
  const offset = dcOffset * filterGain(frontEnd, format.centerHz);
  const gain = gainOf(scene, sources, Math.hypot(...noiseTaps), Math.abs(offset)) * 10 ** (samplerGainDb / 20);
  const sampleBytes = parts * (format.bits > 8 ? 2 : 1);
  const blockSamples = BLOCK_BYTES / sampleBytes;
  const sum = workspace.reserve(4 * parts * chunkSamples);
  const out = workspace.reserve(BLOCK_BYTES);
  const writeNoise = noiseWriter(workspace, frontEnd, noiseTaps, gain);
  const values = format.bits > 8 ? workspace.int16(out, BLOCK_BYTES / 2) : workspace.int8(out, BLOCK_BYTES);
  const noiseKey = (secondS: number) =>
    randomKey(campaign.simulation.seed, "noise", receiver.id, campaign.schedule.startUnixS + secondS);

  /** Fills the filter's memory with the noise that precedes a second. */
  function primeNoise(secondS: number): void {
    const chunks = Math.ceil(format.sampleRateHz / chunkSamples);
    for (let chunk = Math.max(0, chunks - 1 - Math.ceil(noiseTaps.length / chunkSamples)); chunk < chunks; chunk++) {
      writeNoise(sum, noiseKey(secondS - 1), chunk, Math.min(chunkSamples, format.sampleRateHz - chunk * chunkSamples));
    }
  }

  return function* (from, until) {
    if (from >= until) return;
    const first = Math.floor(from / format.sampleRateHz);
    primeNoise(firstSecondS + first);
    for (let second = first; second * format.sampleRateHz < until; second++) {
      const key = noiseKey(firstSecondS + second);
      const adders = sources.map((source) => source.second(firstSecondS + second));
      const origin = second * format.sampleRateHz;
      const end = Math.min(format.sampleRateHz, until - origin);
      for (let block = 0; block < end; block += blockSamples) {
        const blockEnd = Math.min(block + blockSamples, end);
        for (let sample = block; sample < blockEnd; sample += chunkSamples) {
          const count = Math.min(chunkSamples, format.sampleRateHz - sample);
          writeNoise(sum, key, sample / chunkSamples, count);
          for (const add of adders) add(sum, sample, count, gain);
          workspace.kernels.quantise(
            out + (sample - block) * sampleBytes,
            count * parts,
            sum,
            gain * offset,
            format.bits,
          );
        }
        const start = Math.max(block, from - origin);
        if (start >= blockEnd) continue;
        const channel = values.subarray((start - block) * parts, (blockEnd - block) * parts);
        yield { firstSample: origin + start, channels: [channel] };
      }
    }
  };
}

/** What a station's sampler records from its 1 PPS at `startUnixS`. The same request always gives the same samples. */
export function simulateReception({ campaign, station, startUnixS, durationS, onAir }: ReceptionRequest): SampleStream {
  if (!Number.isInteger(startUnixS)) throw new InputError(`A capture starts on a whole second, not at ${startUnixS}.`);
  const frontEnd = frontEndOf(station);
  const firstSecondS = startUnixS - campaign.schedule.startUnixS;
  const scene: Scene = { campaign, receiver: station, frontEnd, workspace: new Workspace(), firstSecondS };
  const { format } = frontEnd;
  const jumps = jumpsOf(campaign.simulation.stations[station.id].slips, firstSecondS, durationS, format.sampleRateHz);
  const converter = converterOf(scene, sourcesOf(scene, onAir));
  return { format, blocks: withJumps(converter, jumps, Math.round(durationS * format.sampleRateHz)) };
}
