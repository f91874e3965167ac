import { type Caption, type Content, embeddedData, html, panel } from "./html.js";

/** Null is a gap. */
export type Values = (number | null)[];

/** After Okabe and Ito's colours, which stay apart for colour-blind readers. */
export const COLOURS = {
  blue: "#1160a8",
  orange: "#d55e00",
  green: "#009e73",
  purple: "#b5539a",
  amber: "#e69f00",
  sky: "#56b4e9",
  grey: "#667085",
};

export interface Series {
  label: string;
  colour: string;
  style: "points" | "line" | "joined" | "dashed";
  values: Values;
  /** Error bars: lengths below the values, and above them where those differ. */
  below?: Values;
  above?: Values;
}

export interface Chart {
  /** "mjd" takes Unix times. "log" makes both axes logarithmic. */
  kind: "mjd" | "linear" | "log";
  x: number[] | { start: number; step: number; count: number };
  xLabel: string;
  yLabel: string;
  series: Series[];
  /** Ranges of x to shade. */
  shades?: [number, number][];
  /** Charts of one group zoom together. */
  group?: string;
}

export function rounded(value: number | undefined, decimals: number, scale = 1): number | null {
  if (value === undefined || Number.isNaN(value)) return null;
  return Math.round(value * scale * 10 ** decimals) / 10 ** decimals;
}

export function hasValues({ values }: Series): boolean {
  return values.some((value) => value !== null);
}

/** Series without a value are left out, and so is a chart without any. */
export function figure(caption: Caption, chart: Chart): Content {
  const series = chart.series.filter(hasValues);
  if (series.length === 0) return false;
  return panel(
    caption,
    html`<div class="chart" role="img" aria-label="${caption.title}">${embeddedData({ ...chart, series })}</div>`,
  );
}
