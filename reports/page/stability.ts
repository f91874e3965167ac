import { NOISE_NAMES, STATISTICS } from "../stability/types.js";
import type { LinkResult, StabilityPoint, StabilitySummary } from "../summary/types.js";
import { COLOURS, figure, type Series, type Values } from "./chart.js";
import { type Content, panel, table } from "./html.js";

/** Fewer degrees of freedom give an interval that would stretch the axis over decades. */
const MIN_PLOTTED_EDF = 1.5;
const NOISE_SOURCES = { data: "", given: "", assumed: " (assumed)", "shorter-tau": " (as at a shorter τ)" };

interface Part {
  label: string;
  colour: string;
  summary: StabilitySummary;
}

function partsOf({ stability }: LinkResult): Part[] {
  return [
    { label: "Within tracks", colour: COLOURS.blue, summary: stability.within_tracks },
    { label: "Across sessions", colour: COLOURS.orange, summary: stability.across_sessions },
  ].filter((part): part is Part => part.summary !== null);
}

function deviationFigure(parts: Part[], statistic: "tdev" | "mdev"): Content {
  const plotted = parts.map(({ summary }) =>
    summary[statistic].filter(({ edf }, i) => i === 0 || (edf ?? 0) >= MIN_PLOTTED_EDF),
  );
  const tausS = [...new Set(plotted.flat().map(({ tau_s }) => tau_s))].sort((a, b) => a - b);
  const scale = statistic === "tdev" ? 1e12 : 1;
  const series = parts.flatMap(({ label, colour, summary }, i): Series[] => {
    const values = (pick: (point: StabilityPoint) => number): Values =>
      tausS.map((tauS) => {
        const point = plotted[i].find(({ tau_s }) => tau_s === tauS);
        return point ? Number((scale * pick(point)).toPrecision(4)) : null;
      });
    // White phase noise, with MDEV = √3 TDEV / τ (NIST SP 1065, eq. 15).
    const boundOf = ({ tau_s }: StabilityPoint): number =>
      summary.bound_s * Math.sqrt(summary.tau0_s / tau_s) * (statistic === "tdev" ? 1 : Math.sqrt(3) / tau_s);
    return [
      {
        label,
        colour,
        style: "points",
        values: values(({ value }) => value),
        below: values(({ value, low }) => value - (low ?? value)),
        above: values(({ value, high }) => (high ?? value) - value),
      },
      { label: "Bound", colour, style: "dashed", values: values(boundOf) },
    ];
  });
  const [title, yLabel] = statistic === "tdev" ? ["Time deviation", "TDEV, ps"] : ["Modified Allan deviation", "MDEV"];
  const note = "68 % intervals. The bound is thermal noise at the measured C/N0.";
  return figure({ title, note }, { kind: "log", x: tausS, xLabel: "τ, s", yLabel, series });
}

export function stabilityFigures(result: LinkResult): Content {
  return [deviationFigure(partsOf(result), "tdev"), deviationFigure(partsOf(result), "mdev")];
}

export function stabilityTable(result: LinkResult): Content {
  const parts = partsOf(result);
  const rows = parts.flatMap(({ summary }) =>
    summary.oadev.map(({ tau_s: tauS, alpha, alpha_from }) => [
      tauS,
      ...STATISTICS.map((name) => summary[name].find(({ tau_s }) => tau_s === tauS)?.value.toExponential(2)),
      alpha !== null && NOISE_NAMES[alpha] + NOISE_SOURCES[alpha_from ?? "data"],
    ]),
  );
  const titles = STATISTICS.map((name) => `>${name.toUpperCase()}${name === "tdev" || name === "mtie" ? ", s" : ""}`);
  const note = parts.map(({ label, summary }) => `${label}: ${summary.basis}.`).join(" ");
  return (
    rows.length > 0 && panel({ title: "Stability", note, style: "wide" }, table([">τ, s", ...titles, "Noise"], rows))
  );
}
