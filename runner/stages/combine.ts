import type { TrackSummary } from "../../reports/input.js";
import { summariseTrack } from "../../reports/track.js";
import type { Session, Station } from "../../schemas/campaign/types.js";
import {
  FORMAT,
  type StageName,
  type StoredResult,
  type StoredSession,
  type StoredStage,
} from "../../schemas/stored.js";
import { sha256Of } from "../folder/hash.js";
import { locateRecording } from "../folder/recordings.js";
import { findStage, storeStage, textOf } from "../folder/records.js";
import { VERSION } from "../package.js";
import type { Site } from "./site.js";

export interface Fault {
  station: string;
  stage: StageName;
  state: "failed" | "missed";
  reason: string;
}

/** What a session's jobs hand to its combine stage. */
export interface Delivery {
  /** From other hosts. */
  records: StoredStage[];
  /** Of stages that stored nothing, and may do better another time. */
  setbacks: Fault[];
}

export function summaryOf(session: Session, capture: StoredStage, result: StoredResult): TrackSummary {
  const { measurement, first_sample_offset_s: firstSampleOffsetS } = result;
  const warnings = [...new Set([...capture.warnings, ...measurement.warnings])];
  return summariseTrack({
    session,
    station: capture.station,
    measurement: { ...measurement, warnings },
    firstSampleOffsetS,
  });
}

interface Measured {
  capture: StoredStage;
  measure: StoredStage;
  result: StoredResult;
  /** The station's own signal went wrong on air. Its partner cannot know, and our reading would complete a bad value. */
  withheld: boolean;
}

export function measuredIn(records: StoredStage[]): Measured[] {
  return records.flatMap((measure) => {
    const own = (name: StageName): StoredStage | undefined =>
      records.find(({ station, stage }) => station === measure.station && stage === name);
    const [sent, capture] = [own("transmit"), own("capture")];
    const withheld = sent?.on_air !== undefined && sent.status !== "done";
    return measure.result && capture ? [{ capture, measure, result: measure.result, withheld }] : [];
  });
}

/** What the report is given, by station. */
export function tracksOf(session: Session, records: StoredStage[]): Record<string, TrackSummary> {
  const sound = measuredIn(records).filter(({ withheld }) => !withheld);
  return Object.fromEntries(sound.map(({ capture, result }) => [capture.station, summaryOf(session, capture, result)]));
}

function isOutdated({ inputs }: Site, session: Session, { capture, measure }: Measured): boolean {
  return measure.inputs !== inputs.measure(session, capture);
}

function* warningsOf(site: Site, session: Session, records: StoredStage[]): Generator<string> {
  for (const { station, stage, warnings } of records) {
    // A capture's go with its track.
    if (stage !== "capture") yield* warnings.map((warning) => `${station}: ${warning}`);
  }
  for (const measured of measuredIn(records)) {
    const { capture, withheld } = measured;
    if (withheld)
      yield `${capture.station}: its reading is stored but not reported, because its own transmission failed.`;
    if (isOutdated(site, session, measured)) {
      yield `${capture.station}: its recording is gone or cannot be read, so the measurement made with earlier settings stands.`;
    }
  }
}

/** A worker that took a station over knows nothing of what was done here before, and calls it missed. */
async function importRecord(runDir: string, record: StoredStage): Promise<void> {
  const here = findStage(runDir, record.session, record.station, record.stage);
  if (here?.status !== "done" || record.status === "done") await storeStage(runDir, record);
}

interface Chain {
  records: StoredStage[];
  fault?: Fault;
  retry?: boolean;
}

/** Stages that follow each other, as far as the first that did not end well. */
function followChain(runDir: string, session: Session, station: string, stages: StageName[], setbacks: Fault[]): Chain {
  const records: StoredStage[] = [];
  for (const stage of stages) {
    const setback = setbacks.find((candidate) => candidate.station === station && candidate.stage === stage);
    const record = findStage(runDir, session.id, station, stage);
    // What is stored from before a failure is out of date. If a worker is only silent, it is the best there is.
    if (!record || setback?.state === "failed") {
      // That a station was on air stays true.
      if (record?.on_air) records.push(record);
      return {
        records,
        fault: setback ?? { station, stage, state: "failed", reason: "it left no result" },
        retry: true,
      };
    }
    records.push(record);
    if (record.status === "done") continue;
    const reason = record.reason ?? "the process that served it ended before it did";
    return { records, fault: { station, stage, state: record.status === "missed" ? "missed" : "failed", reason } };
  }
  return { records };
}

/** Each cause once, after the stages that it befell. */
function reasonOf(faults: Fault[]): string | undefined {
  const causes = [...new Set(faults.map(({ reason }) => reason))].map((cause) => {
    const stages = faults.filter(({ reason }) => reason === cause).map(({ station, stage }) => `${station} ${stage}`);
    return `${stages.join(", ")}: ${cause.replace(/\.$/, "")}`;
  });
  return causes.join("; ") || undefined;
}

/** A session's outcome, from its stages' files. It keeps what each station measured, whatever befell the other. */
export async function combine(
  site: Site,
  session: Session,
  stations: Station[],
  delivery: Delivery,
): Promise<StoredSession> {
  for (const record of delivery.records) await importRecord(site.runDir, record);
  const follow = (station: string, stages: StageName[]): Chain =>
    followChain(site.runDir, session, station, stages, delivery.setbacks);
  const chains = stations.flatMap(({ id, generator, sampler }) => [
    // A transmission that went wrong still counts when the generator has since been taken out of the campaign.
    follow(id, generator || findStage(site.runDir, session.id, id, "transmit")?.on_air ? ["transmit"] : []),
    follow(id, sampler ? ["capture", "measure"] : []),
  ]);
  const records = chains.flatMap((chain) => chain.records);
  const faults = chains.flatMap(({ fault }) => fault ?? []);
  const borrowed = records.filter(({ recording }) => recording?.borrowed).map(({ station }) => station);
  const gone = measuredIn(records)
    .filter((measured) => isOutdated(site, session, measured) && !locateRecording(site.runDir, measured.capture))
    .map(({ capture }) => capture.station);
  // Instruments that failed while being prepared can be tried again until their time has come.
  const stillAhead = site.realtime && faults.length > 0 && site.clock.nowMs() < session.trackStartUnixS * 1000;
  return {
    format: FORMAT,
    software: VERSION,
    campaign: site.revision.id,
    session: session.id,
    inputs: site.inputs.session(session, stations),
    state: faults.some(({ state }) => state === "failed") ? "failed" : faults.length > 0 ? "missed" : "done",
    reason: reasonOf(faults),
    retry: stillAhead || delivery.setbacks.length > 0 || chains.some(({ retry }) => retry),
    warnings: [...warningsOf(site, session, records)],
    stages: Object.fromEntries(records.map((stage) => [`${stage.station}.${stage.stage}`, sha256Of(textOf(stage))])),
    borrowed: borrowed.length > 0 ? borrowed : undefined,
    gone: gone.length > 0 ? gone : undefined,
    tracks: tracksOf(session, records),
  };
}
