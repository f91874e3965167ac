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
import { findStage, storeSession, storeStage, textOf } from "../folder/records.js";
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

/** Stores a session's outcome from its stages' files. It keeps what each station measured, whatever befell the other. */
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
    follow(id, generator ? ["transmit"] : []),
    follow(id, sampler ? ["capture", "measure"] : []),
  ]);
  const tracks: Record<string, TrackSummary> = {};
  const warnings: string[] = [];
  for (const [capture, measured] of chains.map(({ records }) => records)) {
    if (!measured?.result) continue;
    tracks[capture.station] = summaryOf(session, capture, measured.result);
    if (measured.inputs !== site.inputs.measure(session, capture)) {
      warnings.push(`${capture.station}: the recording is gone, so the measurement made with earlier settings stands.`);
    }
  }
  const records = chains.flatMap((chain) => chain.records);
  for (const sent of records.filter(({ stage }) => stage === "transmit")) {
    warnings.push(...sent.warnings.map((warning) => `${sent.station}: ${warning}`));
  }
  const faults = chains.flatMap(({ fault }) => fault ?? []);
  const borrowed = records.filter(({ recording }) => recording?.borrowed).map(({ station }) => station);
  const record: StoredSession = {
    format: FORMAT,
    software: VERSION,
    campaign: site.revision.id,
    session: session.id,
    inputs: site.inputs.session(session, stations),
    state: faults.some(({ state }) => state === "failed") ? "failed" : faults.length > 0 ? "missed" : "done",
    reason:
      faults.map(({ station, stage, reason }) => `${station} ${stage}: ${reason.replace(/\.$/, "")}`).join("; ") ||
      undefined,
    retry: delivery.setbacks.length > 0 || chains.some(({ retry }) => retry),
    warnings,
    stages: Object.fromEntries(records.map((stage) => [`${stage.station}.${stage.stage}`, sha256Of(textOf(stage))])),
    borrowed: borrowed.length > 0 ? borrowed : undefined,
    tracks,
  };
  await storeSession(site.runDir, record);
  return record;
}
