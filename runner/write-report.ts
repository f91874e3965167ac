import { join } from "node:path";
import { trueClockDifferenceS } from "../drivers/simulator/clock.js";
import { analyse } from "../reports/analysis.js";
import { closuresOf } from "../reports/estimate/closure.js";
import type { SessionResult } from "../reports/estimate/two-way.js";
import type { RunResults } from "../reports/input.js";
import { revisedDailyFiles, SUMMARY_FILE, setJoinedAside } from "../reports/output/earlier-report.js";
import { type OutputFile, updateFolder } from "../reports/output/folder.js";
import { type PartnerFile, partnersOf } from "../reports/output/kept-partners.js";
import { seriesFiles } from "../reports/output/series-files.js";
import { dailyFiles, readingsFiles } from "../reports/output/submission.js";
import { reportPage } from "../reports/page/page.js";
import { summarise } from "../reports/summary/campaign.js";
import type { Truth } from "../reports/summary/link.js";
import { terminalText } from "../reports/summary/terminal.js";
import type { Summary } from "../reports/summary/types.js";
import { VERSION } from "./package.js";

const PAGE = "index.html";
/** One fault can repeat for every session of a year. */
const MAX_WARNINGS = 50;

interface ReportOptions {
  /** The report's own folder, such as RUN/report. */
  outDir: string;
  /** Partners' TF.1153 daily files, or folders of them. They are kept in `outDir` for later reports. */
  partnerFiles?: string[];
}

export interface WrittenReport {
  /** As in summary.json. */
  summary: Summary;
  /** For the terminal. */
  text: string;
  pagePath: string;
  warnings: string[];
  /** `complete`: none of the laboratory's sessions of that day is still to come. */
  dailyFiles: { path: string; lab: string; mjd: number; complete: boolean }[];
}

/** A link has a truth where the simulator made every reading that we took of it, in runs that share their start. */
function truthOf(runs: RunResults[]): Truth {
  const { campaign } = runs[0];
  const together = runs.every((run) => run.campaign.schedule.startUnixS === campaign.schedule.startUnixS);
  const known = new Map<SessionResult, number>();
  return ({ context: { stations, settings } }, result) => {
    const drivers = new Set(stations.flatMap(({ sampler }) => sampler?.driver ?? []));
    const simulated = drivers.size === 1 && drivers.has("simulator");
    if (!together || !simulated || !stations.every(({ id }) => campaign.simulation.clocks[id])) return undefined;
    if (!known.has(result)) {
      const unixS = result.record.trackStartUnixS + settings.epochS;
      known.set(result, trueClockDifferenceS(campaign, stations[0].id, stations[1].id, unixS));
    }
    return known.get(result);
  };
}

function provenanceOf(runs: RunResults[], partnerFiles: PartnerFile[]): Summary["provenance"] {
  return {
    report_version: VERSION,
    runs: runs.map(({ campaign, provenance: { version, campaignHash, files } }) => ({
      campaign: campaign.name,
      version,
      campaign_sha256: campaignHash,
      files: files.map(({ path, sha256 }) => ({ path, sha256 })),
    })),
    partner_files: partnerFiles.map(({ path, sha256 }) => ({ name: path, sha256 })),
  };
}

/** Those that we lack a reading of, in upper case as in the rows that are read. */
function awaitedStations(runs: RunResults[]): Set<string> {
  const sessions = runs.flatMap((run) => run.sessions);
  return new Set(
    sessions.flatMap(({ stations, tracks }) => stations.flatMap((id) => (tracks[id] ? [] : id.toUpperCase()))),
  );
}

function shortened(warnings: string[]): string[] {
  const extra = warnings.length - MAX_WARNINGS;
  return extra > 0 ? [...warnings.slice(0, MAX_WARNINGS), `${extra} more warnings are not shown`] : warnings;
}

/** Brings the report's folder up to date with the results of one run, or of several that were made apart. */
export async function writeReport(runs: RunResults[], options: ReportOptions): Promise<WrittenReport> {
  const { outDir } = options;
  const partners = partnersOf(outDir, options.partnerFiles ?? []);
  const analysis = analyse(runs, partners.files);
  const warnings = [...partners.warnings, ...analysis.warnings];
  const warn = (message: string): void => void warnings.push(message);
  const daily = dailyFiles(analysis, warn);
  const shown = { analysis, closures: closuresOf(analysis.campaign, analysis.links), truth: truthOf(runs) };
  const summary = summarise({ ...shown, provenance: provenanceOf(runs, partners.files) });

  function* files(): Generator<OutputFile> {
    yield* seriesFiles(analysis, shown.closures);
    yield* daily;
    if (analysis.campaign.report.readingsFiles) yield* readingsFiles(analysis, warn);
    // The summary and the page come last, to hold the warnings of all the rest.
    summary.warnings = shortened(warnings);
    yield { path: SUMMARY_FILE, content: `${JSON.stringify(summary, null, 2)}\n` };
    yield { path: PAGE, content: reportPage(shown, summary) };
  }
  // These concern this one writing, and so stay out of the files.
  const notices = [...setJoinedAside(outDir, runs.length), ...revisedDailyFiles(outDir, daily)];
  updateFolder(outDir, files());
  notices.push(...partners.keep(awaitedStations(runs)));

  const pagePath = join(outDir, PAGE);
  return {
    summary,
    text: terminalText(summary, pagePath),
    pagePath,
    warnings: [...summary.warnings, ...notices],
    dailyFiles: daily.map(({ path, lab, mjd, complete }) => ({ path: join(outDir, path), lab, mjd, complete })),
  };
}
