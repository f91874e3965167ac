import { formatQuantity } from "../../schemas/units.js";
import type { Analysis } from "./analysis.js";
import { NOISE_NAMES, type Noise, STATISTICS, type StabilityPoint, type Statistic } from "./types.js";

const TITLES: Record<Statistic, string> = {
  oadev: "Overlapping Allan deviation",
  mdev: "Modified Allan deviation",
  tdev: "Time deviation, s",
  ohdev: "Overlapping Hadamard deviation",
  totdev: "Total deviation",
  mtie: "Maximum time interval error, s",
};

const ORIGINS: Record<Noise["alphaFrom"], string> = {
  data: "",
  "shorter-tau": ", as at a shorter tau",
  assumed: ", assumed",
  given: ", given",
};

function noiseText({ alpha, alphaFrom }: Partial<Noise>): string {
  return alpha === undefined || alphaFrom === undefined ? "" : NOISE_NAMES[alpha] + ORIGINS[alphaFrom];
}

function row(cells: string[], last: string): string {
  return `${cells.map((cell) => cell.padStart(12)).join("")}  ${last}`.trimEnd();
}

function pointRow(point: StabilityPoint): string {
  const deviations = [point.value, point.low, point.high].flatMap((value) => value?.toExponential(4) ?? []);
  return row([String(Number(point.tauS.toPrecision(10))), String(point.n), ...deviations], noiseText(point));
}

/** The trend, then a table for each statistic that has points. */
export function analysisText({ stability, frequency, daily }: Analysis, confidence: number): string {
  const lines: string[] = [];
  if (frequency) {
    // Enough digits to show the uncertainty's first two.
    const digits = Math.ceil(Math.log10(Math.abs(frequency.offset / frequency.uncertainty))) + 1;
    const offset = frequency.offset.toExponential(Math.max(2, Math.min(12, digits || 0)));
    lines.push(`Frequency offset: ${offset} ± ${frequency.uncertainty.toExponential(1)} (${noiseText(frequency)})`);
  }
  if (daily)
    lines.push(
      `Daily term's amplitude: ${formatQuantity(daily.amplitudeS, "s", 3)} ± ${formatQuantity(daily.uncertaintyS, "s", 2)}`,
    );
  for (const statistic of STATISTICS.filter((name) => stability[name].length > 0)) {
    const titles = ["tau_s", "n", statistic];
    if (statistic === "mtie") lines.push("", TITLES[statistic], row(titles, ""));
    else
      lines.push(
        "",
        `${TITLES[statistic]} (${Number((100 * confidence).toPrecision(6))} % intervals)`,
        row([...titles, "low", "high"], "noise"),
      );
    lines.push(...stability[statistic].map(pointRow));
  }
  return lines.join("\n");
}
