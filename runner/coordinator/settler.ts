import type { Session } from "../../schemas/campaign/types.js";
import type { StoredSession } from "../../schemas/stored.js";
import { parseInstant } from "../../schemas/time.js";
import { readManifest } from "../folder/manifest.js";
import { readSession } from "../folder/records.js";
import { unlessDamaged } from "../folder/stored-file.js";
import { captureEndOf, type Scope, stationsIn } from "../scope.js";
import { combine, type Delivery, type Fault } from "../stages/combine.js";
import { Retention } from "../stages/retention.js";
import type { Site } from "../stages/site.js";
import { Hooks } from "./hooks.js";
import { Reporter } from "./reporter.js";

const STAGES = ["transmit", "capture", "measure"] as const;

/** What follows from a session's end: its outcome is stored, recordings are let go, and people are told. */
export class Settler {
  readonly hooks: Hooks;
  readonly reporter: Reporter;
  readonly retention: Retention;
  private readonly createdUnixS: number;

  constructor(
    private readonly site: Site,
    private readonly scope: Scope,
    abort: AbortSignal,
  ) {
    this.hooks = new Hooks(site, abort);
    this.reporter = new Reporter(site, this.hooks);
    this.retention = new Retention(site);
    this.createdUnixS = parseInstant(readManifest(site.runDir).created_utc).unixS;
  }

  private tell(session: Session, record: StoredSession, isNews: boolean): void {
    const { log, realtime } = this.site;
    const { state, reason } = record;
    const fields = { event: "session", session: session.id, state, reason };
    const message = `${session.id} ${state}${reason ? `: ${reason}` : ""}`;
    // A slot that passed before the folder was made is nobody's fault, and there may be thousands.
    const beforeItsTime = state === "missed" && session.trackStartUnixS <= this.createdUnixS;
    if (realtime && (beforeItsTime || !isNews)) log.debug(fields, message);
    else if (state === "done") log[realtime ? "info" : "debug"](fields, message);
    else {
      log.warn(fields, message);
      if (isNews) this.hooks.sessionFailed(record);
    }
  }

  /** Resolves to nothing for a session whose recordings cannot exist yet, which stays pending. */
  async settle(
    session: Session,
    { records, setbacks }: Delivery,
    silent: string[],
  ): Promise<StoredSession | undefined> {
    const { site } = this;
    const stations = stationsIn(this.scope, session);
    const notFound = ({ station, stage }: Fault): boolean =>
      stage === "capture" && stations.some(({ id, sampler }) => id === station && sampler?.driver === "files");
    if (!site.realtime && captureEndOf(session) * 1000 > site.clock.nowMs() && setbacks.some(notFound))
      return undefined;

    const unanswered = silent.flatMap((station) =>
      STAGES.map((stage): Fault => ({ station, stage, state: "missed", reason: "its worker does not answer" })),
    );
    const earlier = unlessDamaged(() => readSession(site.runDir, session.id));
    const record = await combine(site, session, stations, { records, setbacks: [...setbacks, ...unanswered] });
    for (const { id } of stations) await this.retention.release(session, id);
    this.tell(session, record, earlier?.state !== record.state);
    this.reporter.sessionEnded();
    return record;
  }
}
