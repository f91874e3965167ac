import { aliasOf, halfBandwidthHz } from "../../dsp/signal.js";
import { RAD_PER_DEG } from "../../schemas/angles.js";
import { outputRateHz } from "../../schemas/campaign/lookup.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { isoOf } from "../../schemas/time.js";
import type { Analysis } from "../analysis.js";
import { deviation, mean, rms } from "../averages.js";
import type { Closure } from "../estimate/closure.js";
import type { Direction } from "../estimate/directions.js";
import type { SessionResult } from "../estimate/two-way.js";
import { countSessions, nanoseconds, summariseLink, type Truth } from "./link.js";
import type { BandPhaseSummary, ClosureSummary, Summary } from "./types.js";

export interface SummaryInput extends Pick<Summary, "provenance"> {
  analysis: Analysis;
  closures: Closure[];
  truth: Truth;
}

function periodOf(results: SessionResult[], trackS: number): Summary["period"] {
  const starts = results.flatMap(({ outcome, record }) => (outcome === "pending" ? [] : record.trackStartUnixS));
  if (starts.length === 0) return null;
  return {
    from_utc: isoOf(starts.reduce((a, b) => Math.min(a, b))),
    until_utc: isoOf(starts.reduce((a, b) => Math.max(a, b)) + trackS),
  };
}

function summariseBandPhase({ receiving, sending, declaredDeg, bandPhase }: Direction): BandPhaseSummary {
  const degrees = (rad: number | undefined): number | null =>
    rad === undefined ? null : Math.round((100 * rad) / RAD_PER_DEG) / 100 + 0;
  return {
    receiving,
    sending,
    declared_deg: declaredDeg ?? null,
    estimated_deg: degrees(bandPhase?.rad),
    uncertainty_deg: degrees(bandPhase?.sigmaRad),
  };
}

function summariseClosure({ stations, points }: Closure): ClosureSummary {
  const valuesS = points.map(({ valueS }) => valueS);
  const deviationS = deviation(valuesS);
  const eachS = Math.max(deviationS ?? 0, rms(points.map(({ uncertaintyS }) => uncertaintyS)));
  return {
    stations,
    sessions: points.length,
    mean_ns: nanoseconds(mean(valuesS)),
    uncertainty_ns: nanoseconds(eachS / Math.sqrt(points.length)),
    deviation_ns: deviationS === undefined ? null : nanoseconds(deviationS),
  };
}

function frequencyPlanOf({ signal, stations }: Campaign): Summary["frequency_plan"] {
  const [lowHz, highHz] = signal.carriersHz;
  return {
    chip_rate_hz: signal.chipRateHz,
    separation_hz: highHz === undefined ? null : highHz - lowHz,
    bands: signal.carriersHz.map((carrierHz) => ({
      carrier_hz: carrierHz,
      bandwidth_hz: 2 * halfBandwidthHz(signal),
      aliases: stations.flatMap(({ id, sampler }) => {
        const rateHz = sampler && outputRateHz(sampler);
        if (!rateHz) return [];
        const { frequencyHz, inverted } = aliasOf(carrierHz, rateHz, sampler.centerHz);
        return { station: id, sample_rate_hz: rateHz, frequency_hz: frequencyHz, inverted };
      }),
    })),
  };
}

export function summarise({ analysis, closures, truth, provenance }: SummaryInput): Summary {
  const { campaign, links } = analysis;
  const results = links.flatMap((link) => link.results);
  return {
    format: 1,
    campaign: campaign.name,
    simulated: analysis.simulated,
    period: periodOf(results, campaign.schedule.trackS),
    sessions: countSessions(results),
    links: links.map((link) => summariseLink(campaign, link, truth)),
    band_phases: campaign.signal.carriersHz.length > 1 ? analysis.directions.map(summariseBandPhase) : [],
    closures: closures.map(summariseClosure),
    frequency_plan: frequencyPlanOf(campaign),
    provenance,
    warnings: analysis.warnings,
  };
}
