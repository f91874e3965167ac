import { readFile, rm } from "node:fs/promises";
import { basename } from "node:path";
import { runCommand } from "../../drivers/command/run.js";
import { messageOf } from "../../schemas/errors.js";
import type { PlaceholderValues } from "../../schemas/placeholders.js";
import type { StoredSession } from "../../schemas/stored.js";
import { makeFolder, writeAtomically } from "../folder/atomic.js";
import { sha256Of } from "../folder/hash.js";
import { pathIn } from "../folder/layout.js";
import { namesIn, readIfPresent } from "../folder/stored-file.js";
import type { Site } from "../stages/site.js";
import { takingTurns } from "../waiting.js";
import type { WrittenReport } from "../write-report.js";

/** In hooks/, the placeholders of an `on_failure` that has yet to run to its end. */
const OWED = ".owed.json";

/** The campaign's own commands. Each kind runs one at a time, and its failure is logged and stops nothing. */
export class Hooks {
  private readonly failureTurns = takingTurns();
  private readonly dayTurns = takingTurns();
  /** The notes whose hooks are waiting or running. */
  private readonly owed = new Set<string>();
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

  private queueFailure(words: string[], note: string, values: () => PlaceholderValues): void {
    if (this.owed.has(note)) return;
    this.owed.add(note);
    void this.failureTurns(async () => {
      if (this.abort.aborted) return;
      const ran = await this.run("on_failure", words, values());
      if (ran || !this.abort.aborted) await rm(note, { force: true });
    })
      .catch((error) => this.site.log.warn(`on_failure: ${messageOf(error)}`))
      .finally(() => this.owed.delete(note));
  }

  /**
   * Notes that `on_failure` is owed, so that no stop loses it, then stores the outcome, and then runs the hook. A disk
   * that takes neither note nor outcome is all the more reason to run it.
   */
  async sessionFailed({ session, state, reason = "" }: StoredSession, store: () => Promise<void>): Promise<void> {
    const { runDir, revision, log } = this.site;
    const words = revision.campaign.operation.onFailure;
    if (!words) return store();
    const values = { session, state, reason };
    const note = pathIn(runDir, "hooks", `${session}.${state}${OWED}`);
    await makeFolder(pathIn(runDir, "hooks"))
      .then(() => writeAtomically(note, JSON.stringify(values)))
      .catch((error) => log.warn(`on_failure: ${messageOf(error)}`));
    await store().finally(() => this.queueFailure(words, note, () => values));
  }

  /** Runs what an earlier start still owed when it stopped. */
  catchUp(): void {
    const { runDir, revision } = this.site;
    const words = revision.campaign.operation.onFailure;
    if (!words) return;
    for (const name of namesIn(pathIn(runDir, "hooks")).filter((entry) => entry.endsWith(OWED))) {
      const note = pathIn(runDir, "hooks", name);
      this.queueFailure(words, note, () => JSON.parse(String(readIfPresent(note))));
    }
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
