/** `.paper` is set on the root while the page is printed; see browser-charts.ts. */
export const STYLE = `
:root { --ink: #101828; --soft: #5b6678; --line: #dfe4ec; --navy: #0d2a4a; --blue: #1160a8; color-scheme: light; }
* { box-sizing: border-box; }
body { margin: 0; background: #f4f6f9; color: var(--ink); font: 14px/1.45 system-ui, sans-serif; overflow-wrap: break-word; }
h1, h2, h3, p, ul, dl, dd { margin: 0; }
header, main, footer { padding-inline: max(20px, calc(50% - 600px)); }
header { display: flex; flex-wrap: wrap; gap: 16px 32px; align-items: center; justify-content: space-between;
  padding-block: 24px 52px; background: var(--navy); color: #fff; }
header > div { min-width: 0; }
h1 { font-size: 28px; font-weight: 650; line-height: 1.3; }
.kind { font-size: 11px; letter-spacing: 0.09em; text-transform: uppercase; color: #9cc3e8; }
.period { color: #cfdcec; }
.badge { padding: 3px 10px; border-radius: 12px; background: #ffd37a; color: #4d3100; font-size: 12px;
  vertical-align: middle; white-space: nowrap; }
.counts { display: flex; flex-wrap: wrap; gap: 8px; padding: 0; list-style: none; }
.counts li { min-width: 76px; padding: 6px 12px; border-top: 3px solid var(--mark, #5d7795); border-radius: 4px;
  background: #ffffff14; font-size: 12px; color: #cfdcec; }
.counts b { display: block; font-size: 22px; line-height: 1.25; color: #fff; }
.good { --mark: #12a877; }
.flagged, .unpaired { --mark: #e69f00; }
.missed, .failed { --mark: #e5533d; }

.panel, .result { min-width: 0; padding: 14px 18px; border: 1px solid var(--line); border-radius: 8px; background: #fff; }
.results { display: grid; gap: 10px; margin-top: -32px; }
.result { display: flex; flex-wrap: wrap; gap: 10px 40px; align-items: center; justify-content: space-between; }
.result h2 { font-size: 15px; }
.result a { color: var(--blue); text-decoration: none; }
h2 span { margin-left: 6px; white-space: nowrap; font-size: 12px; font-weight: 400; color: var(--soft); }
.value { font-size: min(32px, 6.5vw); font-weight: 650; line-height: 1.3; letter-spacing: -0.01em; }
.value.none { font-size: 22px; color: var(--soft); }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); flex: 0 1 560px; gap: 8px 24px; }
dt, .note, small, footer { font-size: 12px; color: var(--soft); }
dd { font-weight: 600; }
sup { line-height: 0; }
.key { margin-top: 8px; }
.partial { display: none; }
.warnings { margin-top: 14px; padding: 10px 18px 10px 34px; border: 1px solid #f0cd85; border-radius: 8px; background: #fff8e8; }

section > h2 { margin: 24px 0 10px; font-size: 18px; }
h3 { font-size: 14px; }
.grid { display: flex; flex-wrap: wrap; gap: 14px; }
.panel { flex: 1 1 max(40%, 380px); }
.wide { flex-basis: 100%; }
.chart { --height: 230px; margin-top: 6px; overflow: hidden; }
.wide .chart { --height: 330px; }
.uplot { font-family: inherit; }
.u-legend { min-height: 26px; font-size: 12px; }
.u-legend th { font-weight: 400; }
.u-legend .u-marker { width: 8px; height: 8px; border-radius: 4px; }
.u-legend :is(.line, .dashed) .u-marker { width: 16px; height: 2px; border-radius: 0; }
.u-legend .dashed .u-marker { mask: linear-gradient(90deg, #000 38%, transparent 0 62%, #000 0); }
.u-legend.u-inline.u-live th::after { content: none; }
.u-legend .u-series > * { padding: 2px; }
.u-legend .u-value { font-weight: 600; }

.table { margin-top: 6px; overflow: auto; }
.table table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
.table th, .table td { padding: 4px 8px; border-bottom: 1px solid #edf0f4; text-align: left; vertical-align: baseline; }
.table th { position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px var(--line); font-size: 12px;
  font-weight: 600; color: var(--soft); vertical-align: bottom; }
.table :is(th, td):first-child { padding-left: 0; }
.table .number { text-align: right; }
.table .number + :is(.text, .remark) { padding-left: 24px; }
td.number, .time, .outcome { white-space: nowrap; }
.table small { display: block; font-size: 11px; line-height: 1.2; }
tfoot tr:last-child { font-weight: 650; }
.outcome::before { content: "●"; margin-right: 5px; color: var(--mark, #98a2b3); }
.flags td:last-child { width: 70%; }
.remark { width: 24%; overflow-wrap: anywhere; }
.sessions .table, .inputs .table { max-height: 440px; }
code { font: 11px ui-monospace, monospace; overflow-wrap: anywhere; }
.controls { display: flex; flex-wrap: wrap; gap: 6px 10px; align-items: center; font-size: 12px; color: var(--soft); }
.controls output { margin-right: auto; }
button { padding: 3px 12px; border: 1px solid var(--line); border-radius: 5px; background: #fff; font: inherit; }
footer { padding-block: 20px 28px; }

@page { margin: 14mm 12mm; @bottom-right { content: counter(page) " / " counter(pages); font: 9px system-ui; } }
.paper body { width: 700px; margin: auto; background: none; font-size: 11px; }
.paper :is(header, main, footer) { padding-inline: 0; }
.paper .grid { gap: 8px; }
.paper :is(.panel, .result) { padding: 8px 10px; }
.paper .panel:not(.wide) { flex-basis: 40%; }
.paper .u-legend.u-inline .u-series { margin-right: 2px; }
.paper .chart { --height: 215px; }
.paper .wide .chart { --height: 300px; }
@media print {
  header { padding-block: 0 12px; background: none; color: inherit; }
  .kind, .period, .counts li, .counts b { color: inherit; }
  .counts li { min-width: 56px; padding: 4px 8px; }
  .badge { border: 1px solid; }
  .results { margin-top: 0; }
  .value { font-size: 24px; }
  dl { grid-template-columns: 1fr 1fr; flex-basis: 370px; column-gap: 10px; }
  .result { column-gap: 10px; }
  h3, .result h2 { font-size: 12px; }
  dt, .note, .u-legend, .table table, .table th, .table small, .controls, code, footer { font-size: 9px; }
  .panel, .result, tr { break-inside: avoid; }
  .sessions, .inputs { break-inside: auto; }
  h2, h3, .controls { break-after: avoid; }
  .table, .sessions .table, .inputs .table { max-height: none; overflow: visible; }
  .table th, .table td { position: static; padding: 2px 5px; }
  .remark { width: 20%; }
  .partial:not([hidden]) { display: block; }
  .controls :is(label, button) { display: none; }
  .u-marker { print-color-adjust: exact; }
}
`;

/** Any one printed sheet must say what it is. */
export const SIMULATED_STYLE = `@page { @bottom-left { content: "Simulated data"; font: 9px system-ui; } }`;
