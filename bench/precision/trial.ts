import { measure } from "../../dsp/receiver/measure.js";
import type { Measurement, Point } from "../../dsp/receiver/types.js";
import type { SampleStream } from "../../dsp/samples.js";
import { modulo } from "../../dsp/signal.js";
import { dualPnSigmaS, ratioOfDb } from "../../dsp/theory.js";
import { receiverSettings } from "../../runner/receiver-settings.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { LISTENER, linkCampaign, PAPER_SAMPLER, SENDER } from "../support/simulated.js";

/** What a recording holds. Both sources fill in the same defaults, which are the oracle's. */
export interface Conditions {
  seconds: number;
  seed?: number;
  cn0Dbhz?: number;
  rateHz?: number;
  carriersHz?: number[];
  /** For complex 16-bit samples. */
  centerHz?: number;
  /** The simulator alone has it. */
  paperSampler?: boolean;
  offsetHz?: number;
  driftHzPerS?: number;
  phaseWalk?: number;
  /** An addition to the usual delay, and the delay's rate. */
  delay?: { addedS: number; rate: number };
  bandPhaseDeg?: number;
  declaredBandPhaseDeg?: number;
  /** A second code at the same carrier offset. */
  otherCn0Dbhz?: number;
  cancel?: boolean;
  fadeS?: [number, number];
  /** Absent: the signal vanishes. The simulator alone has it. */
  fadeDepthDb?: number;
  damage?: Damage;
}

/** What the oracle cannot do itself, and so is done to its recordings afterwards. */
export interface Damage {
  bits?: number;
  tone?: { frequencyHz: number; cn0Dbhz: number };
  /** In the noise's rms. */
  dcOffset?: number;
  gainDb?: number;
  slip?: { atS: number; samples: number };
  missingBand?: boolean;
  /** Fresh noise brings C/N0 down to this. */
  weakened?: { cn0Dbhz: number; seed: number };
}

export const USUAL = { cn0Dbhz: 53.1, rateHz: 8e6, carriersHz: [66.88e6, 87.12e6], offsetHz: 1234.5 };
/** The lowest round rate that keeps the usual bands apart, even 50 kHz off. */
export const LOW_RATE_HZ = 1.8e6;

export interface Known {
  stream: SampleStream;
  /** τ by the time from the first sample. */
  delayS(timeS: number): number;
  otherDelayS(timeS: number): number;
  close?(): Promise<void>;
}

export interface Source {
  name: "simulator" | "oracle";
  /** Length and rate of the long recordings, where a case leaves them open. */
  longS: number;
  rateHz: number;
  open(conditions: Conditions): Promise<Known>;
}

export type Judged = Point & { errorS: number };

export interface Outcome {
  conditions: Conditions;
  measurement: Measurement;
  points: Judged[];
  /** Those with no flag. */
  trusted: Judged[];
  otherTrusted: Judged[];
  /** Eq. 25 for one second. */
  boundS: number;
}

/** The public facts of the conditions, and the simulator's truth if given. */
export function campaignOf(conditions: Conditions, simulation?: object): Campaign {
  const { rateHz = USUAL.rateHz, carriersHz = USUAL.carriersHz, centerHz, paperSampler, damage } = conditions;
  const bits = damage?.bits ?? (centerHz === undefined ? 8 : 16);
  const sampler = paperSampler ? PAPER_SAMPLER : { rate: rateHz, center: centerHz, bits };
  return linkCampaign({ signal: { carriers: carriersHz }, sampler, simulation });
}

function judged(points: Point[], delayS: (timeS: number) => number): Judged[] {
  return points.map((point) => ({ ...point, errorS: modulo(point.delay_s - delayS(point.t_s) + 0.5, 1) - 0.5 }));
}

export async function runTrial(source: Source, conditions: Conditions): Promise<Outcome> {
  const { cn0Dbhz = USUAL.cn0Dbhz, carriersHz = USUAL.carriersHz, damage, declaredBandPhaseDeg } = conditions;
  const campaign = campaignOf(conditions);
  if (declaredBandPhaseDeg !== undefined) campaign.stations[0].bandPhaseDeg[SENDER] = declaredBandPhaseDeg;
  const others = conditions.otherCn0Dbhz !== undefined && conditions.cancel !== false ? [LISTENER] : [];
  const known = await source.open(conditions);
  const settings = receiverSettings(campaign, LISTENER, SENDER, others);
  const measurement = await measure(known.stream, settings).finally(() => known.close?.());
  const points = judged(measurement.wanted.points, known.delayS);
  const unflagged = (point: Point) => point.flags.length === 0;
  return {
    conditions,
    measurement,
    points,
    trusted: points.filter(unflagged),
    otherTrusted: judged(measurement.others[0]?.points ?? [], known.otherDelayS).filter(unflagged),
    boundS: dualPnSigmaS({
      separationHz: carriersHz[1] - carriersHz[0],
      cn0Hz: ratioOfDb(damage?.weakened?.cn0Dbhz ?? cn0Dbhz),
      integrationS: 1,
    }),
  };
}

/** Points with no flag that are further from the truth than chance allows. */
export function silentlyWrong({ trusted }: Outcome): Judged[] {
  return trusted.filter((point) => !(Math.abs(point.errorS) <= 6 * point.sigma_s));
}
