import { asDoubles, borrowScratch } from "../kernels/kernels.js";
import { type CodeLines, tabulated } from "./code-lines.js";
import { type Complex, minus, over, power, times, wrapped, ZERO } from "./complex.js";
import { sampleTable, synthesise } from "./period-table.js";
import { lowPassGain, type Plan, samplerGain, samplerNoise } from "./plan.js";

/** One period of something in a band's baseband, with the correlators that measure it. Arrays alternate re and im. */
export interface Replica {
  /** As it is received, at unit amplitude. */
  model: Float32Array;
  /** The matched filter, and its derivative by delay. */
  prompt: Float32Array;
  slope: Float32Array;
  /** What the two correlators give for the model itself. */
  promptGain: Complex;
  slopeLeak: Complex;
}

export interface CodeReplica extends Replica {
  /** The mean square of 2π times the frequency, which turns the slope correlator's output into a delay. */
  curvaturePerS2: number;
  /** How an error in the replica's delay turns the prompt's phase; not zero in a tilted band. */
  couplingRadPerS: number;
  /** From the first sample to the centre of the energy. */
  centreS: number;
}

/** Lines beyond this share of the baseband's rate are left out. */
const USABLE_SHARE = 0.45;
/** The tables hold while the carrier offset stays within this share of the baseband's rate. */
const RETUNE_SHARE = 1e-3;
/** A leak that overlaps a band by less than this share of its power moves the delay by under 0.1 ps. */
const HARMLESS_OVERLAP = 1e-7;

/** One of the signal's bands, or with sign -1 its mirror image, which real samples hold too. */
interface Source {
  band: number;
  sign: number;
}

interface Tables {
  offsetHz: number;
  model: Float64Array;
  matched: Float64Array;
  leaks: { source: Source; model: Float64Array }[];
}

/** Σ conj(a) · b, and the index at which its real part is centred. */
function innerProduct(a: Float32Array, b: Float32Array): { sum: Complex; centre: number } {
  const { kernels, arrays } = borrowScratch([a.length, b.length, 6]);
  arrays[0].set(a);
  arrays[1].set(b);
  kernels.innerProduct(arrays[0].byteOffset, arrays[1].byteOffset, a.length / 2, arrays[2].byteOffset);
  const [re, im, moment] = asDoubles(arrays[2]);
  return { sum: { re, im }, centre: moment / re };
}

/** A replica that is only to be cancelled. */
export function plainReplica(model: Float32Array): Replica {
  return { model, prompt: model, slope: model, promptGain: innerProduct(model, model).sum, slopeLeak: ZERO };
}

/** A code as it appears in one band: through the transmit filter, the sampler's and the receiver's own. */
export class CodeInBand {
  private tables?: Tables;
  private last?: { lateS: number; offsetHz: number; replica: CodeReplica; leaks: Replica[] };

  constructor(
    private readonly plan: Plan,
    private readonly lines: CodeLines,
    private readonly band: number,
  ) {}

  /** A period whose first sample comes `lateS` after its start. The carrier's phase is zero at that sample. */
  at(lateS: number, offsetHz: number): { replica: CodeReplica; leaks: Replica[] } {
    if (this.last?.lateS !== lateS || this.last.offsetHz !== offsetHz) {
      this.last = { lateS, offsetHz, replica: this.replica(lateS, offsetHz), leaks: this.leaks(lateS, offsetHz) };
    }
    return this.last;
  }

  private replica(lateS: number, offsetHz: number): CodeReplica {
    const { plan } = this;
    const tables = this.tablesAt(offsetHz);
    const carrierHz = plan.tunedHz[this.band] + offsetHz;
    const model = sampleTable(plan, tables.model, { lateS, carrierHz, guard: 0 });
    const { values: prompt, slopes: slope } = sampleTable(plan, tables.matched, {
      lateS,
      carrierHz,
      guard: plan.guardSamples,
    });

    const { sum: promptGain, centre } = innerProduct(prompt, model.values);
    const slopeLeak = innerProduct(slope, model.values).sum;
    const coupling = over(innerProduct(prompt, model.slopes).sum, promptGain);
    const slopeGain = minus(innerProduct(slope, model.slopes).sum, times(slopeLeak, coupling));
    return {
      model: model.values,
      prompt,
      slope,
      promptGain,
      slopeLeak,
      curvaturePerS2: over(slopeGain, promptGain).re,
      couplingRadPerS: coupling.im,
      centreS: centre / plan.rateHz,
    };
  }

  /**
   * What aliasing lays over this band of the code's other band and mirror images. Being the same code, they do not
   * average out as noise does: with the paper's carriers and a large offset, one can move the coarse delay by 20 ns.
   */
  private leaks(lateS: number, offsetHz: number): Replica[] {
    return this.tablesAt(offsetHz).leaks.map(({ source, model }) => {
      const sampling = { lateS, carrierHz: this.carrierOf(source, offsetHz), guard: 0 };
      return plainReplica(sampleTable(this.plan, model, sampling).values);
    });
  }

  private carrierOf({ band, sign }: Source, offsetHz: number): number {
    return sign * (this.plan.tunedHz[band] + offsetHz);
  }

  /** A response of the sampler's filter, by line of a code on `carrierHz`. */
  private samplerAt(response: typeof samplerGain, carrierHz: number): (line: number) => number {
    const { plan } = this;
    const { rateHz, taps } = plan.sampler ?? { rateHz: plan.rateHz, taps: 1 };
    const toHz = this.lines.length * plan.periodsPerSecond;
    const responseAt = tabulated((hz) => response(plan, carrierHz + hz), { fromHz: -toHz, toHz, rateHz, taps });
    return (line) => responseAt(line * plan.periodsPerSecond);
  }

  /** Likewise the gain of this band's low-pass filter. */
  private lowPassAt(carrierHz: number): (line: number) => number {
    const { plan } = this;
    const apartHz = wrapped(carrierHz - plan.tunedHz[this.band], plan.format.sampleRateHz);
    return (line) => lowPassGain(plan, apartHz + line * plan.periodsPerSecond);
  }

  /** The power that a code on `carrierHz` lays on this band's lines, weighted by theirs, relative to their own. */
  private overlap(carrierHz: number, ownHz: number): number {
    const { lines, plan } = this;
    const lowPassAt = this.lowPassAt(carrierHz);
    const shift = Math.round(wrapped(carrierHz - ownHz, plan.rateHz) * plan.periodS);
    let shared = 0;
    let own = 0;
    for (let line = 1 - lines.length; line < lines.length; line++) {
      const linePower = power(lines[Math.abs(line)]);
      const landing = Math.abs(wrapped(line + shift, plan.periodSamples));
      own += linePower ** 2;
      if (landing < lines.length) shared += linePower * lowPassAt(line) ** 2 * power(lines[landing]);
    }
    return shared / own;
  }

  private tablesAt(offsetHz: number): Tables {
    const { plan, lines } = this;
    if (this.tables && Math.abs(offsetHz - this.tables.offsetHz) <= RETUNE_SHARE * plan.rateHz) return this.tables;
    const modelOf = (carrierHz: number, reach: number): Float64Array => {
      const [gainAt, lowPassAt] = [this.samplerAt(samplerGain, carrierHz), this.lowPassAt(carrierHz)];
      return synthesise(lines, reach, (line) => gainAt(line) * lowPassAt(line));
    };
    const ownHz = plan.tunedHz[this.band] + offsetHz;
    const roomHz = Math.max(USABLE_SHARE * plan.rateHz - Math.abs(offsetHz), plan.rateHz / 8);
    const reach = Math.min(lines.length - 1, Math.floor(roomHz * plan.periodS));
    const [gainAt, noiseAt] = [samplerGain, samplerNoise].map((response) => this.samplerAt(response, ownHz));
    const lowPassAt = this.lowPassAt(ownHz);
    const leaks = (plan.format.complex ? [1] : [1, -1])
      .flatMap((sign) => plan.tunedHz.map((_, band): Source => ({ band, sign })))
      .filter(({ band, sign }) => band !== this.band || sign < 0)
      .filter((source) => this.overlap(this.carrierOf(source, offsetHz), ownHz) > HARMLESS_OVERLAP)
      .map((source) => ({ source, model: modelOf(this.carrierOf(source, offsetHz), lines.length - 1) }));
    this.tables = {
      offsetHz,
      model: modelOf(ownHz, reach),
      // The model over the noise's density, which has passed the same filters.
      matched: synthesise(lines, reach, (line) => gainAt(line) / (noiseAt(line) * lowPassAt(line))),
      leaks,
    };
    return this.tables;
  }
}
