import { messageOf } from "../../schemas/errors.js";
import { pathIn } from "../folder/layout.js";
import type { Site } from "../stages/site.js";
import { takingTurns } from "../waiting.js";
import type { WrittenReport } from "../write-report.js";
import type { Hooks } from "./hooks.js";

/** A live report rests this many times as long as it took, so that a long run's reports leave the threads to DSP. */
const REST_FACTOR = 5;
const LONGEST_REST_MS = 120_000;

/** Writes the report on a DSP thread: now and then in real time, and at the end. */
export class Reporter {
  private readonly inTurn = takingTurns();
  private readonly said = new Set<string>();
  private stale = true;
  private notBeforeMs = 0;

  constructor(
    private readonly site: Site,
    private readonly hooks: Hooks,
  ) {}

  write(): Promise<WrittenReport> {
    const { runDir, baseDir, revision, pool, log } = this.site;
    return this.inTurn(async () => {
      const logWarnings = revision.files.length > 1 ? await pool.run("refreshLogs", { runDir, baseDir }) : [];
      const report = await pool.run("report", { runDir, outDir: pathIn(runDir, "report") });
      const warnings = [...logWarnings, ...report.warnings];
      for (const warning of warnings) if (!this.said.has(warning)) log.warn({ event: "report" }, warning);
      this.said.clear();
      for (const warning of warnings) this.said.add(warning);
      log.debug({ event: "report" }, "The report was written");
      this.hooks.reportWritten(report);
      return report;
    });
  }

  sessionEnded(): void {
    this.stale = true;
  }

  /** Begins a report if one is owed. A failure is logged, and the next session's end tries again. */
  keepUp(): void {
    if (!this.stale || performance.now() < this.notBeforeMs) return;
    const startMs = performance.now();
    this.stale = false;
    this.notBeforeMs = Number.POSITIVE_INFINITY;
    this.write()
      .catch((error) => this.site.pool.closed || this.site.log.error(`Cannot write the report: ${messageOf(error)}`))
      .finally(() => {
        this.notBeforeMs = performance.now() + Math.min(LONGEST_REST_MS, REST_FACTOR * (performance.now() - startMs));
      });
  }
}
