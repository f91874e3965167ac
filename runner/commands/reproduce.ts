import type { Command } from "commander";
import type { Reproduction } from "../reproduce/reproduce.js";
import type { SessionVerdict } from "../reproduce/session.js";
import { type OutputOptions, printResult } from "./output.js";
import { addThreadsOption } from "./queue-options.js";
import { withOrderlyStop } from "./stopping.js";

interface ReproduceFlags extends OutputOptions {
  session?: string;
  recordings?: string;
  threads?: number;
}

const LISTED = 20;

function describeSession({ session, samples, differences }: SessionVerdict): string[] {
  if (differences.length > 0) return [`${session} differs:`, ...differences.map((line) => `  ${line}`)];
  const gone = Object.keys(samples).filter((station) => samples[station] === "gone");
  return [
    `${session}: the samples of ${gone.join(" and ")} are gone, so it cannot be measured again. Its stored files agree.`,
  ];
}

function describe({ identical, sessions, report }: Reproduction): string {
  const having = (verdict: SessionVerdict["verdict"]): SessionVerdict[] =>
    sessions.filter((session) => session.verdict === verdict);
  const [different, gone] = [having("different"), having("samples_gone")];
  const troubled = [...different, ...gone];
  const sources = sessions.flatMap(({ samples }) => Object.values(samples));
  const from = (source: string): number => sources.filter((used) => used === source).length;
  const REPORT = {
    identical: ["The report's CSV and TF.1153 files follow from the stored results."],
    not_compared: [`The report was not compared: ${report.details[0]}.`],
    different: [
      "The report does not follow from the stored results:",
      ...report.details.map((line) => `  ${line}`),
      "  After a stop it may only be behind. `twinband report` brings it up to date.",
    ],
  };
  return [
    ...troubled.slice(0, LISTED).flatMap(describeSession),
    ...(troubled.length > LISTED ? [`${troubled.length - LISTED} more are listed by --json.`] : []),
    `Measured again: ${from("recording")} tracks from recordings and ${from("seed")} from the seed.`,
    ...REPORT[report.verdict],
    identical
      ? `Reproduced: identical in ${sessions.length === 1 ? sessions[0].session : `all ${sessions.length} sessions`}.`
      : `Not reproduced. Of ${sessions.length} sessions, ${different.length} differ and ${gone.length} lack their samples.`,
  ].join("\n");
}

async function run(runDir: string, flags: ReproduceFlags, abort: AbortSignal): Promise<void> {
  const [{ reproduce }, { standardError }] = await Promise.all([
    import("../reproduce/reproduce.js"),
    import("../log.js"),
  ]);
  const terminal = standardError();
  const onProgress = (done: number, total: number): void => {
    const text = `${done} of ${total} sessions`;
    terminal.progress({ text, gist: text });
  };
  const { session, recordings: recordingsDir, threads } = flags;
  const result = await reproduce(runDir, { session, recordingsDir, threads, abort, onProgress }).finally(() =>
    terminal.progress(),
  );
  printResult(flags, result, () => describe(result));
  if (!result.identical) process.exitCode = 1;
}

export function define(command: Command): void {
  command
    .argument("<run>", "the run's folder")
    .option("--session <id>", "only this session")
    .option("--recordings <folder>", "also look here for recordings that have been moved");
  addThreadsOption(command)
    .addHelpText(
      "after",
      "\nExits with 1 unless everything is identical.\n\nExample:\n  twinband reproduce runs/january",
    )
    .action((runDir: string, flags: ReproduceFlags) => withOrderlyStop((abort) => run(runDir, flags, abort)));
}
