import type { Command } from "commander";
import { dbOfRatio } from "../../dsp/theory.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { formatHz, formatQuantity, parseQuantity } from "../../schemas/units.js";
import { loadCampaign } from "../load.js";
import { type Plan, type Precision, planCampaign, type StationPlan } from "../plan.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { parseFlag } from "./recording-options.js";

interface PlanOptions extends OutputOptions {
  cn0?: string;
  sessions?: boolean;
}

const time = (valueS: number): string => formatQuantity(valueS, "s", 3);
const bytes = (count: number): string => formatQuantity(count, "B", 3);
const rate = (valueHz: number): string => formatQuantity(valueHz, "cps", 3);
const phase = (valueRad: number): string => `${Number((valueRad * 1e3).toPrecision(3))} mrad`;
const sigmas = (count: number): string => `${count.toFixed(1)}σ`;

const PRECISION_ROWS: [keyof Precision, string, (value: number) => string][] = [
  ["group_delay_eq11_s", "group delay of a band, real filter (eq. 11)", time],
  ["phase_eq12_rad", "carrier phase of a band (eq. 12 and eq. 21)", phase],
  ["group_delay_eq20_s", "group delay if cut at the chip rate (eq. 20)", time],
  ["dual_pn_eq25_s", "dual-PN delay (eq. 25)", time],
  ["min_chip_rate_eq27_hz", "least chip rate for a 1σ cycle choice (eq. 27)", rate],
  ["dual_pn_eq30_s", "dual-PN delay at S/N = 1/2 (eq. 30)", time],
  ["min_chip_rate_eq31_hz", "least chip rate at S/N = 1/2 (eq. 31)", rate],
  ["two_way_s", "clock difference, two-way", time],
  ["two_way_session_s", "clock difference, two-way, of a whole session", time],
  ["ambiguity_margin_sigma", "ambiguity margin", sigmas],
  ["ambiguity_margin_track_sigma", "ambiguity margin of a whole track", sigmas],
];

function describeStation({
  station,
  sample_rate_hz,
  bands,
  recording_bytes,
  all_recordings_bytes,
  on_air_s,
}: StationPlan): string[] {
  return [
    `${station}: on air for ${time(on_air_s)}${sample_rate_hz ? `, samples at ${formatQuantity(sample_rate_hz, "sps")}` : ""}`,
    ...bands.map(({ carrier_hz, alias_hz, inverted, folded_noise_db }) => {
      const folded = folded_noise_db === null ? "" : `, folded noise ${folded_noise_db.toFixed(1)} dB`;
      return `  ${formatHz(carrier_hz)} lands on ${formatHz(alias_hz)}, ${inverted ? "inverted" : "upright"}${folded}`;
    }),
    ...(recording_bytes
      ? [`  records ${bytes(recording_bytes)} a track, ${bytes(all_recordings_bytes ?? 0)} in all`]
      : []),
  ];
}

function describe(plan: Plan, listSessions: boolean): string {
  const { sessions, precision } = plan;
  const span = `${sessions[0].track_start_utc} to ${sessions[sessions.length - 1].track_start_utc}`;
  const count = `${plan.session_count} sessions of ${sessions[0].track_s} s${plan.skipped_count > 0 ? `, ${plan.skipped_count} of them skipped` : ""}`;
  return [
    `${plan.name}: ${plan.open_ended ? "open-ended; its first day has " : ""}${count}, ${span}`,
    ...(listSessions
      ? sessions.map(({ id, skip_reason }) => `  ${id}${skip_reason ? `  skipped, ${skip_reason}` : ""}`)
      : []),
    `Bandwidth: ${formatHz(plan.occupied_bandwidth_hz)} in ${plan.separation_hz ? `two bands ${formatHz(plan.separation_hz)} apart` : "one band"}`,
    "",
    `Precision at ${precision.cn0_dbhz.toFixed(1)} dBHz, one way in 1 s unless stated (equations of Amagai and Gotoh)`,
    ...PRECISION_ROWS.flatMap(([key, label, format]) => {
      const value = precision[key];
      return value === null ? [] : `  ${label.padEnd(50)}${format(value)}`;
    }),
    "",
    ...plan.stations.flatMap(describeStation),
    "",
    plan.disk_bytes === null
      ? "Disk: without end, since every recording is kept. See operation.keep and keep_at_most."
      : `Disk: ${bytes(plan.disk_bytes)} for a run on this host, and more for any flagged recordings that are kept.`,
  ].join("\n");
}

function expectedCn0Dbhz(campaign: Campaign, flag: string | undefined): number {
  const cn0Dbhz = parseFlag("--cn0", flag, (text) => parseQuantity(text, "cn0"));
  if (cn0Dbhz === undefined) {
    const simulated = campaign.stations.some(({ sampler }) => sampler?.driver === "simulator");
    // The paper's operating point (eq. 29).
    return simulated ? campaign.simulation.cn0Dbhz : dbOfRatio(campaign.signal.chipRateHz);
  }
  if (cn0Dbhz < 0 || cn0Dbhz > 120) throw new InputError(`--cn0 must be from 0 to 120 dBHz, not ${flag}.`);
  return cn0Dbhz;
}

export function define(command: Command): void {
  command
    .argument("<campaign>", "the YAML file")
    .option("--cn0 <dBHz>", "the expected C/N0 of one band (default: the simulation's, or else equal to the chip rate)")
    .option("--sessions", "list every session")
    .addHelpText("after", "\nExample:\n  twinband plan campaign.yaml --cn0 45dBHz")
    .action((path: string, options: PlanOptions) => {
      const { campaign, warnings } = loadCampaign(path);
      const plan = planCampaign(campaign, expectedCn0Dbhz(campaign, options.cn0));
      plan.warnings.unshift(...warnings);
      printResult(options, plan, () => describe(plan, options.sessions ?? false));
      plan.warnings.forEach(printWarning);
    });
}
