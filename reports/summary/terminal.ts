import type { LinkSummary, SessionCounts, Summary } from "./types.js";
import {
  bandPhaseText,
  closureText,
  combinedText,
  dailyText,
  directionText,
  frequencyText,
  latestText,
  shownCounts,
  truthText,
  UNDECLARED_BAND_PHASE,
  utcText,
} from "./wording.js";

const UNPAIRED_HINT =
  "Add the other station with `twinband report RUN --partner FILES` or `twinband report RUN OTHER_RUN`.";

type Line = [label: string, text: string];

function countsText(counts: SessionCounts): string {
  return shownCounts(counts)
    .map(([outcome, count]) => `${count} ${outcome}`)
    .join(", ");
}

function linkLines({ sessions, flags, result }: LinkSummary): Line[] {
  const lines: Line[] = [["Sessions", countsText(sessions)]];
  for (const { flag, sessions: count, reason } of flags) lines.push(["", `${count} ${flag}: ${reason}`]);
  if (!result) return [...lines, ["Latest", "no good session yet"]];
  lines.push(
    ["Latest", `${latestText(result)} at ${utcText(result.latest.utc)} UTC (± is its own fit's 1σ)`],
    ["Uncertainty budget", combinedText(result)],
    ["Frequency offset", frequencyText(result)],
    ["Daily term", dailyText(result)],
  );
  if (result.truth) lines.push(["Against the truth", truthText(result.truth)]);
  return lines;
}

function block(title: string, lines: Line[]): string[] {
  const width = Math.max(...lines.map(([label]) => label.length));
  return lines.length > 0 ? ["", title, ...lines.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`)] : [];
}

export function terminalText(summary: Summary, pagePath: string): string {
  const phases = summary.band_phases.filter(({ receiving, sending }) => receiving !== sending);
  const lines = [
    `${summary.campaign}${summary.simulated ? " (SIMULATED)" : ""}: ${countsText(summary.sessions)}`,
    ...summary.links.flatMap((link) => block(link.stations.join(" - "), linkLines(link))),
    ...block(
      "Triangle closures",
      summary.closures.map((closure) => [closure.stations.join(" "), closureText(closure)]),
    ),
    ...block(
      "Band phase",
      phases.map((phase) => [
        directionText(phase),
        `${bandPhaseText(phase)} (${phase.declared_deg === null ? "undeclared" : `declared ${phase.declared_deg}°`})`,
      ]),
    ),
    ...(phases.some((phase) => phase.declared_deg === null) ? [`  ${UNDECLARED_BAND_PHASE}`] : []),
    ...(summary.sessions.unpaired > 0 ? ["", UNPAIRED_HINT] : []),
    "",
    `Report: ${pagePath}`,
  ];
  // Names and reasons are users' text, and must not steer the terminal.
  return lines.map((line) => line.replace(/\p{Cc}/gu, " ")).join("\n");
}
