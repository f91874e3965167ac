import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { formatQuantity } from "../../schemas/units.js";
import type { Link } from "../analysis.js";
import type { SummaryInput } from "../summary/campaign.js";
import type { LinkSummary, Summary } from "../summary/types.js";
import {
  combinedText,
  dailyText,
  frequencyText,
  latestText,
  shownCounts,
  truthText,
  utcText,
} from "../summary/wording.js";
import { CHARTS_SCRIPT } from "./browser-charts.js";
import { SESSIONS_SCRIPT } from "./browser-sessions.js";
import { closureSection, provenanceSection, signalSection } from "./campaign-sections.js";
import { type Content, html, type Markup, section } from "./html.js";
import { clockFigure, sessionFigures, timelineOf } from "./link-charts.js";
import { budgetTable, correctionTable, flagTable, sessionTable } from "./link-tables.js";
import { stabilityFigures, stabilityTable } from "./stability.js";
import { SIMULATED_STYLE, STYLE } from "./style.js";

type PageInput = Pick<SummaryInput, "analysis" | "closures" | "truth">;

const BUDGET_NOTE =
  "The budget's type A is the rms of all the sessions' fits with the scatter between sessions added, so it differs from the latest ±. Type B holds the calibration.";

function uPlotFile(name: string): string {
  return readFileSync(createRequire(import.meta.url).resolve(`uplot/dist/${name}`), "utf8");
}

function pageScript(): string {
  const lines = [
    // uPlot reads `devicePixelRatio`. At least two dots a pixel keep its charts sharp on paper.
    "const uPlot = ((devicePixelRatio) => {",
    uPlotFile("uPlot.iife.min.js"),
    "return uPlot;",
    "})(Math.max(2, window.devicePixelRatio));",
    SESSIONS_SCRIPT,
    CHARTS_SCRIPT,
  ];
  // The browser hashes the script with its line ends made plain.
  return lines.join("\n").replace(/\r\n?/g, "\n");
}

function scalesText({ context: { stations } }: Link): string {
  return stations.map(({ lab }) => `UTC(${lab})`).join(" − ");
}

function withPower(text: string): Content {
  const [, lead, exponent] = /^(.*)e(-?\d+)$/.exec(text) ?? [];
  return exponent ? html`${lead} × 10<sup>${exponent.replace("-", "−")}</sup>` : text;
}

function resultCard(link: Link, { result, flags }: LinkSummary): Markup {
  const heading = html`<h2><a href="#${link.name}">${scalesText(link)}</a> <span>${link.name}</span></h2>`;
  if (!result) {
    return html`<div class="result"><div>${heading}<p class="value none">No good session yet</p>
<p class="note">${flags[0]?.reason}</p></div></div>`;
  }
  const facts = [
    ["Budget for any session, 1σ", combinedText(result)],
    ["Frequency offset", withPower(frequencyText(result))],
    ["Daily term", dailyText(result)],
    ...(result.truth ? [["Against the truth", truthText(result.truth)]] : []),
  ];
  return html`<div class="result"><div>${heading}<p class="value">${latestText(result)}</p>
<p class="note">Latest good session, ${utcText(result.latest.utc)} UTC; ± is its own fit's 1σ</p></div>
<dl>${facts.map(([term, text]) => html`<div><dt>${term}</dt><dd>${text}</dd></div>`)}</dl></div>`;
}

function header({ analysis }: PageInput, summary: Summary): Markup {
  const { satellite, schedule, signal } = analysis.campaign;
  const { period } = summary;
  const facts = [
    period && `${utcText(period.from_utc).slice(0, 16)} to ${utcText(period.until_utc).slice(0, 16)} UTC`,
    `${schedule.trackS} s every ${formatQuantity(schedule.everyS, "s", 4)}`,
    `through ${satellite.name}`,
  ];
  const counts = shownCounts(summary.sessions).map(
    ([outcome, count]) => html`<li class="${count > 0 ? outcome : "none"}"><b>${count}</b> ${outcome}</li>`,
  );
  return html`<header><div><p class="kind">Two-way satellite time transfer, ${signal.carriersHz.length > 1 ? "dual" : "single"} PN</p>
<h1>${summary.campaign} ${summary.simulated && html`<span class="badge">Simulated data</span>`}</h1>
<p class="period">${facts.filter(Boolean).join(" · ")}</p></div>
<ul class="counts" aria-label="Sessions">${counts}</ul></header>`;
}

function linkSection({ analysis, truth }: PageInput, link: Link, summary: LinkSummary): Content {
  const timeline = timelineOf(analysis.campaign, link);
  if (!timeline) return false;
  const { result } = summary;
  return section(link.name, html`${scalesText(link)} <span>${link.name}</span>`, [
    clockFigure(timeline, truth),
    flagTable(summary),
    result && stabilityFigures(result),
    sessionFigures(timeline, result, truth),
    result && [correctionTable(link, result), budgetTable(result), stabilityTable(result)],
    sessionTable(link),
  ]);
}

/** The whole report as one file that needs no network. */
export function reportPage(input: PageInput, summary: Summary): string {
  const { analysis, closures } = input;
  const script = pageScript();
  const scriptHash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${scriptHash}'`;
  const warnings = summary.warnings.map((warning) => html`<li>${warning}</li>`);
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${summary.campaign}${summary.simulated && " (simulated)"} · twinband</title><link rel="icon" href="data:,">
<style>${{ markup: uPlotFile("uPlot.min.css") + STYLE + (summary.simulated ? SIMULATED_STYLE : "") }}</style></head>
<body>${header(input, summary)}
<main><div class="results">${analysis.links.map((link, i) => resultCard(link, summary.links[i]))}</div>
${summary.sessions.good > 0 && html`<p class="note key">${BUDGET_NOTE}</p>`}
${warnings.length > 0 && html`<ul class="warnings" aria-label="Warnings">${warnings}</ul>`}
<noscript><p class="warnings">The charts and the tables of sessions need JavaScript.</p></noscript>
${analysis.links.map((link, i) => linkSection(input, link, summary.links[i]))}
${closureSection(closures, summary)}${signalSection(analysis, summary)}${provenanceSection(analysis, summary)}</main>
<footer>Reported by twinband ${summary.provenance.report_version}. The same numbers are in summary.json and the CSV files.
Charts by uPlot, © Leon Sorokin, MIT licence.</footer>
<script>${{ markup: script }}</script></body></html>
`.markup;
}
