// These functions run in the browser. The page holds their source, so they may use only each other and uPlot.
import type UPlot from "uplot";
import type { Chart, Series } from "./chart.js";

declare const uPlot: typeof UPlot;

function utcOfMjd(mjd: number): string {
  return new Date(Math.round((mjd - 40587) * 864_000) * 100).toISOString().replace("T", " ");
}

function xValuesOf({ x, kind }: Chart): number[] {
  const values = Array.isArray(x) ? x : Array.from({ length: x.count }, (_, i) => x.start + i * x.step);
  if (kind === "mjd") return values.map((unixS) => unixS / 86_400 + 40587);
  return kind === "log" ? values.map(Math.log10) : values;
}

/** The ends of a point's error bar, as plotted. Logarithmic charts plot the logarithms on linear scales. */
function barOf({ kind }: Chart, series: Series, i: number): number[] {
  const value = series.values[i];
  if (value === null) return [];
  const below = series.below?.[i] ?? 0;
  const ends = [value - below, value + (series.above?.[i] ?? below)];
  return kind === "log" ? ends.map(Math.log10).filter(Number.isFinite) : ends;
}

function padded(low: number, high: number, share: number): [number, number] {
  const margin = high > low ? share * (high - low) : 0.5;
  return [low - margin, high + margin];
}

function yRangeOf(plot: UPlot, chart: Chart): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  const [first, last] = plot.series[0].idxs ?? [0, plot.data[0].length - 1];
  chart.series.forEach((series, s) => {
    for (let i = first; plot.series[s + 1].show && i <= last; i++) {
      for (const end of barOf(chart, series, i)) [low, high] = [Math.min(low, end), Math.max(high, end)];
    }
  });
  return low <= high ? padded(low, high, 0.08) : [0, 1];
}

function logSplits(low: number, high: number): number[] {
  const leads = high - low > 2.5 ? [1] : high - low > 1 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const splits: number[] = [];
  for (let decade = Math.floor(low); decade <= high; decade++) {
    splits.push(...leads.map((lead) => decade + Math.log10(lead)));
  }
  return splits.filter((split) => split >= low && split <= high);
}

function shortNumber(value: number, digits: number): string {
  const short = Number(value.toPrecision(digits));
  if (short >= 1e-3 && short < 1e4) return `${short}`;
  const [lead, exponent] = short.toExponential().replace("+", "").split("e");
  const raised = exponent.replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"["0123456789-".indexOf(sign)]);
  return `${lead === "1" ? "" : `${lead}×`}10${raised}`;
}

function tickTexts(chart: Chart, horizontal: boolean, splits: number[], step: number): string[] {
  if (chart.kind === "log") return splits.map((split) => shortNumber(10 ** split, 2));
  let decimals = 0;
  while (decimals < 8 && Math.abs(step * 10 ** decimals - Math.round(step * 10 ** decimals)) > 1e-9) decimals++;
  return splits.map((split) => {
    const text = (Number(split.toFixed(decimals)) + 0).toFixed(decimals);
    if (!horizontal || chart.kind !== "mjd") return text;
    const utc = utcOfMjd(split);
    return `${text}\n${utc.slice(11, 21) === "00:00:00.0" ? utc.slice(0, 10) : utc.slice(11, step < 0.01 ? 19 : 16)}`;
  });
}

function axisOf(chart: Chart, horizontal: boolean): UPlot.Axis {
  const font = "11px system-ui, sans-serif";
  const dated = horizontal && chart.kind === "mjd";
  const widthOf = (texts: string[] | null): number => 12 + 7 * Math.max(4, ...(texts ?? []).map((text) => text.length));
  const axis: UPlot.Axis = {
    label: horizontal ? chart.xLabel : chart.yLabel,
    labelSize: 18,
    font,
    labelFont: font,
    stroke: "#475467",
    grid: { stroke: "#e9edf2", width: 1 },
    ticks: { show: false },
    space: (_plot, _axis, _low, _high, length) => (horizontal ? Math.max(dated ? 72 : 48, length / 9) : 26),
    values: (_plot, splits, _axis, _space, step) => tickTexts(chart, horizontal, splits, step),
    size: (_plot, texts) => (horizontal ? (dated ? 38 : 22) : widthOf(texts)),
  };
  if (chart.kind === "log") axis.splits = (_plot, _axis, low, high) => logSplits(low, high);
  return axis;
}

function drawShades(plot: UPlot, chart: Chart): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.fillStyle = chart.kind === "mjd" ? "#fdecc8" : "#dcebf8";
  for (const shade of chart.shades ?? []) {
    const [from, to] = xValuesOf({ ...chart, x: shade }).map((x) =>
      Math.min(bbox.left + bbox.width, Math.max(bbox.left, plot.valToPos(x, "x", true))),
    );
    // One lost session of a year must still show.
    if (to > from) ctx.fillRect(from, bbox.top, Math.max(to - from, 1.5 * uPlot.pxRatio), bbox.height);
  }
  ctx.restore();
}

function drawBars(plot: UPlot, chart: Chart): void {
  const { ctx, bbox } = plot;
  const [first, last] = plot.series[0].idxs ?? [0, -1];
  const crowded = last - first > bbox.width / (6 * uPlot.pxRatio);
  const cap = crowded ? 0 : 2.5 * uPlot.pxRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.lineWidth = uPlot.pxRatio;
  ctx.globalAlpha = crowded ? 0.25 : 0.7;
  chart.series.forEach((series, s) => {
    if (!series.below || !plot.series[s + 1].show) return;
    ctx.strokeStyle = series.colour;
    ctx.beginPath();
    for (let i = first; i <= last; i++) {
      const x = plot.valToPos(plot.data[0][i], "x", true);
      const ys = barOf(chart, series, i).map((end) => plot.valToPos(end, "y", true));
      if (ys.length < 2) continue;
      ctx.moveTo(x, ys[0]);
      ctx.lineTo(x, ys[1]);
      for (const y of crowded ? [] : ys) {
        ctx.moveTo(x - cap, y);
        ctx.lineTo(x + cap, y);
      }
    }
    ctx.stroke();
  });
  ctx.restore();
}

function seriesOf(chart: Chart, series: Series): UPlot.Series {
  const { label, colour, style, values } = series;
  const marked = style === "points" || style === "joined";
  const dots = { size: values.length > 1000 ? 2.5 : values.length > 100 ? 3.5 : 5, width: 0, fill: colour };
  // One value makes no line, and is drawn as a ring.
  const lone = !marked && values.filter((value) => value !== null).length === 1;
  return {
    label,
    stroke: colour,
    class: style,
    width: 1.25,
    dash: style === "dashed" ? [5 * uPlot.pxRatio, 4 * uPlot.pxRatio] : undefined,
    paths: style === "points" ? () => null : undefined,
    points: lone ? { show: true, size: 9, width: 1, fill: "transparent" } : { show: marked, ...dots },
    value: (_plot, _value, _series, i) => {
      const value = i === null ? null : values[i];
      if (i === null || value === null) return "";
      if (chart.kind === "log") return shortNumber(value, 3);
      return series.below ? `${value} ± ${series.below[i]}` : `${value}`;
    },
  };
}

function xText({ kind }: Chart, x: number | null): string {
  if (x === null) return "";
  return kind === "mjd" ? utcOfMjd(x).slice(0, 21) : `${Number((kind === "log" ? 10 ** x : x).toPrecision(7))}`;
}

/** Returns the function that fits the chart to its holder again. */
function drawChart(holder: HTMLElement): () => void {
  const chart: Chart = JSON.parse(holder.textContent ?? "");
  const xs = xValuesOf(chart);
  const ys = chart.series.map(({ values }) =>
    chart.kind === "log" ? values.map((value) => (value ? Math.log10(value) : null)) : values,
  );
  const whole = padded(xs[0], xs[xs.length - 1], chart.kind === "log" ? 0.04 : 0.015);
  const sizeOf = (): { width: number; height: number } => ({
    width: holder.clientWidth,
    height: Number.parseInt(getComputedStyle(holder).getPropertyValue("--height"), 10),
  });
  const options: UPlot.Options = {
    ...sizeOf(),
    padding: [8, chart.kind === "mjd" ? 30 : 12, 0, 0],
    scales: {
      x: {
        time: false,
        range: (_plot, low, high) => (low <= xs[0] && high >= xs[xs.length - 1] ? whole : [low, high]),
      },
      y: { range: (plot) => yRangeOf(plot, chart) },
    },
    axes: [axisOf(chart, true), axisOf(chart, false)],
    series: [{ label: " ", value: (_plot, x) => xText(chart, x) }, ...chart.series.map((one) => seriesOf(chart, one))],
    cursor: { y: false, sync: chart.group ? { key: chart.group } : undefined },
    legend: { markers: { width: 0, fill: (_plot, s) => chart.series[s - 1].colour } },
    hooks: { drawClear: [(plot) => drawShades(plot, chart)], drawAxes: [(plot) => drawBars(plot, chart)] },
  };
  const plot = new uPlot(options, [xs, ...ys], holder);
  return () => plot.setSize(sizeOf());
}

function startCharts(): void {
  const resizers = [...document.querySelectorAll<HTMLElement>(".chart")].map(drawChart);
  const resize = (): void => {
    for (const resizeOne of resizers) resizeOne();
  };
  // A canvas cannot follow the paper's width by itself, so the page takes that width before it is printed.
  const setPrinting = (printing: boolean): void => {
    document.documentElement.classList.toggle("paper", printing);
    resize();
  };
  addEventListener("resize", resize);
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
}

export const CHARTS_SCRIPT: string = [
  utcOfMjd,
  xValuesOf,
  barOf,
  padded,
  yRangeOf,
  logSplits,
  shortNumber,
  tickTexts,
  axisOf,
  drawShades,
  drawBars,
  seriesOf,
  xText,
  drawChart,
  `(${startCharts})();`,
].join("\n");
