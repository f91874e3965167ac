import { isoOf } from "../../schemas/time.js";
import { formatQuantity } from "../../schemas/units.js";
import type { Analysis } from "../analysis.js";
import type { Closure } from "../estimate/closure.js";
import { fixed } from "../itu/fields.js";
import type { Summary } from "../summary/types.js";
import { bandPhaseText, closureText, directionText, UNDECLARED_BAND_PHASE, utcText } from "../summary/wording.js";
import { unpackSpectrumDb } from "../track.js";
import { type Chart, COLOURS, figure, rounded, type Series } from "./chart.js";
import { type Content, html, type Markup, panel, section, table } from "./html.js";

function hertz(valueHz: number): string {
  return formatQuantity(valueHz, "Hz");
}

export function closureSection(closures: Closure[], summary: Summary): Content {
  const figures = closures.map(({ stations, points }, i) => {
    const values = points.map(({ valueS }) => rounded(valueS, 1, 1e12));
    const below = points.map(({ uncertaintyS }) => rounded(uncertaintyS, 1, 1e12));
    const series: Series[] = [{ label: "Closure", colour: COLOURS.purple, style: "points", values, below }];
    const x = points.map(({ trackStartUnixS }) => trackStartUnixS);
    const caption = {
      title: [...stations, stations[0]].join(" → "),
      note: `Mean ${closureText(summary.closures[i])} over ${points.length} cycles. The clocks cancel; the links' errors remain.`,
      style: closures.length === 1 ? "wide" : "",
    };
    return figure(caption, { kind: "mjd", x, xLabel: "MJD and UTC", yLabel: "ps", series });
  });
  return closures.length > 0 && section("closures", "Triangle closures", figures);
}

function spectrumFigure({ links }: Analysis, { frequency_plan: plan }: Summary, station: string): Content {
  const [latest] = links
    .flatMap(({ results }) => results.findLast(({ record }) => record.tracks[station])?.record ?? [])
    .sort((a, b) => b.trackStartUnixS - a.trackStartUnixS);
  if (!latest) return false;
  const { spectrum } = latest.tracks[station];
  const values = unpackSpectrumDb(spectrum);
  const shades = plan.bands.flatMap(({ aliases, bandwidth_hz: widthHz }) =>
    aliases
      .filter((alias) => alias.station === station)
      .map(({ frequency_hz: middleHz }): [number, number] => [
        (middleHz - widthHz / 2) / 1e6,
        (middleHz + widthHz / 2) / 1e6,
      ]),
  );
  const note = `The track of ${utcText(isoOf(latest.trackStartUnixS))} UTC.${shades.length > 0 ? " The bands are shaded." : ""}`;
  const chart: Chart = {
    kind: "linear",
    x: { start: spectrum.from_hz / 1e6, step: spectrum.step_hz / 1e6, count: values.length },
    xLabel: "Frequency as sampled, MHz",
    yLabel: "dB",
    series: [{ label: "Power", colour: COLOURS.blue, style: "line", values }],
    shades,
  };
  return figure({ title: `Spectrum received at ${station}`, note }, chart);
}

function frequencyPlanPanel({ campaign: { satellite } }: Analysis, { frequency_plan: plan }: Summary): Content {
  const rows = plan.bands.flatMap(({ carrier_hz, aliases }) =>
    aliases.length === 0
      ? [[hertz(carrier_hz), "", "", ""]]
      : aliases.map(({ station, sample_rate_hz, frequency_hz, inverted }) => [
          hertz(carrier_hz),
          station,
          formatQuantity(sample_rate_hz, "sps"),
          `${hertz(frequency_hz)}${inverted ? ", inverted" : ""}`,
        ]),
  );
  const width = hertz(plan.bands[0].bandwidth_hz);
  const bands = plan.separation_hz
    ? `Two bands of ${width}, ${hertz(plan.separation_hz)} apart: one cycle is ${formatQuantity(1 / plan.separation_hz, "s", 4)}.`
    : `One band of ${width}.`;
  const link = `Uplink ${hertz(satellite.uplinkHz)}, downlink ${hertz(satellite.downlinkHz)}.`;
  const note = `${formatQuantity(plan.chip_rate_hz, "cps")}. ${bands} ${link}`;
  return panel({ title: "Frequency plan", note }, table(["Carrier", "Station", ">Sampled at", "Lands on"], rows));
}

function bandPhasePanel({ band_phases: phases }: Summary): Content {
  const rows = phases.map((phase) => [
    directionText(phase),
    phase.declared_deg === null ? "no" : `${phase.declared_deg}°`,
    bandPhaseText(phase),
  ]);
  const note = phases.some((phase) => phase.declared_deg === null) ? UNDECLARED_BAND_PHASE : undefined;
  return rows.length > 0 && panel({ title: "Band phase", note }, table(["Direction", ">Declared", ">Estimated"], rows));
}

export function signalSection(analysis: Analysis, summary: Summary): Content {
  return section("signal", "Signal", [
    analysis.campaign.stations.map(({ id }) => spectrumFigure(analysis, summary, id)),
    frequencyPlanPanel(analysis, summary),
    bandPhasePanel(summary),
  ]);
}

function stationPanel({ campaign: { stations, satellite } }: Analysis): Content {
  const angle = (deg: number, [plus, minus]: string): string => `${fixed(Math.abs(deg), 4)}° ${deg < 0 ? minus : plus}`;
  const rows = stations.map(({ id, lab, position, code, sampler }) => [
    id,
    lab,
    `${angle(position.latitudeDeg, "NS")}, ${angle(position.longitudeDeg, "EW")}, ${position.heightM} m`,
    "prn" in code ? `PRN ${code.prn}` : "its own",
    sampler?.driver ?? "the partner's own",
  ]);
  const orbit = satellite.ephemeris ? "an ephemeris" : satellite.tle ? "a TLE" : "that nominal position";
  const note = `Through ${satellite.name} at ${angle(satellite.longitudeDeg, "EW")}, link ${satellite.link}. Sagnac comes from ${orbit}.`;
  return panel(
    { title: "Stations", note, style: "wide" },
    table(["Station", "Laboratory", "Position", "Code", "Sampler"], rows),
  );
}

export function provenanceSection(analysis: Analysis, { provenance }: Summary): Content {
  const hash = (sha256: string): Markup => html`<code>${sha256}</code>`;
  const rows = [
    ...provenance.runs.flatMap((run) => [
      [`Campaign ${run.campaign} as resolved, measured by twinband ${run.version}`, hash(run.campaign_sha256)],
      ...run.files.map(({ path, sha256 }) => [path, hash(sha256)]),
    ]),
    ...provenance.partner_files.map(({ name, sha256 }) => [`Partner's ${name}`, hash(sha256)]),
  ];
  const comments = analysis.campaign.report.comments.map((text) => html`<p>${text}</p>`);
  return section("provenance", "Provenance", [
    stationPanel(analysis),
    comments.length > 0 && panel({ title: "Comments", style: "wide" }, comments),
    panel({ title: "Inputs", style: "wide inputs" }, table(["Input", "SHA-256"], rows)),
  ]);
}
