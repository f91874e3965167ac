import type { Session } from "../../schemas/campaign/types.js";
import { DAY_S } from "../../schemas/time.js";
import type { TimeWindow } from "../schedule.js";
import { sessionsIn } from "../scope.js";
import type { Intent } from "./intent.js";

/** Walks part of the schedule without holding it in memory. */
class Cursor {
  next?: Session;
  private readonly sessions: Iterator<Session>;

  constructor(
    private readonly intent: Intent,
    window: TimeWindow,
  ) {
    this.sessions = sessionsIn(intent.scope, window);
    this.take();
  }

  take(): Session | undefined {
    const taken = this.next;
    do this.next = this.sessions.next().value;
    while (this.next && (this.next.skipReason || this.intent.survey.finished.has(this.next.id)));
    return taken;
  }
}

/**
 * The sessions that have yet to be queued. Those ahead in real time go when the horizon reaches them. The rest
 * are a backlog that goes as room allows, so that reprocessing never holds up a slot.
 */
export class Agenda {
  private readonly ahead?: Cursor;
  private readonly backlog: Cursor;
  private readonly unlucky = new Map<string, Session>();
  private readonly again: Session[] = [];

  constructor(
    private readonly intent: Intent,
    nowUnixS: number,
  ) {
    const { lockTimeS, trackS } = intent.scope.campaign.schedule;
    const splitUnixS = intent.realtime ? nowUnixS - lockTimeS - trackS - 1 : intent.untilUnixS;
    this.backlog = new Cursor(intent, { untilUnixS: splitUnixS });
    if (intent.realtime) this.ahead = new Cursor(intent, { fromUnixS: splitUnixS });
  }

  get isEmpty(): boolean {
    return !this.ahead?.next && !this.backlog.next && this.again.length === 0;
  }

  get nextAhead(): Session | undefined {
    return this.ahead?.next;
  }

  takeDue(nowUnixS: number): Session | undefined {
    const { horizonS, prepareAheadS } = this.intent.scope.campaign.operation;
    const next = this.ahead?.next;
    return next && next.slotStartUnixS - prepareAheadS <= nowUnixS + horizonS ? this.ahead?.take() : undefined;
  }

  takeBacklog(): { session: Session; repeat: boolean } | undefined {
    const repeat = this.again.length > 0;
    const session = this.again.shift() ?? (this.backlog.next && this.backlog.take());
    return session && { session, repeat };
  }

  /** Leaves the rest of the backlog to a later run. */
  dropBacklog(): void {
    this.backlog.next = undefined;
  }

  /** Notes a session that may do better another time. */
  setAside(session: Session): void {
    this.unlucky.set(session.id, session);
  }

  /** Puts those set aside back on the agenda: all, or those of the day before `nowUnixS`. */
  retry(nowUnixS?: number): void {
    for (const session of this.unlucky.values()) {
      if (nowUnixS !== undefined && session.trackStartUnixS < nowUnixS - DAY_S) continue;
      this.unlucky.delete(session.id);
      this.again.push(session);
    }
  }
}
