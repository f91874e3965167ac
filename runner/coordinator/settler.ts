import type { Session } from "../../schemas/campaign/types.js";
import type { StoredSession } from "../../schemas/stored.js";
import { parseInstant } from "../../schemas/time.js";
import { readManifest } from "../folder/manifest.js";
import { readSession, storeSession } from "../folder/records.js";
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
  /** Failures that the disk would not take. They are tried again, and should raise one alarm. */
  private readonly unstored = new Map<string, StoredSession["state"]>();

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

  private async storeAndTell(session: Session, record: StoredSession): Promise<void> {
    const { runDir, log, realtime } = this.site;
    const { state, reason } = record;
    const earlierState = this.unstored.get(session.id) ?? unlessDamaged(() => readSession(runDir, session.id))?.state;
    const isNews = earlierState !== state;
    // A slot that passed before the folder was made is nobody's fault, and there may be thousands.
    const beforeItsTime = state === "missed" && session.trackStartUnixS <= this.createdUnixS;
    const isQuiet = realtime ? beforeItsTime || !isNews : state === "done";
    const store = (): Promise<void> => storeSession(runDir, record);
    if (state !== "done") this.unstored.set(session.id, state);
    await (state !== "done" && isNews && !isQuiet ? this.hooks.sessionFailed(record, store) : store());
    this.unstored.delete(session.id);
    log[isQuiet ? "debug" : state === "done" ? "info" : "warn"](
      { event: "session", session: session.id, state, reason },
      `${session.id} ${state}${reason ? `: ${reason}` : ""}`,
    );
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
    const record = await combine(site, session, stations, { records, setbacks: [...setbacks, ...unanswered] });
    await this.storeAndTell(session, record);
    for (const { id } of stations) await this.retention.release(session, id);
    this.reporter.sessionEnded();
    return record;
  }
}
