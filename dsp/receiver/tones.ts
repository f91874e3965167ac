import { halfBandwidthHz, modulo } from "../signal.js";
import { recordedCore, type Window } from "./baseband.js";
import { phasor, wrapped } from "./complex.js";
import { Fit, periodsWithin } from "./fit.js";
import { addPeriodogram, peakFrequency, powerOfTwoFrom } from "./fourier.js";
import { periodArray } from "./period-table.js";
import { plainReplica } from "./replica.js";
import { powers, rotated } from "./series.js";
import { indexOfLargest, total } from "./vectors.js";

/** A narrow interferer in one band: a carrier, a spur, or DC. */
interface Tone {
  band: number;
  /** In cycles a baseband sample. */
  frequency: number;
  /** Below this mean power it has gone. */
  faintPower: number;
}

const MAX_TONES_IN_BAND = 6;
const FRAMES = 8;
/** At most. A tenth of a bin must be well under half a line, for the fit to take over. */
const LINES_IN_BIN = 2.5;
/** Over the local median. A code's own lines reach about half of this. */
const TONE_RATIO = 20;
const FAINT_RATIO = 4;
const MEDIAN_REACH_BINS = 32;
/** A Hann window's sum of squares, for each sample. */
const HANN_POWER = 3 / 8;

/** A tone with its own amplitude in each code period, which makes a notch one line wide. */
function fitTone(window: Window, { band, frequency }: Tone): Fit {
  const { periodSamples } = window.plan;
  const model = periodArray(window.plan);
  for (let n = 0; n < periodSamples; n++) {
    const { re, im } = phasor(n * frequency);
    model[2 * n] = re;
    model[2 * n + 1] = im;
  }
  return new Fit(window, band, plainReplica(model), ...periodsWithin([0, window.length], 0, periodSamples));
}

function meanPower(fit: Fit): number {
  return total(powers(fit.amplitudes())) / fit.periods;
}

/** The tone at the frequency that its fit shows. */
function followTone(window: Window, tone: Tone, fit: Fit): Tone {
  const { periodSamples } = window.plan;
  const excess = peakFrequency([rotated(fit.amplitudes(), 0, -tone.frequency * periodSamples)]);
  return { ...tone, frequency: tone.frequency + excess / periodSamples };
}

function meanSpectrum(window: Window, band: number, size: number): Float64Array {
  const spectrum = new Float64Array(size);
  const starts = recordedCore(window).flatMap(([from, to]) =>
    Array.from({ length: Math.floor((to - from) / size) }, (_, n) => from + n * size),
  );
  for (let frame = 0; frame < FRAMES && starts.length >= FRAMES; frame++) {
    const start = starts[Math.floor(((frame + 0.5) * starts.length) / FRAMES)];
    addPeriodogram(spectrum, window.bands[band].subarray(2 * start));
  }
  return spectrum;
}

/** The strongest tone that is left where the band's signal may lie. */
function findTone(window: Window, band: number): Tone | undefined {
  const { signal, searchHz, tunedHz, rateHz, periodSamples } = window.plan;
  const size = powerOfTwoFrom(Math.max(periodSamples / LINES_IN_BIN, 4 * MEDIAN_REACH_BINS));
  const spectrum = meanSpectrum(window, band, size);
  const at = (bin: number): number => spectrum[modulo(bin, size)];
  const centre = Math.round(wrapped(tunedHz[band] / rateHz, 1) * size);
  const reach = Math.ceil(Math.min((halfBandwidthHz(signal) + searchHz) / rateHz, 0.5) * size);
  const twice = new Float64Array(2 * size + 1);
  twice.set(spectrum);
  twice.set(spectrum, size);
  const first = modulo(centre - reach, size);
  const peak = first + indexOfLargest(twice.subarray(first, first + 2 * reach + 1));

  const around = Float64Array.from({ length: 2 * MEDIAN_REACH_BINS + 1 }, (_, n) => at(peak + n - MEDIAN_REACH_BINS));
  const floor = around.sort()[MEDIAN_REACH_BINS];
  if (!(at(peak) > TONE_RATIO * floor)) return undefined;
  // The three highest bins under a Hann window give the frequency between bins.
  const [below, top, above] = [-1, 0, 1].map((step) => Math.sqrt(at(peak + step)));
  const frequency = (peak + (2 * (above - below)) / (below + 2 * top + above)) / size;
  const tone = { band, frequency, faintPower: (FAINT_RATIO * floor) / (FRAMES * HANN_POWER * size * periodSamples) };
  const fit = fitTone(window, tone);
  fit.look();
  return followTone(window, tone, fit);
}

/** The tones being cancelled, from window to window. */
export class Tones {
  private tones: Tone[] = [];
  /** One for each tone, in the current window. */
  fits: Fit[] = [];

  begin(window: Window): void {
    this.fits = this.tones.map((tone) => fitTone(window, tone));
  }

  /** Looks for new tones in what is left of the window, and subtracts them. Says whether it found any. */
  survey(window: Window): boolean {
    const known = this.tones.length;
    for (let band = 0; band < window.bands.length; band++) {
      for (let count = this.tones.filter((tone) => tone.band === band).length; count < MAX_TONES_IN_BAND; count++) {
        const tone = findTone(window, band);
        if (!tone) break;
        const fit = fitTone(window, tone);
        fit.refine();
        this.tones.push(tone);
        this.fits.push(fit);
      }
    }
    return this.tones.length > known;
  }

  /** Of all the tones in the current window, in the baseband. */
  power(): number {
    return this.fits.reduce((sum, fit) => sum + meanPower(fit), 0);
  }

  end(window: Window): void {
    this.tones = this.tones.flatMap((tone, at) =>
      meanPower(this.fits[at]) > tone.faintPower ? [followTone(window, tone, this.fits[at])] : [],
    );
  }
}
