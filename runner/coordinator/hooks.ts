import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { runCommand } from "../../drivers/command/run.js";
import { messageOf } from "../../schemas/errors.js";
import type { PlaceholderValues } from "../../schemas/placeholders.js";
import type { StoredSession } from "../../schemas/stored.js";
import { makeFolder, writeAtomically } from "../folder/atomic.js";
import { sha256Of } from "../folder/hash.js";
import { pathIn } from "../folder/layout.js";
import { readIfPresent } from "../folder/stored-file.js";
import type { Site } from "../stages/site.js";
import { takingTurns } from "../waiting.js";
import type { WrittenReport } from "../write-report.js";

/** The campaign's own commands. Each kind runs one at a time, and its failure is logged and stops nothing. */
export class Hooks {
  private readonly failureTurns = takingTurns();
  private readonly dayTurns = takingTurns();
  private latest?: WrittenReport["dailyFiles"];

  constructor(
    private readonly site: Site,
    private readonly abort: AbortSignal,
  ) {}

  private async run(hook: string, words: string[], values: PlaceholderValues): Promise<boolean> {
    const { runDir, baseDir, revision, log } = this.site;
    const timeoutS = revision.campaign.operation.hookTimeoutS;
    try {
      await runCommand(words, { values: { ...values, run: runDir }, cwd: baseDir, timeoutS, abort: this.abort });
      log.debug({ event: "hook", hook, ...values }, `${hook} ran`);
      return true;
    } catch (error) {
      if (!this.abort.aborted) log.warn({ event: "hook", hook, ...values }, `${hook}: ${messageOf(error)}`);
      return false;
    }
  }

  sessionFailed({ session, state, reason = "" }: StoredSession): void {
    const words = this.site.revision.campaign.operation.onFailure;
    if (words) void this.failureTurns(() => this.run("on_failure", words, { session, state, reason }));
  }

  private async offer(words: string[], { path, lab, mjd }: WrittenReport["dailyFiles"][number]): Promise<void> {
    const { runDir } = this.site;
    const receipt = pathIn(runDir, "hooks", `${basename(path)}.sha256`);
    const sha256 = sha256Of(await readFile(path));
    if (readIfPresent(receipt)?.toString() === sha256) return;
    if (!(await this.run("on_day_complete", words, { file: path, lab, mjd }))) return;
    await makeFolder(pathIn(runDir, "hooks"));
    await writeAtomically(receipt, sha256);
  }

  /** Runs for each complete file until it has succeeded once, and again if the file changes. */
  reportWritten({ dailyFiles }: WrittenReport): void {
    const { revision, log } = this.site;
    const words = revision.campaign.operation.onDayComplete;
    if (!words) return;
    // A slow upload must not pile up a round for every report: only the latest counts.
    this.latest = dailyFiles;
    void this.dayTurns(async () => {
      for (const file of dailyFiles) {
        if (this.latest !== dailyFiles || this.abort.aborted) return;
        if (file.complete)
          await this.offer(words, file).catch((error) => log.warn(`on_day_complete: ${messageOf(error)}`));
      }
    });
  }

  async idle(): Promise<void> {
    await Promise.all([this.failureTurns, this.dayTurns].map((inTurn) => inTurn(async () => {})));
  }
}
