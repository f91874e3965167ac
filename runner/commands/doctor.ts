import type { Command } from "commander";
import type { Finding } from "../doctor/examine.js";
import { loadCampaign } from "../load.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { addRedisOption, takeRedisUrl } from "./queue-options.js";

interface DoctorOptions extends OutputOptions {
  station?: string;
  out: string;
  redis?: string;
  capture: boolean;
}

const STATUS_WIDTH = "warning".length;

function textOf(findings: Finding[]): string {
  const width = Math.max(...findings.map(({ name }) => name.length));
  const lines = findings.flatMap(({ subject, name, status, detail }, at) => {
    // An instrument's answer is not to steer the terminal.
    const line = `  ${status.padEnd(STATUS_WIDTH)}  ${name.padEnd(width)}  ${detail}`.replace(/[^\P{Cc}\n]/gu, "");
    return subject === findings[at - 1]?.subject ? [line] : [subject, line];
  });
  const count = (wanted: string): number => findings.filter(({ status }) => status === wanted).length;
  return [
    ...lines,
    "",
    `Checks: ${count("ok")} ok, ${count("warning")} with a warning, ${count("failed")} failed.`,
  ].join("\n");
}

async function doctor(path: string, options: DoctorOptions): Promise<void> {
  const loaded = loadCampaign(path);
  loaded.warnings.forEach(printWarning);
  const { examine } = await import("../doctor/examine.js");
  // A capture program has its own process group, which a signal to this process does not reach.
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => controller.abort(new Error("Interrupted.")));
  const checks = await examine(loaded, {
    stationId: options.station,
    runDir: options.out,
    redisUrl: takeRedisUrl(options.redis),
    capture: options.capture,
    abort: controller.signal,
    log: (message) => process.stderr.write(`${message}\n`),
  });
  const ok = checks.every(({ status }) => status !== "failed");
  printResult(options, { ok, checks }, () => textOf(checks));
  if (!ok) process.exitCode = 1;
}

export function define(command: Command): void {
  addRedisOption(command)
    .argument("<campaign>", "the YAML file")
    .option("--station <id>", "check only this station's instruments")
    .option("--out <run>", "the folder that the run will use, for the disk check", ".")
    .option("--no-capture", "take no trial capture")
    .addHelpText(
      "after",
      "\nNothing is transmitted.\n\nExample:\n  twinband doctor campaign.yaml --station EAST01 --out run",
    )
    .action(doctor);
}
