import { SAFE_MARGIN } from "../../dsp/receiver/cycles.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { isoOf } from "../../schemas/time.js";
import { type GoodResult, isGood, type Link, onGrid } from "../analysis.js";
import { mean } from "../averages.js";
import type { SessionResult } from "../estimate/two-way.js";
import { CORRECTION_NAMES } from "../output/csv.js";
import type { Truth } from "../summary/link.js";
import type { LinkResult } from "../summary/types.js";
import { correctionLabel, utcText } from "../summary/wording.js";
import { type Chart, COLOURS, figure, hasValues, rounded, type Series, type Values } from "./chart.js";
import type { Content } from "./html.js";

const SIDE_COLOURS = [COLOURS.blue, COLOURS.orange];

/** A link's sessions along the time axis. */
export interface Timeline {
  link: Link;
  grid: (SessionResult | undefined)[];
  frame: Pick<Chart, "kind" | "x" | "xLabel" | "group" | "shades">;
}

/** Undefined until a session has been due. */
export function timelineOf({ schedule: { everyS } }: Campaign, link: Link): Timeline | undefined {
  const grid = onGrid(link.results, everyS);
  if (!grid[0]) return undefined;
  const start = grid[0].record.trackStartUnixS + link.context.settings.epochS;
  const lacks = (i: number): boolean => i >= 0 && grid[i]?.outcome !== "good" && grid[i]?.outcome !== "unpaired";
  const shades: [number, number][] = [];
  for (const i of grid.keys()) {
    if (lacks(i) && lacks(i - 1)) shades[shades.length - 1][1] += everyS;
    else if (lacks(i)) shades.push([start + (i - 0.5) * everyS, start + (i + 0.5) * everyS]);
  }
  const x = { start, step: everyS, count: grid.length };
  return {
    link,
    grid,
    frame: { kind: "mjd", x, xLabel: "MJD and UTC", group: link.name, shades },
  };
}

function column(
  { grid }: Timeline,
  pick: (result: SessionResult) => number | undefined,
  decimals: number,
  scale = 1,
): Values {
  return grid.map((result) => rounded(result && pick(result), decimals, scale));
}

export function clockFigure(timeline: Timeline, truth: Truth): Content {
  const { link, frame } = timeline;
  const points = (label: string, colour: string, outcome: string): Series => {
    const pick = (key: "valueS" | "uncertaintyS"): Values =>
      column(timeline, (result) => (result.outcome === outcome ? result.estimate?.[key] : undefined), 4, 1e9);
    return { label, colour, style: "points", values: pick("valueS"), below: pick("uncertaintyS") };
  };
  const measured = [points("Measured", COLOURS.blue, "good"), points("Flagged", COLOURS.orange, "flagged")];
  if (!measured.some(hasValues)) return false;
  const values = column(timeline, (result) => truth(link, result), 4, 1e9);
  const series: Series[] = [{ label: "Simulated truth", colour: COLOURS.grey, style: "line", values }, ...measured];
  const gaps = frame.shades?.length ? " Shading marks sessions that were lost or flagged." : "";
  const note = `Bars are the statistical 1σ.${gaps} Drag to zoom; double-click to go back.`;
  return figure({ title: "Clock difference", note, style: "wide" }, { ...frame, yLabel: "ns", series });
}

function residualFigures(timeline: Timeline, result: LinkResult, truth: Truth): Content {
  const { link, frame } = timeline;
  const good = link.results.filter(isGood);
  const levelledS = ({ estimate, record }: GoodResult): number =>
    estimate.valueS - (result.frequency_offset?.value ?? 0) * (record.trackStartUnixS - good[0].record.trackStartUnixS);
  const meanS = mean(good.map(levelledS));
  const residuals = column(timeline, (one) => (isGood(one) ? levelledS(one) - meanS : undefined), 2, 1e12);
  const errorOf = (one: SessionResult): number | undefined =>
    isGood(one) ? one.estimate.valueS - (truth(link, one) ?? Number.NaN) : undefined;
  const below = column(timeline, ({ estimate }) => estimate?.uncertaintyS, 2, 1e12);
  const chartOf = (label: string, colour: string, values: Values): Chart => ({
    ...frame,
    yLabel: "ps",
    series: [{ label, colour, style: "points", values, below }],
  });
  return [
    figure(
      { title: "Residuals", note: "The good values less their mean and frequency offset." },
      chartOf("Residual", COLOURS.blue, residuals),
    ),
    figure(
      { title: "Error against the truth", note: "The good values less the simulated clocks' difference." },
      chartOf("Error", COLOURS.green, column(timeline, errorOf, 2, 1e12)),
    ),
  ];
}

function trackFigure({ link }: Timeline): Content {
  const latest = link.results.findLast(({ ends }) => ends.some((end) => end?.fit));
  if (!latest) return false;
  const { stations, trackStartUnixS, trackS } = latest.record;
  const series = stations.map(
    (station, side): Series => ({
      label: `At ${station}`,
      colour: SIDE_COLOURS[side],
      style: "joined",
      values: Array.from(latest.ends[side]?.fit?.residualsS ?? [], (residualS) => rounded(residualS, 1, 1e12)),
    }),
  );
  const note = `1-s readings less their quadratic, from ${utcText(isoOf(trackStartUnixS))} UTC.`;
  const x = { start: 0, step: 1, count: trackS };
  return figure(
    { title: "Latest track", note },
    { kind: "linear", x, xLabel: "Second of the track", yLabel: "ps", series },
  );
}

function receptionFigures(timeline: Timeline): Content {
  const { link, grid, frame } = timeline;
  const bySide = (key: "cn0Dbhz" | "margin", decimals: number): Series[] =>
    link.context.pair.stations.map((station, side) => ({
      label: `At ${station}`,
      colour: SIDE_COLOURS[side],
      style: "points",
      values: column(timeline, ({ heard }) => heard[side]?.[key], decimals),
    }));
  const margins = bySide("margin", 1);
  const least: Series = {
    label: "Least safe",
    colour: COLOURS.grey,
    style: "dashed",
    values: grid.map(() => SAFE_MARGIN),
  };
  return [
    figure(
      { title: "C/N0", note: "Of the partner's signal, in one band." },
      { ...frame, yLabel: "dBHz", series: bySide("cn0Dbhz", 2) },
    ),
    margins.some(hasValues) &&
      figure(
        { title: "Ambiguity margin", note: "How far each track is from a different choice of cycle." },
        { ...frame, yLabel: "σ", series: [...margins, least] },
      ),
  ];
}

function correctionFigure(timeline: Timeline, result: LinkResult): Content {
  const good = timeline.link.results.filter(isGood);
  const varying = CORRECTION_NAMES.filter(([, name]) => result.corrections[name].peak_to_peak_ns > 0);
  const series = varying.map(([key, name], i): Series => {
    const meanS = mean(good.map(({ estimate }) => estimate.corrections[key]));
    const offsetOf = (one: SessionResult): number | undefined =>
      isGood(one) ? one.estimate.corrections[key] - meanS : undefined;
    const values = column(timeline, offsetOf, 2, 1e12);
    return { label: correctionLabel(name), colour: Object.values(COLOURS)[i], style: "joined", values };
  });
  return figure(
    { title: "Corrections that vary", note: "Each less its mean." },
    { ...timeline.frame, yLabel: "ps", series },
  );
}

export function sessionFigures(timeline: Timeline, result: LinkResult | null, truth: Truth): Content {
  return [
    result && residualFigures(timeline, result, truth),
    trackFigure(timeline),
    result && correctionFigure(timeline, result),
    receptionFigures(timeline),
  ];
}
