// What a new report would silently take from the one that is in its folder.
import { join } from "node:path";
import { listedFiles, type OutputFile, readIfPresent, updateFolder } from "./folder.js";

export const SUMMARY_FILE = "summary.json";
const EARLIER_JOINED = "earlier-joined";
/** TMP, HUM and PRES end a row, and may be filled in when their log catches up. */
const WEATHER_CHARACTERS = 13;

function runsReportedIn(folder: string): number {
  try {
    return JSON.parse(String(readIfPresent(join(folder, SUMMARY_FILE)))).provenance.runs.length;
  } catch {
    // There is no report yet, or a damaged one.
    return 0;
  }
}

/** Before a report of `runs` runs replaces one that joined more, copies that one's results aside, and says so. */
export function setJoinedAside(folder: string, runs: number): string[] {
  const earlierRuns = runsReportedIn(folder);
  if (earlierRuns <= runs) return [];
  const target = join(folder, EARLIER_JOINED);
  const results = listedFiles(folder).flatMap((path) => {
    // Each run writes its own TF.1153 files.
    const content = path.startsWith("itu") ? undefined : readIfPresent(join(folder, path));
    return content ? { path, content } : [];
  });
  updateFolder(target, results);
  return [`The earlier report joined ${earlierRuns} runs, and is now in ${target}. \`report --out\` keeps one apart.`];
}

function rowsIn(text: string): string[] {
  return text.split("\n").flatMap((line) => (/^[^*]/.test(line) ? line.slice(0, -WEATHER_CHARACTERS) : []));
}

/** Says which of the folder's daily files would have rows changed or withdrawn: they may have been submitted. */
export function revisedDailyFiles(folder: string, daily: OutputFile[]): string[] {
  const revised = daily.filter(({ path, content }) => {
    const earlier = readIfPresent(join(folder, path))?.toString();
    if (earlier === undefined || earlier === content) return false;
    const rows = new Set(rowsIn(String(content)));
    return rowsIn(earlier).some((row) => !rows.has(row));
  });
  if (revised.length === 0) return [];
  const more = revised.length > 1 ? ` and ${revised.length - 1} more daily files` : "";
  return [
    `Rows that were written before have changed in ${revised[0].path}${more}. Send again any that you submitted. ` +
      "A setting without a date, such as reference_delay, applies to past sessions too.",
  ];
}
