import { randomBytes } from "node:crypto";
import type { FlowJobNode, FlowProducer, Queue } from "bullmq";
import type { Session } from "../../schemas/campaign/types.js";
import { memoised } from "../memoised.js";
import type { Backend } from "../queue/backend.js";
import { CLOSE_MS } from "../queue/consumer.js";
import { COMBINE_QUEUE, type CombineJob, flowOf, jobsIn, queuesOf, type Route } from "../queue/flows.js";
import { withTimeout } from "../waiting.js";

/** In any of these a job will be run without help. */
const LIVE_STATES = ["active", "waiting", "delayed", "prioritized"];

export interface Routing {
  routes: Route[];
  silent: string[];
}

interface Flight {
  session: Session;
  /** It came from the backlog. */
  backlog: boolean;
  /** It has ended once in this run, and is being tried again. */
  repeat: boolean;
  /** Absent until it has been put on the queue. */
  queued?: { data: CombineJob; flow: FlowJobNode };
  /** It is being combined. */
  claimed?: boolean;
}

/** Keeps one flow on the queue for each session in flight, whatever becomes of the queue. */
export class Dispatcher {
  readonly flights = new Map<string, Flight>();
  private readonly producer: FlowProducer;
  private readonly queues: Queue[] = [];
  private readonly queue: (name: string) => Queue;
  private readonly queueNames: string[];
  private needsClearing = false;
  private suspect?: CombineJob;

  constructor(
    backend: Backend,
    stations: string[],
    private readonly realtime: boolean,
    private readonly route: (session: Session) => Routing,
  ) {
    // A failed command rejects too, and is handled there.
    this.producer = backend.flowProducer().on("error", () => {});
    this.queue = memoised((name: string) => {
      const queue = backend.queue(name).on("error", () => {});
      this.queues.push(queue);
      return queue;
    });
    this.queueNames = [
      COMBINE_QUEUE,
      ...[undefined, ...stations].flatMap((station) => Object.values(queuesOf(station))),
    ];
  }

  add(flight: Flight): void {
    this.flights.set(flight.session.id, flight);
  }

  /** True once for each session in flight, and only for the job of its latest flow. */
  claim({ session, flow }: CombineJob): boolean {
    const flight = this.flights.get(session.id);
    if (flight?.queued?.data.flow !== flow || flight.claimed) return false;
    flight.claimed = true;
    return true;
  }

  /** Throws the queue's contents away and makes them again from the sessions in flight. */
  startOver(): void {
    this.needsClearing = true;
  }

  /** Brings the queue up to date. A flow is never added twice under one id, where BullMQ would double its children. */
  async flush(): Promise<void> {
    if (this.needsClearing) {
      this.needsClearing = false;
      for (const flight of this.flights.values()) flight.queued = undefined;
      for (const name of this.queueNames) await this.queue(name).obliterate({ force: true });
    }
    for (const flight of this.flights.values()) {
      if (flight.queued) continue;
      const { routes, silent } = this.route(flight.session);
      const data: CombineJob = { session: flight.session, flow: `f${randomBytes(4).toString("hex")}`, silent };
      flight.queued = { data, flow: flowOf(data, routes, this.realtime) };
      await this.producer.add(flight.queued.flow);
    }
  }

  /** Whether the oldest flow has had no job that can move on two looks running, as when keys were evicted. */
  async isStuck(): Promise<boolean> {
    const [oldest] = this.flights.values();
    const queued = oldest?.queued;
    if (!queued) return false;
    const states = await Promise.all(
      jobsIn(queued.flow).map(({ queueName, id }) => this.queue(queueName).getJobState(id)),
    );
    const wasSuspect = this.suspect === queued.data;
    this.suspect = states.some((state) => LIVE_STATES.includes(state)) ? undefined : queued.data;
    return wasSuspect && this.suspect !== undefined;
  }

  async close(): Promise<void> {
    const closing = Promise.all([this.producer, ...this.queues].map((part) => part.close()));
    await withTimeout(closing, CLOSE_MS, "").catch(() => {});
  }
}
