import FFT from "fft.js";
import { modulo } from "../signal.js";
import { recordedCore, type Span, type Window } from "./baseband.js";
import type { Tuning } from "./code-fit.js";
import type { CodeLines } from "./code-lines.js";
import { addPowers, gridTransform, powerOfTwoFrom } from "./fourier.js";
import type { Plan } from "./plan.js";
import { indexOfLargest } from "./vectors.js";

export interface Depth {
  /** Cells for each chip of delay, and for each 1 / period of carrier offset. */
  lagsPerChip: number;
  rowsPerLine: 1 | 2;
  /** The time summed in each round. Only the best carrier offsets of a round go on to the next. */
  roundsS: number[];
}

/** Finds dual PN from about 41 dBHz. */
export const QUICK: Depth = { lagsPerChip: 1, rowsPerLine: 1, roundsS: [0.005, 0.02] };
/** Finds it from about 32 dBHz, at ten times the cost. */
export const DEEP: Depth = { lagsPerChip: 2, rowsPerLine: 2, roundsS: [0.01, 0.03, 0.08] };

export interface SearchRequest {
  depth: Depth;
  /** Carrier offsets are tried outwards from here, within the plan's range. */
  aroundHz: number;
  reachHz: number;
}

/** One carrier offset's best delay. Scores are the excess over the mean power, in units of the mean. */
interface Row {
  /** In half lines. */
  shift: number;
  lag: number;
  score: number;
  /** The best score away from that peak. */
  rival: number;
}

const SPAN_S = 0.2;
const SPAN_PERIODS = 12;
const KEPT_SHARE = 1 / 8;
const LEAST_KEPT = 8;
/** No side lobe of a code, and no other code, scores this high, so the search can end early. */
const DECISIVE_SCORE = 50;
/** Lines searched beyond a decisive peak, which may be a side line of a higher one. */
const LINES_PAST_PEAK = 6;
/** A true peak stands alone; noise and cross-correlation come as a forest of similar ones. */
const DOMINANCE = 2;
/** A peak's half width, in units of 1 / bandwidth. */
const PEAK_REACH = 3;

type Transform = ReturnType<typeof gridTransform>;
const transforms = new WeakMap<Plan, Transform[]>();
const correlators = new Map<number, FFT>();

/** The baseband samples that a search and its pull-in look at. */
export function searchSamples({ periodsPerSecond, periodSamples }: Plan): number {
  return Math.max(Math.ceil(SPAN_S * periodsPerSecond), SPAN_PERIODS) * periodSamples;
}

/** Acquisition over delay and carrier offset, by correlating whole periods in the frequency domain. */
export class Search {
  private readonly spectra: Float64Array[][];
  /** In half lines: the largest carrier offset, and the edge of the spectra. */
  private readonly maxShift: number;
  private readonly edge: number;
  private readonly reach: number;
  private readonly periods: number;
  /** The samples looked at, which are enough for a pull-in too. */
  readonly span: Span;

  /** Looks at one end of the window's longest recorded stretch. It keeps spectra, so make a new one after a change. */
  constructor(
    private readonly window: Window,
    private readonly end: "start" | "end",
  ) {
    const { plan } = window;
    const spans = recordedCore(window);
    const [from, to] = spans[indexOfLargest(Float64Array.from(spans, (span) => span[1] - span[0]))];
    const length = Math.min(to - from, searchSamples(plan));
    this.span = end === "start" ? [from, from + length] : [to - length, to];
    const { chipRateHz, filter } = plan.signal;
    this.spectra = window.bands.map(() => []);
    this.maxShift = 2 * Math.ceil(plan.searchHz * plan.periodS);
    this.reach = Math.floor(Math.min(filter?.cutoffHz ?? chipRateHz, chipRateHz, plan.rateHz / 2) * plan.periodS);
    this.edge = this.maxShift + 2 * this.reach;
    this.periods = Math.floor(length / plan.periodSamples);
  }

  /** The code's carrier offset to a line or so, and its delay modulo a period to half a chip. */
  find(lines: CodeLines, { depth, aroundHz, reachHz }: SearchRequest): Tuning | undefined {
    if (this.periods === 0) return undefined;
    const { plan, firstS } = this.window;
    const size = powerOfTwoFrom(depth.lagsPerChip * plan.signal.chipRateHz * plan.periodS);
    const score = this.scorer(lines, size);
    const periodsIn = (timeS: number): number =>
      Math.min(this.periods, Math.ceil(timeS * plan.periodsPerSecond - 1e-9));

    const step = 2 / depth.rowsPerLine;
    const centre = step * Math.round((2 * aroundHz * plan.periodS) / step);
    const farthest = Math.min(Math.max(2 * reachHz * plan.periodS, 4), Math.abs(centre) + this.maxShift);
    let rows: Row[] = [];
    let best: Row | undefined;
    for (let away = 0; away < farthest + step; away += step) {
      for (const shift of new Set([centre + away, centre - away])) {
        if (Math.abs(shift) > this.maxShift) continue;
        const row = score(shift, periodsIn(depth.roundsS[0]));
        rows.push(row);
        if (!best || row.score > best.score) best = row;
      }
      if (best && best.score >= DECISIVE_SCORE && away >= Math.abs(best.shift - centre) + 2 * LINES_PAST_PEAK) break;
    }
    if (!best) return undefined;

    if (best.score < DECISIVE_SCORE) {
      const byScore = (a: Row, b: Row): number => b.score - a.score;
      for (const timeS of depth.roundsS.slice(1)) {
        const kept = rows.sort(byScore).slice(0, Math.max(LEAST_KEPT, rows.length * KEPT_SHARE));
        rows = kept.map((row) => score(row.shift, periodsIn(timeS)));
      }
      best = rows.sort(byScore)[0];
      const { lag } = best;
      const rival = Math.max(...rows.map((row) => (this.onePeak(row.lag, lag, size) ? row.rival : row.score)));
      if (!(best.score > DOMINANCE * rival)) return undefined;
    }
    const delayS = firstS + this.startOf(0) / plan.rateHz + (best.lag / size) * plan.periodS;
    return { delayS: modulo(delayS, plan.periodS), offsetHz: (best.shift / 2) * plan.periodsPerSecond };
  }

  private onePeak(lag: number, other: number, size: number): boolean {
    const apart = Math.abs(lag - other);
    return Math.min(apart, size - apart) <= (PEAK_REACH * size) / Math.min(2 * this.reach, size);
  }

  private startOf(period: number): number {
    const { periodSamples } = this.window.plan;
    return this.end === "start" ? this.span[0] + period * periodSamples : this.span[1] - (period + 1) * periodSamples;
  }

  /** One period's spectrum about the band's carrier, in steps of half a line. */
  private spectrum(band: number, period: number): Float64Array {
    const { plan, bands } = this.window;
    const step = 1 / (2 * plan.periodSamples);
    const grid = (tunedHz: number) => ({
      first: modulo(tunedHz / plan.rateHz, 1) - this.edge * step,
      step,
      count: 2 * this.edge + 1,
    });
    const ofPlan = transforms.get(plan) ?? plan.tunedHz.map((hz) => gridTransform(plan.periodSamples, grid(hz)));
    transforms.set(plan, ofPlan);
    this.spectra[band][period] ??= ofPlan[band](bands[band].subarray(2 * this.startOf(period)));
    return this.spectra[band][period];
  }

  /** Scores a carrier offset by adding the powers of all bands and periods, since the overlay is not yet known. */
  private scorer(lines: CodeLines, size: number): (shift: number, periods: number) => Row {
    const reach = Math.min(this.reach, size / 2 - 1, lines.length - 1);
    const code = new Float64Array(2 * (2 * reach + 1));
    for (let k = -reach; k <= reach; k++) {
      code[2 * (k + reach)] = lines[Math.abs(k)].re;
      code[2 * (k + reach) + 1] = (k < 0 ? -1 : 1) * lines[Math.abs(k)].im;
    }
    const fft = correlators.get(size) ?? new FFT(size);
    correlators.set(size, fft);
    const product = new Float64Array(2 * size);
    const correlation = new Float64Array(2 * size);
    const powers = new Float64Array(size);

    return (shift, periods) => {
      powers.fill(0);
      let terms = 0;
      for (let band = 0; band < this.spectra.length; band++) {
        for (let period = 0; period < periods; period++) {
          const meanPower = crossSpectrum(product, code, this.spectrum(band, period), this.edge + shift - 2 * reach);
          if (!(meanPower > 0 && meanPower < Infinity)) continue;
          fft.transform(correlation, product);
          addPowers(powers, correlation, 1 / meanPower);
          terms++;
        }
      }
      const lag = indexOfLargest(powers);
      const peak = powers[lag];
      for (let away = 0; away < size / 2 && this.onePeak(away, 0, size); away++) {
        powers[(lag + away) % size] = powers[(lag + size - away) % size] = 0;
      }
      const excess = (sum: number): number => (terms > 0 ? sum / terms - 1 : 0);
      return { shift, lag, score: excess(peak), rival: excess(powers[indexOfLargest(powers)]) };
    };
  }
}

/** Writes code · conj(spectrum), reading every second bin from `first` on, and returns its total power. */
function crossSpectrum(out: Float64Array, code: Float64Array, spectrum: Float64Array, first: number): number {
  let total = 0;
  for (let at = 0, from = 2 * first; at < code.length; at += 2, from += 4) {
    const re = code[at] * spectrum[from] + code[at + 1] * spectrum[from + 1];
    const im = code[at + 1] * spectrum[from] - code[at] * spectrum[from + 1];
    out[at] = re;
    out[at + 1] = im;
    total += re * re + im * im;
  }
  return total;
}
