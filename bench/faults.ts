import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { runTrial, type TrialResult } from "./faults/trial.js";
import type { BenchOptions, Figure } from "./figure.js";
import { TwinbandProcess } from "./support/process.js";
import { hasRedisServer, startRedisServer } from "./support/redis-server.js";
import { STATION_IDS, writeSmallCampaign } from "./support/small-campaign.js";

const REDIS_FAULT_EVERY = 4;

function figuresOf(name: string, result: TrialResult, kills: number): Figure[] {
  const { differingFiles, replacedResults, comparedFiles, redisFaults } = result;
  const outages = redisFaults > 0 ? `Redis flushed or restarted ${redisFaults} times` : undefined;
  const note = [`of ${comparedFiles} in report/ and sessions/`, ...differingFiles.slice(0, 3)].join("; ");
  return [
    { name: `${name}: kills before the run ended`, value: result.kills, unit: "", atLeast: kills, note: outages },
    { name: `${name}: files unlike an undisturbed run's`, value: differingFiles.length, unit: "", atMost: 0, note },
    {
      name: `${name}: results stored twice`,
      value: replacedResults.length,
      unit: "",
      atMost: 0,
      note: replacedResults[0],
    },
  ];
}

/** Three stations. On Redis two have workers, and a DSP worker shares the third's work with the runner. */
export async function run({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  if (!hasRedisServer()) throw new Error("redis-server is not installed.");
  const kills = quick ? 8 : 50;
  const folder = mkdtempSync(join(workDir, "faults-"));
  const campaignPath = writeSmallCampaign(folder, { stations: 3, schedule: { duration: quick ? "12 h" : "3 d" } });
  const referenceDir = join(folder, "undisturbed");
  await new TwinbandProcess(["run", campaignPath, "--out", referenceDir]).succeed();
  const common = { campaignPath, referenceDir, kills };
  const embedded = await runTrial({ ...common, folder: join(folder, "embedded"), seed: 1 });
  const server = await startRedisServer();
  const redis = { server, stations: STATION_IDS.slice(0, 2), dspWorker: true, faultEvery: REDIS_FAULT_EVERY };
  const shared = await runTrial({ ...common, folder: join(folder, "redis"), seed: 2, redis }).finally(server.close);
  // Left for a look if anything differs.
  if ([embedded, shared].every(({ differingFiles }) => differingFiles.length === 0))
    rmSync(folder, { recursive: true });
  return [...figuresOf("embedded queue", embedded, kills), ...figuresOf("Redis", shared, kills)];
}
