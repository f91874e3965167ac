import type { Calibration, Pair, Station } from "../../schemas/campaign/types.js";
import { sagnacCorrectionS } from "../corrections/delays.js";
import type { Orbit } from "../corrections/orbit.js";
import type { FittedSession } from "./directions.js";
import type { Doubt } from "./flags.js";
import type { LinkPath } from "./link-path.js";
import { motionCorrectionS } from "./motion.js";
import type { FitSettings, OneWay } from "./one-way.js";
import { calibrationDoubtOf, type PartnerRows, refusalOf, UNCALIBRATED_SWITCH } from "./partner.js";
import { calibrationAt, type Delay, delayChangeAt, referenceDelayAt } from "./station-logs.js";
import { partnerUncertaintyS, twoWayUncertaintyS } from "./uncertainty.js";

/** A reading that has wrapped by 1 s moves the mean of the two by 0.5 s; a bench test's is 0.25 s short. */
const WRAPPED_S = 0.375;

/** Each is added to (TW1 - TW2) / 2. */
export interface Corrections {
  referenceDelayS: number;
  delayChangeS: number;
  calibrationS: number;
  sagnacS: number;
  motionS: number;
  ionosphereS: number;
  transponderS: number;
}

/** One station's part in a session, from our own measurement (`fit`) or from a partner's row. */
export interface End {
  twS: number;
  rmsS: number;
  readings: number;
  /** ATL */
  spanS: number;
  referenceDelay: Delay;
  delayChange?: Delay;
  /** This station's CALR. */
  calibrationS: number;
  fit?: OneWay;
}

export interface Estimate {
  /** UTC(first) - UTC(second) at the epoch. */
  valueS: number;
  /** Type A, 1σ. */
  uncertaintyS: number;
  halfDifferenceS: number;
  corrections: Corrections;
}

/** "unpaired": our own reading is good, and the partner's has not come. */
export type Outcome = "good" | "flagged" | "unpaired" | "missed" | "failed" | "skipped" | "pending";

export interface SessionResult extends FittedSession {
  outcome: Outcome;
  /** In the order of the pair; absent where the station has no sound reading. */
  ends: (End | undefined)[];
  calibration?: Calibration;
  estimate?: Estimate;
  doubts: Doubt[];
}

export interface LinkContext {
  pair: Pair;
  stations: [Station, Station];
  path: LinkPath;
  orbit: Orbit;
  settings: FitSettings;
  maxLogGapS: number;
  partners: PartnerRows;
}

/** CALR as the station at `side` of the pair writes it. */
function calibrationOfSide(calibration: Calibration | undefined, side: number): number {
  return calibration ? (side === 0 ? calibration.valueS : -calibration.valueS) : 0;
}

function ownEnd(link: LinkContext, result: SessionResult, side: number, fit: OneWay | Doubt): End | Doubt {
  const station = link.stations[side];
  if ("flag" in fit) return { ...fit, reason: `${station.id}: ${fit.reason}` };
  const unixS = result.record.trackStartUnixS + link.settings.epochS;
  const referenceDelay = referenceDelayAt(station, unixS, link.maxLogGapS);
  if (!referenceDelay)
    return { flag: "outside-log", reason: `${station.id}: the REFDELAY log does not cover this time` };
  const { trackStartUnixS, trackS } = result.record;
  if (delayChangeAt(station, trackStartUnixS) !== delayChangeAt(station, trackStartUnixS + trackS - 1))
    return { flag: "delay-change", reason: `${station.id}: ESDVAR changes during the track` };
  return {
    twS: fit.twS,
    rmsS: fit.rmsS,
    readings: fit.readings,
    spanS: fit.spanS,
    referenceDelay,
    delayChange: delayChangeAt(station, unixS),
    calibrationS: calibrationOfSide(result.calibration, side),
    fit,
  };
}

function partnerEnd(link: LinkContext, { record, calibration, doubts }: SessionResult, side: number): End | Doubt {
  const entry = link.partners.find(record.stations[side], record.stations[1 - side], record.trackStartUnixS);
  if (!entry) return { flag: "no-partner", reason: `there is no reading from ${record.stations[side]}` };
  const refusal = refusalOf(entry, link.settings, calibration?.switch ?? UNCALIBRATED_SWITCH);
  if (refusal) return refusal;
  const { row } = entry;
  const doubt = calibration && calibrationDoubtOf(row, calibration, calibrationOfSide(calibration, side));
  if (doubt) doubts.push(doubt);
  // `refusalOf` has seen to the fields that must be there.
  const { twS = Number.NaN, referenceDelayS = Number.NaN, residualRmsS = 0, readings = 0, calibrationS = 0 } = row;
  return {
    twS,
    rmsS: residualRmsS,
    readings,
    spanS: row.actualLengthS ?? row.nominalLengthS,
    referenceDelay: { delayS: referenceDelayS, uncertaintyS: row.referenceDelayUncertaintyS },
    delayChange: { delayS: row.delayChangeS ?? 0, uncertaintyS: row.delayChangeUncertaintyS },
    calibrationS: calibration ? calibrationS : 0,
  };
}

function correctionsOf(link: LinkContext, result: SessionResult, first: End, second: End, own: OneWay): Corrections {
  const { path } = link;
  const located = link.orbit.positionAt(result.record.trackStartUnixS + link.settings.epochS);
  if (typeof located === "string") {
    result.doubts.push({ flag: "outside-ephemeris", reason: `${located}; the nominal position is used` });
  }
  const satellite = typeof located === "string" ? path.nominalSatellite : located;
  // A partner's row holds no rate. Both directions take the same path, so ours stands for it.
  const [here, there] = [first, second].map(({ twS, fit = own }, side) => ({
    place: path.places[side],
    twS,
    rate: fit.rate,
  }));
  // With S = 1, CALR holds the constant part of every term of the path.
  const held = result.calibration?.switch === 1;
  return {
    referenceDelayS: first.referenceDelay.delayS - second.referenceDelay.delayS,
    delayChangeS: ((first.delayChange?.delayS ?? 0) - (second.delayChange?.delayS ?? 0)) / 2,
    calibrationS: (first.calibrationS - second.calibrationS) / 2,
    sagnacS: sagnacCorrectionS(...path.places, satellite) - (held ? path.nominalSagnacS : 0),
    motionS: motionCorrectionS(here, there, satellite),
    ionosphereS: held ? 0 : path.ionosphereS,
    transponderS: held ? 0 : path.transponderS,
  };
}

/** The equations of ITU-R TF.1153 for S = 0, 1 and 9, with the terms that vary through the day added. */
function estimateOf(link: LinkContext, result: SessionResult): Estimate | undefined {
  const [first, second] = result.ends;
  const own = first?.fit ?? second?.fit;
  if (!first || !second || !own) return undefined;
  if (Math.abs((first.twS + second.twS) / 2 - link.path.lightTimeS) > WRAPPED_S) {
    const reason = "a reading has wrapped past the second; bring the stations' 1 PPS closer together";
    result.doubts.push({ flag: "wrapped", reason });
    return undefined;
  }
  const halfDifferenceS = (first.twS - second.twS) / 2;
  const corrections = correctionsOf(link, result, first, second, own);
  return {
    valueS: Object.values(corrections).reduce((sum, termS) => sum + termS, halfDifferenceS),
    uncertaintyS:
      first.fit && second.fit
        ? twoWayUncertaintyS(first.fit, second.fit)
        : partnerUncertaintyS(own, first.fit ? second : first, link.settings.trackS),
    halfDifferenceS,
    corrections,
  };
}

/** One session's clock difference, or the reasons why it has none or why it is in doubt. */
export function combineSession(link: LinkContext, { record, heard, echoes }: FittedSession): SessionResult {
  const { state } = record;
  const calibration = calibrationAt(link.pair, record.trackStartUnixS);
  const result: SessionResult = { record, heard, echoes, outcome: "good", ends: [], calibration, doubts: [] };
  const ends = heard.map((own, side) => {
    if (own) return ownEnd(link, result, side, own.fit);
    return state === "done" ? partnerEnd(link, result, side) : undefined;
  });
  result.ends = ends.map((end) => (end && "flag" in end ? undefined : end));
  if (state !== "done") {
    const doubts = state === "pending" ? [] : [{ flag: state, reason: record.reason ?? "" }];
    return { ...result, outcome: state, doubts };
  }
  for (const end of ends) if (end && "flag" in end) result.doubts.push(end);
  result.estimate = estimateOf(link, result);
  if (result.estimate && !calibration && link.pair.calibrations.length > 0) {
    result.doubts.push({ flag: "outside-calibration", reason: "no calibration is valid at this time" });
  }
  if (result.doubts.length > 0) {
    result.outcome = result.doubts.every(({ flag }) => flag === "no-partner") ? "unpaired" : "flagged";
  }
  return result;
}
