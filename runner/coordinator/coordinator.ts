import type { Job, Worker } from "bullmq";
import type { Session } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import type { StoredSession } from "../../schemas/stored.js";
import { sessionsAtOnce } from "../disk-needs.js";
import type { Lock } from "../folder/lock.js";
import type { Terminal } from "../log.js";
import { closeConsumers, consume } from "../queue/consumer.js";
import { COMBINE_QUEUE, type CombineJob } from "../queue/flows.js";
import { deliveryTo, StageConsumers } from "../queue/stage-jobs.js";
import { captureEndOf } from "../scope.js";
import type { Site } from "../stages/site.js";
import { abortable, childOf, pause, SharedWork } from "../waiting.js";
import { Agenda } from "./agenda.js";
import { Crew } from "./crew.js";
import { Dispatcher } from "./dispatcher.js";
import type { Intent } from "./intent.js";
import type { Link } from "./link.js";
import { Progress } from "./progress.js";
import type { Settler } from "./settler.js";

const TICK_MS = 500;
/** How long workers that are already waiting are given to claim their stations. */
const ROLL_CALL_MS = 1000;
const STUCK_CHECK_MS = 5000;
const RETRY_MS = 300_000;
/** However short the slots and long the horizon. */
const MOST_IN_FLIGHT = 500;

export interface CoordinatorParts {
  site: Site;
  intent: Intent;
  link: Link;
  settler: Settler;
  lock: Lock;
  terminal: Terminal;
  /** Aborted to end the run, from outside or on a fault that it cannot go on from. */
  stopping: AbortController;
  lockMs?: number;
}

/** Feeds the queue from the schedule until every session has ended. */
export class Coordinator {
  private readonly crew: Crew;
  private readonly agenda: Agenda;
  private readonly dispatcher: Dispatcher;
  private readonly progress: Progress;
  private stages?: StageConsumers;
  private combiner?: Worker;
  private readonly combining = new SharedWork<StoredSession | undefined>();
  private napping?: AbortController;
  private woken = false;
  private lastFault?: string;
  private readonly due = { stuckCheckMs: performance.now() + STUCK_CHECK_MS, retryMs: performance.now() + RETRY_MS };

  constructor(private readonly parts: CoordinatorParts) {
    const { site, intent, link } = parts;
    const stations = intent.scope.stations.map(({ id }) => id);
    this.crew = new Crew(site, intent);
    this.agenda = new Agenda(intent, this.nowUnixS);
    this.dispatcher = new Dispatcher(link.backend, stations, site.realtime, (session) => this.crew.route(session));
    this.progress = new Progress(intent);
  }

  private get nowUnixS(): number {
    return this.parts.site.clock.nowMs() / 1000;
  }

  private async combineJob(job: Job<CombineJob>): Promise<undefined> {
    const { site, settler, stopping } = this.parts;
    const { session, silent } = job.data;
    const delivery = await deliveryTo(job);
    if (stopping.signal.aborted || !this.dispatcher.claim(job.data)) return;
    let record: StoredSession | undefined;
    try {
      record = await this.combining.once(session.id, () => settler.settle(session, delivery, silent));
      // Recordings that are still to be made are left to a later run.
      if (!record) this.agenda.dropBacklog();
    } catch (error) {
      const fault = new Error(`Cannot store the outcome of ${session.id}: ${messageOf(error)}`);
      // In real time the next slot matters more than this one's paperwork, which can be done later.
      if (!site.realtime) return void stopping.abort(fault);
      site.log.error({ session: session.id }, fault.message);
    }
    if (record?.retry ?? site.realtime) this.agenda.setAside(session);
    if (!this.dispatcher.flights.get(session.id)?.repeat) this.progress.sessionEnded();
    this.dispatcher.flights.delete(session.id);
    this.woken = true;
    this.napping?.abort();
  }

  private async meetWorkers(): Promise<void> {
    const { network } = this.parts.link;
    if (!network) return;
    const { workers, lost } = await network.beat();
    if (lost) this.crew.renewPatience();
    const arrived = await this.crew.update(workers);
    if (arrived) this.agenda.retry();
    const givenUp = [...this.dispatcher.flights.values()].some(
      ({ session, queued }) => queued && this.crew.silentIn(session).length > queued.data.silent.length,
    );
    if (lost || arrived || givenUp) this.dispatcher.startOver();
  }

  private async keepWatch(): Promise<void> {
    const { site } = this.parts;
    const nowMs = performance.now();
    if (site.realtime && nowMs >= this.due.retryMs) {
      this.due.retryMs = nowMs + RETRY_MS;
      this.agenda.retry(this.nowUnixS);
    }
    if (nowMs < this.due.stuckCheckMs) return;
    this.due.stuckCheckMs = nowMs + STUCK_CHECK_MS;
    if (!(await this.dispatcher.isStuck())) return;
    site.log.warn({ event: "requeued" }, "The queue has lost jobs, and is being filled again.");
    this.dispatcher.startOver();
  }

  private takeFromAgenda(): void {
    const { agenda, dispatcher } = this;
    while (dispatcher.flights.size < MOST_IN_FLIGHT) {
      const session = agenda.takeDue(this.nowUnixS);
      if (!session) break;
      dispatcher.add({ session, backlog: false, repeat: false });
    }
    // This bounds the disk in use.
    const room = sessionsAtOnce(this.crew.threads);
    for (let count = [...dispatcher.flights.values()].filter(({ backlog }) => backlog).length; count < room; count++) {
      const next = agenda.takeBacklog();
      if (!next) break;
      dispatcher.add({ ...next, backlog: true });
    }
  }

  /** A fault of the Redis server is waited out. */
  private async attempt(step: () => Promise<void>): Promise<boolean> {
    const { site, link, stopping } = this.parts;
    try {
      await abortable(step(), stopping.signal);
      this.lastFault = undefined;
      return true;
    } catch (error) {
      if (stopping.signal.aborted || !link.network) throw error;
      if (messageOf(error) !== this.lastFault)
        site.log.warn({ event: "queue" }, `The queue failed: ${messageOf(error)}`);
      this.lastFault = messageOf(error);
      this.dispatcher.startOver();
      return false;
    }
  }

  private show(): void {
    const { site, lock, terminal } = this.parts;
    const { nowUnixS } = this;
    const sessions = [...this.dispatcher.flights.values()].map(({ session }) => session);
    const isAhead = (session: Session): boolean => site.realtime && captureEndOf(session) > nowUnixS;
    lock.setRunning(
      sessions.filter((session) => !isAhead(session) || session.slotStartUnixS <= nowUnixS).map(({ id }) => id),
    );
    const next = sessions.find(isAhead) ?? this.agenda.nextAhead;
    terminal.progress(this.progress.describe({ nowUnixS, next, absent: this.crew.absent }));
  }

  private async nap(): Promise<void> {
    this.napping = childOf(this.parts.stopping.signal);
    if (!this.woken) await pause(TICK_MS, this.napping.signal);
    this.napping.abort();
    this.woken = false;
  }

  private async open(): Promise<void> {
    const { site, link, stopping, lockMs } = this.parts;
    const abort = stopping.signal;
    const untilMs = performance.now() + ROLL_CALL_MS;
    while (link.network) {
      const met = await this.attempt(() => this.meetWorkers());
      if (met && (this.crew.allRemote || performance.now() > untilMs)) break;
      await pause(ROLL_CALL_MS / 5, abort);
    }
    abort.throwIfAborted();
    this.crew.openLocal(abort);
    const context = { backend: link.backend, log: site.log, abort, lockMs };
    this.stages = new StageConsumers(context, { site, stations: this.crew.local, sendsResults: false });
    this.combiner = consume<CombineJob>(context, COMBINE_QUEUE, 1, (job) => this.combineJob(job));
  }

  /** Rejects with the reason if the run is stopped. */
  async run(): Promise<void> {
    const { site, settler, stopping } = this.parts;
    await this.open();
    while (!this.agenda.isEmpty || this.dispatcher.flights.size > 0) {
      stopping.signal.throwIfAborted();
      await this.attempt(async () => {
        await this.meetWorkers();
        await this.keepWatch();
        this.takeFromAgenda();
        await this.dispatcher.flush();
      });
      this.show();
      if (site.realtime) settler.reporter.keepUp();
      await this.nap();
    }
  }

  /** The transmitters first. Rejects if one may still be on. */
  async close(reason: Error): Promise<void> {
    const { link, terminal } = this.parts;
    terminal.progress();
    const farewell = link.network?.farewell();
    try {
      await this.crew.close(reason);
    } finally {
      await Promise.all([farewell, this.stages?.close(), closeConsumers(this.combiner ? [this.combiner] : [])]);
      await this.dispatcher.close();
    }
  }

  /** Resolves when nothing more will be written to the folder, once the pool is closed. */
  async idle(): Promise<void> {
    await Promise.all([this.crew.idle(), this.stages?.idle(), this.combining.idle()]);
  }
}
