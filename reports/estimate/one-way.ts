import type { Campaign } from "../../schemas/campaign/types.js";
import { formatQuantity } from "../../schemas/units.js";
import type { Reception } from "../input.js";
import { unpackReception } from "../track.js";
import type { Doubt } from "./flags.js";
import { fitQuadratic, leverageAt, type Quadratic, slopeAt, valueAt } from "./quadratic.js";
import { fitWithoutOutliers } from "./robust-fit.js";

const QUADRATIC_TERMS = 3;
/** A track that scatters by more than both of these holds a step or an interferer, not noise. */
const SCATTER_LIMIT = { leastS: 1e-9, sigmas: 10 };

/** The fit of what one station heard of one code during one track. */
export interface OneWay {
  /** TW: the reading at the epoch, which is τ at reception time epoch + τ. */
  twS: number;
  /** dτ/dt there. */
  rate: number;
  /** The variance of `twS` over that of one reading. */
  leverage: number;
  /** How much of a cubic term's coefficient leaks into `twS`; zero for readings even about the epoch. */
  cubicLeakS3: number;
  /** The receiver's estimate for one reading. */
  sigmaS: number;
  /** DRMS */
  rmsS: number;
  /** SMP */
  readings: number;
  /** ATL */
  spanS: number;
  outliers: number;
  /** τ against reception time from the track's start. */
  curve: Quadratic;
  /** For each second of the track; NaN where no reading was kept. */
  residualsS: Float32Array;
}

export interface FitSettings {
  trackS: number;
  /** From the track's start. */
  epochS: number;
  outlierSigma: number;
  minReadings: number;
}

export function fitSettingsOf({ schedule: { trackS }, report }: Campaign): FitSettings {
  return {
    trackS,
    epochS: report.epochS ?? (trackS - 1) / 2,
    outlierSigma: report.outlierSigma,
    minReadings: Math.max(QUADRATIC_TERMS, report.minReadings ?? Math.floor(trackS / 2) + 1),
  };
}

/** When the partner's pulse of `second` arrives. One step of t = second + τ(t) is exact to well under a femtosecond. */
function arrivalS(curve: Quadratic, second: number): number {
  return second + valueAt(curve, second);
}

/** The reading of each second of the track, NaN where there is none: each point moved along the fit to its tag. */
export function readingsOf({ curve, residualsS }: OneWay): Float64Array {
  const readingsS = new Float64Array(residualsS.length);
  for (let k = 0; k < readingsS.length; k++) readingsS[k] = valueAt(curve, arrivalS(curve, k)) + residualsS[k];
  return readingsS;
}

/** The standard deviation of one reading that a residual RMS implies; 0 when the fit leaves no freedom. */
export function scatterOf(rmsS: number, readings: number): number {
  return readings > QUADRATIC_TERMS ? rmsS * Math.sqrt(readings / (readings - QUADRATIC_TERMS)) : 0;
}

function shiftedPoints(reception: Reception, shiftsS: (number | undefined)[]): { timesS: number[]; delaysS: number[] } {
  const all = unpackReception(reception);
  if (shiftsS.every((shiftS) => shiftS === 0)) return all;
  const points = { timesS: [] as number[], delaysS: [] as number[] };
  let first = 0;
  reception.arcs.forEach(({ readings }, arc) => {
    const shiftS = shiftsS[arc];
    for (let i = first; shiftS !== undefined && i < first + readings; i++) {
      points.timesS.push(all.timesS[i]);
      points.delaysS.push(all.delaysS[i] + shiftS);
    }
    first += readings;
  });
  return points;
}

function shortage(reception: Reception, usable: number, kept: number, needed: number): Doubt {
  if (reception.cn0_dbhz.length === 0) return { flag: "no-signal", reason: "the code was not found" };
  const ambiguous = reception.arcs.reduce((sum, arc) => sum + arc.readings, 0) - usable;
  if (ambiguous > 0 && kept + ambiguous >= needed) {
    return { flag: "ambiguous", reason: `the cycle is in doubt for ${ambiguous} readings` };
  }
  const losses = Object.entries({ ...reception.flags, ambiguous, outliers: usable - kept })
    .filter(([, count]) => count > 0)
    .map(([cause, count]) => `${count} ${cause}`);
  const detail = losses.length > 0 ? ` (${losses.join(", ")})` : "";
  return { flag: "few-readings", reason: `${kept} readings are usable and ${needed} are needed${detail}` };
}

/** `shiftsS` moves each arc to the campaign's cycle; an arc with none is in doubt, and is left out. */
export function fitReception(
  reception: Reception,
  shiftsS: (number | undefined)[],
  settings: FitSettings,
): OneWay | Doubt {
  const points = shiftedPoints(reception, shiftsS);
  const usable = points.timesS.length;
  if (usable < settings.minReadings) return shortage(reception, usable, usable, settings.minReadings);
  const rule = { sigmas: settings.outlierSigma, leastSigma: reception.sigma_s };
  const { curve, timesS, values } = fitWithoutOutliers(points.timesS, points.delaysS, rule);
  const readings = timesS.length;
  if (readings < settings.minReadings) return shortage(reception, usable, readings, settings.minReadings);

  const tagS = arrivalS(curve, settings.epochS);
  const residualsS = new Float32Array(settings.trackS).fill(Number.NaN);
  const cubes: number[] = [];
  let squares = 0;
  for (let i = 0; i < readings; i++) {
    const residualS = values[i] - valueAt(curve, timesS[i]);
    const fromTagS = timesS[i] - tagS;
    residualsS[Math.floor(timesS[i])] = residualS;
    squares += residualS * residualS;
    cubes.push(fromTagS * fromTagS * fromTagS);
  }
  const rmsS = Math.sqrt(squares / readings);
  if (!(rmsS <= Math.max(SCATTER_LIMIT.leastS, SCATTER_LIMIT.sigmas * reception.sigma_s))) {
    const [found, expected] = [rmsS, reception.sigma_s].map((valueS) => formatQuantity(valueS, "s", 3));
    return { flag: "scatter", reason: `the readings scatter by ${found} where ${expected} is expected` };
  }
  return {
    twS: valueAt(curve, tagS),
    rate: slopeAt(curve, tagS),
    leverage: leverageAt(curve, tagS),
    cubicLeakS3: valueAt(fitQuadratic(timesS, cubes), tagS),
    sigmaS: reception.sigma_s,
    rmsS,
    readings,
    spanS: Math.floor(timesS[readings - 1]) - Math.floor(timesS[0]),
    outliers: usable - readings,
    curve,
    residualsS,
  };
}
