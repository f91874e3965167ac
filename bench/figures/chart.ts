import { writeFileSync } from "node:fs";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { rmsUncertainty } from "../support/statistics.js";

export interface Series {
  name: string;
  theory: { x: number; y: number }[];
  /** Each is the rms of `count` values. */
  measured: { x: number; y: number; count: number }[];
}

export interface Chart {
  title: string;
  subtitle: string;
  x: { title: string; type: "log" | "linear"; ticks: number[] };
  /** Logarithmic, from the first tick to the last. */
  y: { title: string; ticks: number[] };
  series: Series[];
}

/** Okabe and Ito's, which colour-blind readers can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];

function specOf({ title, subtitle, x, y, series }: Chart): TopLevelSpec {
  const theory = series.flatMap(({ name, theory }) => theory.map((point) => ({ name, ...point })));
  const measured = series.flatMap(({ name, measured }) =>
    measured.map(({ x, y, count }) => {
      const bar = 2 * y * rmsUncertainty(count);
      return { name, x, y, low: y - bar, high: y + bar };
    }),
  );
  const scale = { type: "log" as const, domain: [y.ticks[0], y.ticks[y.ticks.length - 1]], nice: false };
  const ordinate = (field: string) =>
    ({ field, type: "quantitative", scale, title: y.title, axis: { values: y.ticks, format: "~r" } }) as const;
  return {
    title: { text: title, subtitle: [subtitle, "Lines: theory. Points: measured on simulated samples, with 2σ bars."] },
    width: 600,
    height: 360,
    padding: 16,
    background: "white",
    config: {
      font: "Helvetica, Arial, sans-serif",
      title: { anchor: "start", fontSize: 16, subtitleFontSize: 12, subtitleColor: "#555", offset: 12 },
      axis: { labelFontSize: 12, titleFontSize: 13, titleFontWeight: "normal", gridColor: "#e8e8e8" },
      legend: { orient: "bottom", direction: "vertical", labelFontSize: 12, labelLimit: 0, symbolOpacity: 1 },
    },
    encoding: {
      x: {
        field: "x",
        type: "quantitative",
        title: x.title,
        scale: { type: x.type, nice: false, ...(x.type === "linear" && { zero: false }) },
        axis: { values: x.ticks, format: "~r" },
      },
      color: {
        field: "name",
        type: "nominal",
        title: null,
        scale: { domain: series.map(({ name }) => name), range: COLOURS },
      },
    },
    layer: [
      {
        data: { values: theory },
        mark: { type: "line", strokeWidth: 1.5, clip: true },
        encoding: { y: ordinate("y") },
      },
      {
        data: { values: measured },
        mark: { type: "rule", clip: true },
        encoding: { y: ordinate("low"), y2: { field: "high" } },
      },
      { data: { values: measured }, mark: { type: "circle", size: 36, opacity: 1 }, encoding: { y: ordinate("y") } },
    ],
  };
}

export async function writeChart(path: string, chart: Chart): Promise<void> {
  const view = new View(parse(compile(specOf(chart)).spec), { renderer: "none" });
  writeFileSync(path, `${await view.toSVG()}\n`);
}

/** A curve's points, evenly spaced. */
export function curve(
  from: number,
  to: number,
  pointAt: (value: number) => { x: number; y: number },
): Series["theory"] {
  const steps = 120;
  return Array.from({ length: steps + 1 }, (_, k) => pointAt(from + ((to - from) * k) / steps));
}
