import { modulo } from "../../dsp/signal.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Fade } from "../../schemas/campaign/simulation.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import type { Transmission } from "../instruments.js";
import { type Bands, extractBands } from "./bands.js";
import { carrierAmplitude, type FrontEnd, filterDelayS, type Source } from "./front-end.js";
import { fadeGain } from "./impairments.js";
import { linkOf } from "./link.js";
import { LinkSecond } from "./link-second.js";
import { type Transponder, transponderOf } from "./transponder.js";
import { TABLE_PEAK, type Workspace } from "./workspace.js";

// The samples of one code period are nearly those of the next, turned by a phase in each band. So each band is
// rendered into a table, and each run of samples is the tables times one complex weight a band. The weights carry the
// phases, and so the fine delay, exactly. The tables are rendered again as the envelope moves.

/**
 * How far the envelope may move under one table, in cycles of the band's edge. The table is made for the middle of
 * its time, so that what is left has no mean. It is 70 dB below the signal.
 */
const ENVELOPE_STEP_CYCLES = 3e-4;
const MAX_TABLE_SAMPLES = 1 << 20;

export interface Scene {
  campaign: Campaign;
  receiver: Station;
  frontEnd: FrontEnd;
  workspace: Workspace;
  /** The capture's start, from the schedule's. */
  firstSecondS: number;
}

/** What stays the same through a capture. */
interface Emission extends Scene, Bands {
  transmission: Transmission;
  transponder: Transponder;
  fades: Fade[];
  amplitude: number;
  periodS: number;
  /** After this many samples, the code and the sampling are in step again. */
  repeatSamples: number;
  /** Addresses, one for each band. */
  tables: number[];
}

function greatestDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestDivisor(b, a % b);
}

/** One second of one transmission. Times count from the second's first sample. */
class EmitterSecond {
  private readonly rateHz: number;
  /** The sender's time in its overlay's cycle at time 0, but for the link's delay. */
  private readonly playedS: number;
  /** The phase of a complex sampler's oscillator at time 0. */
  private readonly tuningCycles: number;
  /** The samples that left the sender while it was on air. */
  private readonly fromSample: number;
  private readonly untilSample: number;
  /** How many samples one rendering serves, and how many it holds. */
  private readonly renderedFor: number;
  private readonly tableSamples: number;
  private renderedUntil = 0;
  /** The carrier offsets that the tables hold. */
  private readonly offsetsHz = [0, 0];
  private readonly gains = [0, 0];
  private readonly weights = new Int32Array(4);

  constructor(
    private readonly emission: Emission,
    private readonly link: LinkSecond,
    private readonly secondS: number,
  ) {
    const { transmission, campaign, frontEnd, passHz, repeatSamples } = emission;
    const { samples, overlay, rateHz: generatorRateHz } = transmission.waveform;
    const unixS = campaign.schedule.startUnixS + secondS;
    const played = BigInt(unixS - transmission.fromUnixS) * BigInt(generatorRateHz);
    this.playedS = Number(played % BigInt(samples.length * overlay.length)) / generatorRateHz - filterDelayS(frontEnd);
    this.rateHz = frontEnd.format.sampleRateHz;
    this.tuningCycles = ((frontEnd.format.centerHz * secondS) % 1) - frontEnd.format.centerHz * filterDelayS(frontEnd);
    this.fromSample = this.firstSampleFrom(transmission.fromUnixS - unixS + filterDelayS(frontEnd));
    this.untilSample = this.firstSampleFrom(transmission.untilUnixS - unixS + filterDelayS(frontEnd));

    const movedCycles = Math.abs(link.groupDelayS(0, 1) - link.groupDelayS(0, 0)) * passHz;
    const renderings = Math.max(1, Math.ceil(movedCycles / ENVELOPE_STEP_CYCLES));
    const wanted = Math.ceil(this.rateHz / renderings / frontEnd.chunkSamples) * frontEnd.chunkSamples;
    const reusable = repeatSamples <= Math.min(wanted, MAX_TABLE_SAMPLES);
    this.renderedFor = reusable ? wanted : frontEnd.chunkSamples;
    this.tableSamples = reusable ? repeatSamples : frontEnd.chunkSamples;
  }

  /** The first sample at or after the arrival of what would, with no link, have come at `sentS`. */
  private firstSampleFrom(sentS: number): number {
    const nearS = Math.max(0, Math.min(sentS + this.link.groupDelayS(0, 0.5), 1));
    return Math.ceil((sentS + this.link.groupDelayS(0, nearS)) * this.rateHz);
  }

  /** Where the pass through the tables that holds a sample began. */
  private tableStart(sample: number): number {
    return Math.floor(sample / this.tableSamples) * this.tableSamples;
  }

  private render(firstSample: number): void {
    const { bands, tables, pointsPerS, periodS, frontEnd, workspace } = this.emission;
    this.renderedUntil = Math.min((Math.floor(firstSample / this.renderedFor) + 1) * this.renderedFor, this.rateHz);
    const fromS = (firstSample - (firstSample % this.renderedFor)) / this.rateHz;
    const toS = this.renderedUntil / this.rateHz;
    const tableStartS = this.tableStart(firstSample) / this.rateHz;
    bands.forEach(({ carrierHz, envelopeRe, envelopeIm }, band) => {
      this.offsetsHz[band] = this.link.offsetHz(band, fromS, toS);
      const turnRad = 2 * Math.PI * (((carrierHz - frontEnd.format.centerHz + this.offsetsHz[band]) / this.rateHz) % 1);
      const positionS = modulo(this.playedS + tableStartS - this.link.groupDelayS(band, (fromS + toS) / 2), periodS);
      workspace.kernels.renderBand(
        tables[band],
        this.tableSamples,
        envelopeRe,
        envelopeIm,
        Math.max(0, positionS) * pointsPerS,
        ((1 / this.rateHz) % periodS) * pointsPerS,
        periodS * pointsPerS,
        Math.cos(turnRad),
        Math.sin(turnRad),
        frontEnd.format.complex,
      );
    });
  }

  /** Adds samples that share one overlay sign and lie in one pass through the tables. */
  private addRun(sum: number, firstSample: number, count: number, gain: number): void {
    const { bands, tables, frontEnd, fades, transponder, workspace } = this.emission;
    const { gains, weights } = this;
    const { centerHz } = frontEnd.format;
    const middleS = (firstSample + (count - 1) / 2) / this.rateHz;
    const index = firstSample - this.tableStart(firstSample);
    const tableStartS = (firstSample - index) / this.rateHz;
    for (let band = 0; band < bands.length; band++) gains[band] = fadeGain(fades, band, this.secondS + middleS);
    const strongest = Math.max(gains[0], gains[1]);
    if (strongest === 0) return;

    const commonCycles =
      transponder.noiseCycles(this.secondS, middleS - this.link.downS) - this.tuningCycles - centerHz * tableStartS;
    for (let band = 0; band < bands.length; band++) {
      const sentCycles = bands[band].carrierHz * (this.playedS + tableStartS);
      const gainedCycles = this.link.phaseCycles(band, middleS) - this.offsetsHz[band] * (middleS - tableStartS);
      const cycles = sentCycles + gainedCycles + commonCycles;
      const angleRad = 2 * Math.PI * (cycles - Math.round(cycles));
      const size = (TABLE_PEAK * gains[band]) / strongest;
      weights[2 * band] = Math.round(size * Math.cos(angleRad));
      weights[2 * band + 1] = Math.round(size * Math.sin(angleRad));
    }
    const skipped = 4 * frontEnd.parts * index;
    workspace.kernels.addBands(
      sum,
      count * frontEnd.parts,
      tables[0] + skipped,
      weights[0],
      weights[1],
      tables[tables.length - 1] + skipped,
      weights[2],
      weights[3],
      (gain * strongest * this.emission.amplitude * this.emission.unit) / TABLE_PEAK,
    );
  }

  addChunk(sum: number, firstSample: number, count: number, gain: number): void {
    const { periodS, frontEnd, transmission } = this.emission;
    const { overlay } = transmission.waveform;
    const until = Math.min(firstSample + count, this.untilSample);
    let sample = Math.max(firstSample, this.fromSample);
    if (sample >= until) return;
    if (sample >= this.renderedUntil) this.render(sample);
    const timeS = sample / this.rateHz;
    for (
      let period = Math.floor((this.playedS + timeS - this.link.groupDelayS(0, timeS)) / periodS);
      sample < until;
    ) {
      const periodEnd = this.firstSampleFrom((period + 1) * periodS - this.playedS);
      const end = Math.min(until, periodEnd, this.tableStart(sample) + this.tableSamples);
      const sign = overlay[modulo(period, overlay.length)];
      if (end > sample)
        this.addRun(sum + 4 * frontEnd.parts * (sample - firstSample), sample, end - sample, gain * sign);
      if (end === periodEnd) period++;
      sample = Math.max(sample, end);
    }
  }
}

/** A transmission as the scene's receiver hears it, at that C/N0 in each band. Undefined if it is silent. */
export function emitterOf(scene: Scene, transmission: Transmission, cn0Dbhz: number): Source | undefined {
  const { campaign, receiver, frontEnd, workspace } = scene;
  const { waveform } = transmission;
  const link = linkOf(campaign, stationOf(campaign, transmission.station), receiver);
  const offsetHz = link(scene.firstSecondS, 1).commonCycles - link(scene.firstSecondS, 0).commonCycles;
  const bands = extractBands(workspace, waveform, campaign.signal, frontEnd, offsetHz);
  if (!bands) return undefined;

  const scaledPeriod = waveform.samples.length * frontEnd.format.sampleRateHz;
  const repeatSamples = scaledPeriod / greatestDivisor(scaledPeriod, waveform.rateHz);
  const tableSamples = Math.max(repeatSamples <= MAX_TABLE_SAMPLES ? repeatSamples : 0, frontEnd.chunkSamples);
  const amplitude = carrierAmplitude(frontEnd, cn0Dbhz);
  const emission: Emission = {
    ...scene,
    ...bands,
    transmission,
    transponder: transponderOf(campaign),
    fades: campaign.simulation.stations[receiver.id].fades,
    amplitude,
    periodS: waveform.samples.length / waveform.rateHz,
    repeatSamples,
    tables: bands.bands.map(() => workspace.reserve(4 * frontEnd.parts * tableSamples)),
  };
  return {
    peak: amplitude * bands.peak,
    power: (amplitude ** 2 * bands.meanSquare) / 2,
    second(secondS) {
      const second = new EmitterSecond(emission, new LinkSecond(link, secondS, filterDelayS(frontEnd)), secondS);
      return (sum, firstSample, count, gain) => second.addChunk(sum, firstSample, count, gain);
    },
  };
}
