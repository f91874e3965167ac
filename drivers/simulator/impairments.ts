import type { SampleBlock } from "../../dsp/samples.js";
import { modulo } from "../../dsp/signal.js";
import type { Fade, Occurrence, Slip, Tone } from "../../schemas/campaign/simulation.js";
import { carrierAmplitude, type FrontEnd, filterDelayS, filterGain, type Source } from "./front-end.js";
import { TABLE_PEAK, type Workspace } from "./workspace.js";

/** The time since it last began; negative before the first. */
function sinceS({ atS, everyS }: Occurrence, elapsedS: number): number {
  return everyS === undefined || elapsedS < atS ? elapsedS - atS : (elapsedS - atS) % everyS;
}

/** What the fades leave of a band's amplitude, at a time from the schedule's start. */
export function fadeGain(fades: Fade[], band: number, elapsedS: number): number {
  let gain = 1;
  for (const fade of fades) {
    const ageS = sinceS(fade, elapsedS);
    if (ageS < 0 || ageS >= fade.durationS || (fade.band !== undefined && fade.band !== band + 1)) continue;
    gain *= fade.depthDb === undefined ? 0 : 10 ** (-fade.depthDb / 20);
  }
  return gain;
}

/** An unmodulated carrier at the sampler's input. */
export function toneOf(workspace: Workspace, frontEnd: FrontEnd, { frequencyHz, cn0Dbhz }: Tone): Source {
  const { format, parts, chunkSamples } = frontEnd;
  const heardHz = frequencyHz - format.centerHz;
  const amplitude = carrierAmplitude(frontEnd, cn0Dbhz) * filterGain(frontEnd, frequencyHz);
  const level = workspace.reserve(16);
  const nothing = workspace.reserve(16);
  const table = workspace.reserve(4 * parts * chunkSamples);
  workspace.float32(level, 4).fill(TABLE_PEAK);
  const turnRad = 2 * Math.PI * ((heardHz / format.sampleRateHz) % 1);
  const [cos, sin] = [Math.cos(turnRad), Math.sin(turnRad)];
  workspace.kernels.renderBand(table, chunkSamples, level, nothing, 0, 0, 1, cos, sin, format.complex);
  return {
    peak: Math.abs(amplitude),
    power: amplitude ** 2 / 2,
    second: (secondS) => (sum, firstSample, count, gain) => {
      const timeS = firstSample / format.sampleRateHz - filterDelayS(frontEnd);
      const angleRad = 2 * Math.PI * modulo(((heardHz * secondS) % 1) + heardHz * timeS, 1);
      const [re, im] = [Math.round(TABLE_PEAK * Math.cos(angleRad)), Math.round(TABLE_PEAK * Math.sin(angleRad))];
      workspace.kernels.addBands(sum, count * parts, table, re, im, table, 0, 0, (gain * amplitude) / TABLE_PEAK ** 2);
    },
  };
}

/** At `sample` of the converter's, the recording jumps ahead by `lost` samples, or back if that is negative. */
export interface Jump {
  sample: number;
  lost: number;
}

/** The slips that fall in a capture, in order. */
export function jumpsOf(slips: Slip[], fromS: number, durationS: number, rateHz: number): Jump[] {
  const jumps: Jump[] = [];
  for (const { atS, everyS, samples } of slips) {
    const passed = everyS === undefined ? 0 : Math.max(0, Math.ceil((fromS - atS) / everyS));
    for (let timeS = atS + passed * (everyS ?? 0) - fromS; timeS < durationS; timeS += everyS ?? Infinity) {
      if (timeS >= 0) jumps.push({ sample: Math.round(timeS * rateHz), lost: samples });
    }
  }
  return jumps.sort((a, b) => a.sample - b.sample || a.lost - b.lost);
}

/**
 * A recording of `count` samples that jumps where a faulty sampler's would, with nothing in it to say so.
 * `read` gives the converter's samples from one to before another.
 */
export function* withJumps(
  read: (fromSample: number, untilSample: number) => Iterable<SampleBlock>,
  jumps: Jump[],
  count: number,
): Generator<SampleBlock> {
  let [recorded, next] = [0, 0];
  for (const { sample, lost } of [...jumps, { sample: Infinity, lost: 0 }]) {
    const length = Math.max(0, Math.min(sample - next, count - recorded));
    for (const block of read(next, next + length)) {
      yield { firstSample: block.firstSample - next + recorded, channels: block.channels };
    }
    recorded += length;
    next += length + lost;
  }
}
