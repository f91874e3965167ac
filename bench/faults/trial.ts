import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { randomKey, uniformAt } from "../../drivers/simulator/random.js";
import { differingFiles, filesUnder, logOf } from "../support/folders.js";
import { TwinbandProcess } from "../support/process.js";
import type { RedisServer } from "../support/redis-server.js";

/** A kill comes after up to this many more stages have ended, which spreads the kills over the run on any machine. */
const MOST_STAGES_BETWEEN = 8;
/** This share of them come in a process's first moments instead. */
const EARLY_SHARE = 0.15;
const EARLY_MS = 1500;
const POLL_MS = 10;
/** No stage has ended for this long: the run has hung. */
const HUNG_MS = 180_000;
const REDIS_FAULTS = ["flush", "restart empty", "restart from an old snapshot"] as const;

export interface Trial {
  campaignPath: string;
  folder: string;
  /** An undisturbed run of the same campaign. */
  referenceDir: string;
  kills: number;
  seed: number;
  redis?: { server: RedisServer; stations: string[]; dspWorker: boolean; faultEvery: number };
}

export interface TrialResult {
  kills: number;
  redisFaults: number;
  /** Of report/ and sessions/. */
  comparedFiles: number;
  differingFiles: string[];
  /** Measurements and outcomes that were stored twice over with different contents. */
  replacedResults: string[];
}

/** The processes of one run, each started again when it is killed. The first is the runner. */
class Cast {
  private readonly processes: TwinbandProcess[];

  constructor(
    readonly commands: string[][],
    private readonly folders: string[],
  ) {
    this.processes = commands.map((args) => new TwinbandProcess(args));
  }

  get finished(): boolean {
    return this.processes[0].status === 0;
  }

  private stagesEnded(): number {
    return this.folders.flatMap(logOf).filter(({ event }) => event === "stage" || event === "session").length;
  }

  /** One that started during an outage has given up, as it should. Any other end is a fault. */
  private supervise(): void {
    for (const [index, { status, stderr }] of this.processes.entries()) {
      if (status === undefined || (index === 0 && status === 0)) continue;
      if (!stderr.includes("Cannot use the Redis server"))
        throw new Error(`${this.commands[index][0]} ended with status ${status}:\n${stderr}`);
      this.processes[index] = new TwinbandProcess(this.commands[index]);
    }
  }

  async awaitStages(count: number): Promise<void> {
    const first = this.stagesEnded();
    let last = { ended: first, atMs: performance.now() };
    while (!this.finished && last.ended < first + count) {
      await sleep(Number.isFinite(count) ? POLL_MS : 20 * POLL_MS);
      this.supervise();
      const ended = this.stagesEnded();
      if (ended > last.ended) last = { ended, atMs: performance.now() };
      if (performance.now() - last.atMs > HUNG_MS)
        throw new Error(`The run has hung:\n${this.processes.map(({ stderr }) => stderr).join("\n")}`);
    }
  }

  async killAndRestart(index: number): Promise<void> {
    await this.processes[index].signal("SIGKILL");
    this.processes[index] = new TwinbandProcess(this.commands[index]);
  }

  async dismiss(): Promise<void> {
    await Promise.all(this.processes.map((process) => process.signal("SIGKILL")));
  }
}

async function disturbRedis(server: RedisServer, fault: (typeof REDIS_FAULTS)[number], cast: Cast): Promise<void> {
  if (fault === "flush") return void (await server.command("FLUSHALL"));
  if (fault === "restart empty") await server.command("FLUSHALL");
  await server.command("SAVE");
  if (fault !== "restart empty") await cast.awaitStages(3);
  await server.kill();
  await sleep(500);
  await server.start();
}

function castOf({ campaignPath, folder, redis }: Trial, runDir: string): Cast {
  const run = ["run", campaignPath, "--out", runDir, "--threads", "1"];
  if (!redis) return new Cast([run], [runDir]);
  const { server, stations, dspWorker } = redis;
  const worker = ["worker", "--redis", server.url, "--threads", "1"];
  const folders = stations.map((station) => join(folder, station));
  return new Cast(
    [
      [...run, "--redis", server.url, "--remote", stations.join(",")],
      ...stations.map((station, index) => [...worker, "--station", station, "--out", folders[index]]),
      ...(dspWorker ? [worker] : []),
    ],
    [runDir, ...folders],
  );
}

/** Runs a campaign to its end while killing its processes with SIGKILL, and compares it with an undisturbed run. */
export async function runTrial(trial: Trial): Promise<TrialResult> {
  const { folder, referenceDir, redis } = trial;
  const runDir = join(folder, "run");
  const key = randomKey(trial.seed, "faults");
  let draws = 0;
  const random = (): number => uniformAt(key, draws++);
  const cast = castOf(trial, runDir);
  let [kills, redisFaults] = [0, 0];
  try {
    while (kills < trial.kills) {
      if (random() < EARLY_SHARE) await sleep(random() * EARLY_MS);
      else await cast.awaitStages(Math.ceil(random() * MOST_STAGES_BETWEEN)).then(() => sleep(random() * 5 * POLL_MS));
      if (cast.finished) break;
      await cast.killAndRestart(Math.floor(random() * cast.commands.length));
      if (++kills % (redis?.faultEvery ?? 1) !== 0 || !redis) continue;
      await cast.awaitStages(2);
      if (!cast.finished) await disturbRedis(redis.server, REDIS_FAULTS[redisFaults++ % REDIS_FAULTS.length], cast);
    }
    await cast.awaitStages(Number.POSITIVE_INFINITY);
  } finally {
    await cast.dismiss();
  }
  const compared = ["report", "sessions"];
  return {
    kills,
    redisFaults,
    comparedFiles: compared.flatMap((name) => filesUnder(join(referenceDir, name))).length,
    differingFiles: compared.flatMap((name) => differingFiles(join(referenceDir, name), join(runDir, name))),
    replacedResults: filesUnder(folder).filter((name) => /superseded.*(measure|session)\./.test(name)),
  };
}
