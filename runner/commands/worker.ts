import type { Command } from "commander";
import { InputError } from "../../schemas/errors.js";
import { type OutputOptions, printResult } from "./output.js";
import { addRedisOption, addThreadsOption, takeRedisUrl } from "./queue-options.js";
import { withOrderlyStop } from "./stopping.js";

interface WorkerFlags extends OutputOptions {
  redis?: string;
  station?: string;
  campaign?: string;
  out?: string;
  baseDir?: string;
  threads?: number;
}

async function work(flags: WorkerFlags, abort: AbortSignal): Promise<void> {
  const redisUrl = takeRedisUrl(flags.redis);
  if (redisUrl === undefined) throw new InputError("A worker needs --redis URL, or the variable TWINBAND_REDIS_URL.");
  const { runWorker } = await import("../worker/worker.js");
  const { station, campaign, out: outDir, baseDir, threads } = flags;
  await runWorker({ redisUrl, station, campaign, outDir, baseDir, threads, abort });
  printResult(flags, { station: station ?? null, stopped: true }, () => "The worker has stopped.");
}

export function define(command: Command): void {
  addRedisOption(command)
    .option("--station <id>", "serve this station's instruments and measure its recordings (default: DSP only)")
    .option("--campaign <name>", "the campaign's name or the run's id, where the server has several")
    .option("--out <folder>", "the station's own folder (default: twinband-ID); for DSP, the run's folder on this host")
    .option("--base-dir <folder>", "where the campaign's relative paths start on this host");
  addThreadsOption(command)
    .addHelpText("after", "\nExample:\n  twinband worker --redis redis://queue.example.org --station EAST01 --out east")
    .action((flags: WorkerFlags) => withOrderlyStop((abort) => work(flags, abort)));
}
