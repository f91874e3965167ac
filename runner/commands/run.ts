import { resolve } from "node:path";
import type { Command } from "commander";
import type { Request } from "../coordinator/intent.js";
import { type OutputOptions, printResult } from "./output.js";
import { addRedisOption, addThreadsOption, takeRedisUrl } from "./queue-options.js";
import { withOrderlyStop } from "./stopping.js";

interface RunFlags extends OutputOptions {
  out: string;
  station?: string;
  redis?: string;
  remote?: string;
  realtime?: boolean;
  threads?: number;
  dryRun?: boolean;
}

function requestOf({ station, realtime, remote, redis }: RunFlags): Request {
  const stations = remote === "none" ? [] : remote?.split(",").map((id) => id.trim());
  return { station, realtime, remote: stations, redisUrl: takeRedisUrl(redis) };
}

async function dryRun(campaignPath: string, flags: RunFlags): Promise<void> {
  const [{ describeIntent, intentOf }, { checkUsable }, { revisionOf }, { loadCampaign }] = await Promise.all([
    import("../coordinator/intent.js"),
    import("../folder/manifest.js"),
    import("../folder/revisions.js"),
    import("../load.js"),
  ]);
  const runDir = resolve(flags.out);
  checkUsable(runDir, "run");
  const intent = intentOf(
    runDir,
    revisionOf(loadCampaign(campaignPath)),
    requestOf(flags),
    Math.floor(Date.now() / 1000),
  );
  const { remaining = null, realtime, edited = null, survey } = intent;
  const document = {
    remaining,
    realtime,
    edited,
    finished: survey.finished.size,
    outdated: survey.outdated,
    retries: survey.retries,
  };
  printResult(flags, document, () => describeIntent(intent).join("\n"));
}

async function run(campaignPath: string, flags: RunFlags, abort: AbortSignal): Promise<void> {
  const { runCampaign } = await import("../run.js");
  const { out: outDir, threads } = flags;
  const { counts, report, interrupted, openEnded } = await runCampaign({
    ...requestOf(flags),
    campaignPath,
    outDir,
    threads,
    abort,
  });
  const document = {
    ...report?.summary,
    run: { folder: resolve(outDir), interrupted, counts, report_page: report?.pagePath ?? null },
  };
  const faults = counts.missed + counts.failed;
  printResult(flags, document, () => {
    if (!report) return `Stopped with ${counts.done} sessions done. The same command resumes the run.`;
    return (
      report.text.trimEnd() +
      (faults > 0 ? `\nSessions missed or failed: ${faults}. See: twinband status ${outDir}` : "")
    );
  });
  // Being stopped is how an open-ended run ends.
  if (interrupted ? !openEnded : faults > 0) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument("<campaign>", "the YAML file")
    .requiredOption("--out <folder>", "the run's folder: new, empty, or one to resume")
    .option("--station <id>", "run this station's half alone")
    .option("--realtime", "follow UTC even without instruments");
  addRedisOption(command).option(
    "--remote <ids>",
    'stations that only workers may serve, such as EAST01,WEST01, or "none"',
  );
  addThreadsOption(command)
    .option("--dry-run", "say what would be done, and change nothing")
    .addHelpText("after", "\nExample:\n  twinband run campaign.yaml --out runs/january")
    .action((path: string, flags: RunFlags) =>
      flags.dryRun ? dryRun(path, flags) : withOrderlyStop((abort) => run(path, flags, abort)),
    );
}
