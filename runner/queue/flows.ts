import type { FlowJobNode, JobsOptions } from "bullmq";
import type { Session, Station } from "../../schemas/campaign/types.js";
import type { StageName } from "../../schemas/stored.js";

export const COMBINE_QUEUE = "combine";

/** The queues of one station's worker. Without a station, those of the run itself; any DSP worker shares its `measure`. */
export function queuesOf(station?: string): { instruments: string; measure: string } {
  const prefix = station === undefined ? "" : `${station}-`;
  return { instruments: `${prefix}instruments`, measure: `${prefix}measure` };
}

export interface StageJob {
  session: Session;
  station: string;
}

export interface CombineJob {
  session: Session;
  /** Sets this flow apart from earlier ones for the same session. */
  flow: string;
  /** Stations whose workers were not asked, because they have gone silent. */
  silent: string[];
}

/** Which of a station's stages go into a flow, and to whose queues. */
export interface Route {
  station: Station;
  remote: boolean;
  stages: StageName[];
}

// Results are in the run's folder, so the queue need remember nothing.
const DISPOSABLE: JobsOptions = { removeOnComplete: true, removeOnFail: true };
const DSP_RETRIES: JobsOptions = { attempts: 3, backoff: { type: "exponential", delay: 500 } };
/** About half a minute for another program's file to appear. */
const FILE_RETRIES: JobsOptions = { attempts: 5, backoff: { type: "exponential", delay: 2000 } };

/** An instrument is never tried twice. */
function retriesOf(stage: StageName, { sampler }: Station, realtime: boolean): JobsOptions {
  if (stage === "measure" || (stage === "capture" && sampler?.driver === "simulator")) return DSP_RETRIES;
  return stage === "capture" && sampler?.driver === "files" && realtime ? FILE_RETRIES : {};
}

/** BullMQ takes neither an integer nor a colon in an id. */
function jobId({ session, flow }: CombineJob, ...rest: string[]): string {
  return [flow, session.id, ...rest].join(".");
}

/** The station and stage of a child, from the key that its parent knows it by. */
export function stageOfKey(key: string): { station: string; stage: StageName } {
  const [station, stage] = key.split(".").slice(-2);
  return { station, stage: stage as StageName };
}

function stageNodes(data: CombineJob, { station, remote, stages }: Route, realtime: boolean): FlowJobNode[] {
  const queues = queuesOf(remote ? station.id : undefined);
  const node = (stage: StageName) => ({
    name: stage,
    queueName: stage === "measure" ? queues.measure : queues.instruments,
    data: { session: data.session, station: station.id } satisfies StageJob,
    opts: {
      ...DISPOSABLE,
      ...retriesOf(stage, station, realtime),
      jobId: jobId(data, station.id, stage),
      // A child that fails must not leave its parent waiting.
      ignoreDependencyOnFailure: true,
    },
  });
  const nodes = (stage: StageName) => (stages.includes(stage) ? [node(stage)] : []);
  return [...nodes("transmit"), ...nodes("measure").map((measure) => ({ ...measure, children: nodes("capture") }))];
}

/** combine waits for each station's transmit and measure, and measure for its capture. */
export function flowOf(data: CombineJob, routes: Route[], realtime: boolean): FlowJobNode {
  return {
    name: "combine",
    queueName: COMBINE_QUEUE,
    data,
    opts: { ...DISPOSABLE, jobId: jobId(data) },
    children: routes.flatMap((route) => stageNodes(data, route, realtime)),
  };
}

export function jobsIn(flow: FlowJobNode): { queueName: string; id: string }[] {
  return [{ queueName: flow.queueName, id: String(flow.opts?.jobId) }, ...(flow.children ?? []).flatMap(jobsIn)];
}
