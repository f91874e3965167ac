import { existsSync } from "node:fs";
import { isInstrument } from "../../schemas/campaign/lookup.js";
import type { Session, Station } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import type { StageName } from "../../schemas/stored.js";
import { recordingDir } from "../folder/layout.js";
import { readManifest, storeManifest } from "../folder/manifest.js";
import { findStage } from "../folder/records.js";
import type { Route } from "../queue/flows.js";
import type { Workers } from "../queue/registry.js";
import { captureEndOf, stationsIn } from "../scope.js";
import { warnOfDisk } from "../stages/disk.js";
import type { Site } from "../stages/site.js";
import { closeStations, StationService } from "../stages/station.js";
import type { Routing } from "./dispatcher.js";
import type { Intent } from "./intent.js";

/** How long a worker may be away before a session that is over is combined without it. */
const PATIENCE_MS = 30_000;

/** Who serves each station: this process, or a worker. */
export class Crew {
  /** The stations served here. */
  readonly local = new Map<string, StationService>();
  private readonly remote: Set<string>;
  private readonly handedOver: StationService[] = [];
  private readonly lastSeenMs = new Map<string, number>();
  private workers: Workers = { stations: new Map(), dspThreads: 0 };
  private listeningSinceMs: number;

  constructor(
    private readonly site: Site,
    private readonly intent: Intent,
  ) {
    this.remote = new Set(intent.remote);
    this.listeningSinceMs = site.clock.nowMs();
  }

  /** Takes up the stations that no worker has. */
  openLocal(abort: AbortSignal): void {
    const stations = this.intent.scope.stations.filter(({ id }) => !this.remote.has(id));
    for (const station of stations) this.local.set(station.id, new StationService(this.site, station, abort));
    warnOfDisk(this.site, stations);
  }

  get threads(): number {
    const { stations, dspThreads } = this.workers;
    return [...stations.values()].reduce((sum, { threads }) => sum + threads, this.site.pool.threads + dspThreads);
  }

  get allRemote(): boolean {
    return this.remote.size === this.intent.scope.stations.length;
  }

  /** The stations whose workers are not there. */
  get absent(): string[] {
    return [...this.remote].filter((id) => !this.workers.stations.has(id));
  }

  /** After an outage, workers need time to come back. */
  renewPatience(): void {
    this.listeningSinceMs = this.site.clock.nowMs();
  }

  private async handOver(id: string): Promise<void> {
    const { runDir, log } = this.site;
    this.remote.add(id);
    const service = this.local.get(id);
    if (service) {
      this.local.delete(id);
      this.handedOver.push(service);
      await service.close(new Error("a worker took the station over")).catch((error) => log.error(messageOf(error)));
    }
    // Remembered, so that a restart while the worker is down does not reach for its instruments.
    await storeManifest(runDir, { ...readManifest(runDir), remote: [...this.remote].sort() });
  }

  /** Resolves to whether a station's worker is new, and so knows nothing of the jobs that were handed out. */
  async update(workers: Workers): Promise<boolean> {
    const { log, clock } = this.site;
    const before = this.workers.stations;
    let arrived = false;
    for (const [station, { instance }] of workers.stations) {
      this.lastSeenMs.set(station, clock.nowMs());
      if (before.get(station)?.instance === instance) continue;
      arrived = true;
      log.info({ event: "worker-came", station }, `A worker serves ${station}.`);
      if (!this.remote.has(station)) await this.handOver(station);
    }
    for (const station of before.keys()) {
      if (!workers.stations.has(station))
        log.warn({ event: "worker-left", station }, `The worker of ${station} has gone.`);
    }
    this.workers = workers;
    return arrived;
  }

  /** In real time, the stations that a session which is over should wait for no longer. */
  silentIn(session: Session): string[] {
    const nowMs = this.site.clock.nowMs();
    if (!this.site.realtime || nowMs < captureEndOf(session) * 1000) return [];
    const isSilent = (id: string): boolean =>
      nowMs - Math.max(this.lastSeenMs.get(id) ?? 0, this.listeningSinceMs) > PATIENCE_MS;
    return this.absent.filter((id) => session.stations.includes(id) && isSilent(id));
  }

  private routesOf(session: Session, station: Station, silent: boolean): Route[] {
    const { runDir } = this.site;
    const sending: StageName[] = station.generator ? ["transmit"] : [];
    const receiving: StageName[] = station.sampler ? ["capture", "measure"] : [];
    if (!this.remote.has(station.id)) return [{ station, remote: false, stages: [...sending, ...receiving] }];
    // What was begun here before a worker took over is not begun again there.
    const sentHere = findStage(runDir, session.id, station.id, "transmit")?.on_air;
    const capture = findStage(runDir, session.id, station.id, "capture");
    const recordedHere =
      isInstrument(capture?.driver) &&
      capture?.status === "done" &&
      existsSync(recordingDir(runDir, session.id, station.id));
    return [
      {
        station,
        remote: true,
        stages: silent ? [] : [...(sentHere ? [] : sending), ...(recordedHere ? [] : receiving)],
      },
      { station, remote: false, stages: recordedHere ? ["measure"] : [] },
    ];
  }

  route(session: Session): Routing {
    const silent = this.silentIn(session);
    const routes = stationsIn(this.intent.scope, session).flatMap((station) =>
      this.routesOf(session, station, silent.includes(station.id)),
    );
    return { routes, silent };
  }

  /** Rejects if a transmitter may still be on. */
  close(reason: Error): Promise<void> {
    return closeStations([...this.local.values()], reason);
  }

  async idle(): Promise<void> {
    await Promise.all([...this.local.values(), ...this.handedOver].map((service) => service.idle()));
  }
}
