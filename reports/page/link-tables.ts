import type { Link } from "../analysis.js";
import type { SessionResult } from "../estimate/two-way.js";
import { fixed } from "../itu/fields.js";
import { flagsText, reasonText } from "../output/csv.js";
import type { LinkResult, LinkSummary } from "../summary/types.js";
import { correctionLabel, timeText } from "../summary/wording.js";
import type { SessionRows } from "./browser-sessions.js";
import { rounded } from "./chart.js";
import { type Content, embeddedData, html, panel, table } from "./html.js";

const SWITCH_NOTES: Record<number, string> = {
  0: "The stations are calibrated apart (S = 0), so every term of the path applies.",
  1: "The link is calibrated as a whole (S = 1): CALR holds the path's constant terms.",
  9: "The link is not calibrated (S = 9), so the stations' own delays remain.",
};

const NO_ORBIT_NOTE = " Without an ephemeris or TLE, the daily change of the Sagnac term remains.";

export function correctionTable({ context }: Link, { corrections, switch: equation }: LinkResult): Content {
  const rows = Object.entries(corrections).map(([name, { mean_ns, peak_to_peak_ns }]) => [
    correctionLabel(name),
    fixed(mean_ns, 4),
    fixed(peak_to_peak_ns * 1000, 1),
  ]);
  const orbitNote = context.orbit.source === "nominal" ? NO_ORBIT_NOTE : "";
  const note = `Each is added to half the difference of the readings. ${SWITCH_NOTES[equation]}${orbitNote}`;
  return panel({ title: "Corrections", note }, table(["Term", ">Mean, ns", ">Peak to peak, ps"], rows));
}

export function budgetTable({ budget }: LinkResult): Content {
  const rows = budget.terms.map(({ name, type, uncertainty_ns, basis }) => [
    html`${name} <small>${basis}</small>`,
    type,
    uncertainty_ns === null ? "–" : timeText(uncertainty_ns),
  ]);
  const totals = [
    ["All of type A", "A", timeText(budget.type_a_ns)],
    ["All of type B that is evaluated", "B", timeText(budget.type_b_ns)],
    ["Combined", "", budget.combined_ns === null ? "not calibrated" : timeText(budget.combined_ns)],
  ];
  const note = "For one session's value. A dash marks a term that is not evaluated.";
  return panel({ title: "Uncertainty budget", note }, table(["Source", "Type", ">1σ"], rows, totals));
}

export function flagTable({ flags }: LinkSummary): Content {
  const rows = flags.map(({ flag, sessions, reason }) => [flag, sessions, reason]);
  const caption = { title: "Sessions without a good value", style: "wide flags" };
  return rows.length > 0 && panel(caption, table(["Flag", ">Sessions", "Latest reason"], rows));
}

type NumberColumn = [
  title: string,
  decimals: number,
  scale: number,
  pick: (result: SessionResult) => number | undefined,
];

function remarkOf(result: SessionResult): string {
  const { stations, tracks, warnings = [] } = result.record;
  const doubt = result.outcome === "flagged" ? `${flagsText(result)}: ${reasonText(result)}` : reasonText(result);
  const measuring = stations.flatMap((id) => tracks[id]?.warnings.map((text) => `${id}: ${text}`) ?? []);
  return [doubt, ...warnings, ...measuring].filter(Boolean).join("; ");
}

export function sessionTable({ name, results, context: { pair } }: Link): Content {
  const columns: NumberColumn[] = [
    ["Difference, ns", 4, 1e9, ({ estimate }) => estimate?.valueS],
    ["1σ, ps", 1, 1e12, ({ estimate }) => estimate?.uncertaintyS],
    ...pair.stations.map((id, side): NumberColumn => [`${id} readings`, 0, 1, ({ ends }) => ends[side]?.readings]),
    ...pair.stations.map((id, side): NumberColumn => [`${id} rms, ps`, 1, 1e12, ({ ends }) => ends[side]?.rmsS]),
  ];
  const places = new Map<string, number>();
  const placeOf = (text: string): number => places.get(text) ?? places.set(text, places.size).size - 1;
  const rows = results
    .filter(({ outcome }) => outcome !== "pending")
    .map((result): SessionRows["rows"][number] => [
      result.record.trackStartUnixS,
      placeOf(result.outcome),
      placeOf(remarkOf(result)),
      ...columns.map(([, decimals, scale, pick]) => rounded(pick(result), decimals, scale)),
    ]);
  const data: SessionRows = { decimals: columns.map(([, decimals]) => decimals), texts: [...places.keys()], rows };
  return panel({ title: "Sessions", style: "wide sessions" }, [
    html`<div class="controls"><output></output><label><input type="checkbox"> Only those that are not good</label>
<button type="button">Earlier</button><button type="button">Later</button></div>
<p class="note partial">Only these sessions are printed. All are in clock-difference/${name}.csv.</p>`,
    table(["Track start, UTC", "Outcome", ...columns.map(([title]) => `>${title}`), "Remarks"], []),
    embeddedData(data),
  ]);
}
