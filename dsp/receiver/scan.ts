import { SignalError } from "../errors.js";
import type { SamplerFilter } from "../fir.js";
import type { SampleStream } from "../samples.js";
import { modulo, type Signal } from "../signal.js";
import { Baseband, recordedCore, type Window } from "./baseband.js";
import { CodeFit, type ReceivedCode, receivedCode } from "./code-fit.js";
import { lineMaker } from "./code-lines.js";
import { fitTogether } from "./fit.js";
import { type Plan, planReception } from "./plan.js";
import { pullIn, type Sighting } from "./pull-in.js";
import { DEEP, QUICK, Search, type SearchRequest, searchSamples } from "./search.js";
import { powers } from "./series.js";
import { Tones } from "./tones.js";
import { meanWhere } from "./vectors.js";

export interface ScanSettings {
  signal: Signal;
  /** The chips of each code to look for. No overlay is needed. */
  codes: Int8Array[];
  /** Carrier offsets are searched to plus and minus this. */
  searchHz: number;
  samplerFilter?: SamplerFilter;
}

export interface Detection {
  /** Index into the settings' `codes`. */
  code: number;
  /** From the first sample to the start of a code period. */
  codeOffsetS: number;
  carrierOffsetHz: number;
  /** For each band. */
  cn0Hz: number[];
}

const LEAST_PERIODS = 8;
/** In code periods. */
const NOISE_PROBES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
/** Signals that share a transponder, or a receiver's oscillator, lie this near each other. */
const NEIGHBOUR_REACH_HZ = 10e3;

/** The first window that holds enough unbroken samples. */
async function firstWindow(stream: SampleStream, plan: Plan): Promise<Window> {
  const baseband = new Baseband(plan, { first: 0, coreSamples: searchSamples(plan), marginSamples: 0 });
  const isLongEnough = (window: Window): boolean =>
    recordedCore(window).some(([from, to]) => to - from >= LEAST_PERIODS * plan.periodSamples);
  for await (const block of stream.blocks) {
    for (const window of baseband.push(block)) if (isLongEnough(window)) return window;
  }
  for (const window of baseband.finish()) if (isLongEnough(window)) return window;
  throw new SignalError(`A scan needs ${LEAST_PERIODS} code periods in a row (${LEAST_PERIODS * plan.periodS} s).`);
}

/** Against the noise that the matched filter passes at delays away from the peak, once the code is subtracted. */
function cn0Of(window: Window, code: ReceivedCode, seen: Sighting): number[] {
  const { periodS } = window.plan;
  const probes = NOISE_PROBES.map((share) =>
    new CodeFit(window, code, { ...seen, delayS: seen.delayS + share * periodS }).look().series(),
  );
  return seen.bandPowers.map((bandPower, band) => {
    const noises = probes.map(({ bands, usable }) => meanWhere(powers(bands[band].prompts), usable));
    const noise = noises.reduce((sum, value) => sum + value, 0) / noises.length;
    return bandPower / (noise * periodS) || 0;
  });
}

/** Finds which codes the start of a stream holds, in the order of `codes`. It reads no further than it needs. */
export async function scan(stream: SampleStream, settings: ScanSettings): Promise<Detection[]> {
  const chipCounts = settings.codes.map((chips) => chips.length);
  const plan = planReception(stream.format, { ...settings, chipCounts });
  const window = await firstWindow(stream, plan);
  const linesOf = lineMaker(settings.signal, chipCounts[0]);
  const codes = settings.codes.map((chips) => receivedCode(plan, linesOf(chips)));
  const tones = new Tones();
  tones.survey(window);

  const found = new Map<number, { seen: Sighting; fit: CodeFit }>();
  const strongestFirst = () => [...found].sort(([, a], [, b]) => b.seen.signalPower - a.seen.signalPower);
  /** Searches for the codes not yet found, and subtracts each find, since a strong code hides weak ones. */
  const sweep = (request: SearchRequest): void => {
    let search = new Search(window, "start");
    codes.forEach((code, index) => {
      const tuning = found.has(index) ? undefined : search.find(code.lines, request);
      const seen = tuning && pullIn(window, code, tuning, search.span);
      if (!seen) return;
      found.set(index, { seen, fit: new CodeFit(window, code, seen) });
      fitTogether([...tones.fits, ...strongestFirst().flatMap(([, { fit }]) => fit.fits)]);
      search = new Search(window, "start");
    });
  };
  sweep({ depth: QUICK, aroundHz: 0, reachHz: Infinity });
  const aroundHz = strongestFirst()[0]?.[1].seen.offsetHz;
  sweep({ depth: DEEP, aroundHz: aroundHz ?? 0, reachHz: aroundHz === undefined ? Infinity : NEIGHBOUR_REACH_HZ });

  // Each code is measured once more with all the others taken away.
  const detections = strongestFirst().map(([code, { seen: first, fit }]): Detection => {
    fit.restore();
    const seen = pullIn(window, codes[code], first, window.core) ?? first;
    fitTogether(new CodeFit(window, codes[code], seen).fits);
    const cn0Hz = cn0Of(window, codes[code], seen);
    const codeOffsetS = modulo(seen.delayS - stream.format.startFractionS, plan.periodS);
    return { code, codeOffsetS, carrierOffsetHz: seen.offsetHz, cn0Hz };
  });
  return detections.sort((a, b) => a.code - b.code);
}
