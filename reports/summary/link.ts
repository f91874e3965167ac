import type { Campaign } from "../../schemas/campaign/types.js";
import { isoOf } from "../../schemas/time.js";
import { calibrationStretchesOf, type GoodResult, isGood, type Link, phaseRecordOf } from "../analysis.js";
import { mean, peakToPeak, rms } from "../averages.js";
import { type BudgetTerm, budgetTerms } from "../estimate/budget.js";
import type { Flag } from "../estimate/flags.js";
import { UNCALIBRATED_SWITCH } from "../estimate/partner.js";
import type { SessionResult } from "../estimate/two-way.js";
import { CORRECTION_NAMES, epochOf } from "../output/csv.js";
import { trendOf } from "../stability/trend.js";
import { acrossSessions, withinTracks } from "./stability.js";
import type { BudgetSummary, LinkResult, LinkSummary, SessionCounts } from "./types.js";

/** With fewer terms than this, TDEV is too rough for a budget. */
const MIN_TDEV_TERMS = 8;

/** The simulator's true clock difference at a session's epoch. It is for display alone. */
export type Truth = (link: Link, result: SessionResult) => number | undefined;

/** To 10 fs, as in the CSV. */
export function nanoseconds(valueS: number): number {
  return Math.round(valueS * 1e14) / 1e5 + 0;
}

export function countSessions(results: SessionResult[]): SessionCounts {
  const counts = { good: 0, flagged: 0, unpaired: 0, missed: 0, failed: 0, skipped: 0, pending: 0 };
  for (const { outcome } of results) counts[outcome]++;
  return counts;
}

function countFlags(results: SessionResult[]): LinkSummary["flags"] {
  const counts = new Map<Flag, LinkSummary["flags"][number]>();
  for (const { doubts } of results) {
    for (const [flag, reason] of new Map(doubts.map((doubt) => [doubt.flag, doubt.reason]))) {
      counts.set(flag, { flag, sessions: (counts.get(flag)?.sessions ?? 0) + 1, reason });
    }
  }
  return [...counts.values()].sort((a, b) => b.sessions - a.sessions);
}

function summariseBudget(terms: BudgetTerm[], calibrated: boolean): BudgetSummary {
  const [typeAS, typeBS] = ["A", "B"].map((wanted) =>
    Math.hypot(...terms.map(({ type, uncertaintyS = 0 }) => (type === wanted ? uncertaintyS : 0))),
  );
  return {
    terms: terms.map(({ name, type, uncertaintyS, basis }) => ({
      name,
      type,
      uncertainty_ns: uncertaintyS === undefined ? null : nanoseconds(uncertaintyS),
      basis,
    })),
    type_a_ns: nanoseconds(typeAS),
    type_b_ns: nanoseconds(typeBS),
    combined_ns: calibrated ? nanoseconds(Math.hypot(typeAS, typeBS)) : null,
  };
}

function compareWithTruth(link: Link, good: GoodResult[], truth: Truth): LinkResult["truth"] {
  const errorsS = good.map((result) => result.estimate.valueS - (truth(link, result) ?? Number.NaN));
  if (errorsS.some(Number.isNaN)) return null;
  return {
    mean_error_ns: nanoseconds(mean(errorsS)),
    rms_error_ns: nanoseconds(rms(errorsS)),
    normalised_rms: Number(rms(errorsS.map((errorS, i) => errorS / good[i].estimate.uncertaintyS)).toPrecision(4)),
  };
}

function resultOf(campaign: Campaign, link: Link, good: GoodResult[], truth: Truth): LinkResult {
  const { record, estimate, calibration } = good[good.length - 1];
  const { epochS } = link.context.settings;
  const { everyS } = campaign.schedule;
  const stretches = calibrationStretchesOf(link);
  const across = acrossSessions(campaign, stretches);
  const longest = stretches.reduce((most, next) => (next.length >= most.length ? next : most));
  const { frequency, daily } = trendOf(phaseRecordOf(longest, everyS), { tau0S: everyS });
  const shortest = across?.tdev.find(({ tau_s, n }) => tau_s === across.tau0_s && n >= MIN_TDEV_TERMS);
  const terms = budgetTerms({ campaign, link: link.context, good, sessionTdevS: shortest?.value });
  const corrections = CORRECTION_NAMES.map(([key, name]) => {
    const valuesS = good.map((result) => result.estimate.corrections[key]);
    return [name, { mean_ns: nanoseconds(mean(valuesS)), peak_to_peak_ns: nanoseconds(peakToPeak(valuesS)) }];
  });
  return {
    latest: {
      utc: isoOf(record.trackStartUnixS + epochS),
      ...epochOf(record.trackStartUnixS, epochS),
      clock_difference_ns: nanoseconds(estimate.valueS),
      uncertainty_ns: nanoseconds(estimate.uncertaintyS),
    },
    switch: calibration?.switch ?? UNCALIBRATED_SWITCH,
    mean_ns: nanoseconds(mean(good.map((result) => result.estimate.valueS))),
    frequency_offset: frequency ? { value: frequency.offset, uncertainty: frequency.uncertainty } : null,
    daily_term: daily
      ? { amplitude_ns: nanoseconds(daily.amplitudeS), uncertainty_ns: nanoseconds(daily.uncertaintyS) }
      : null,
    corrections: Object.fromEntries(corrections),
    budget: summariseBudget(terms, calibration !== undefined),
    stability: { within_tracks: withinTracks(campaign, good), across_sessions: across },
    truth: compareWithTruth(link, good, truth),
  };
}

export function summariseLink(campaign: Campaign, link: Link, truth: Truth): LinkSummary {
  const good = link.results.filter(isGood);
  return {
    name: link.name,
    stations: link.context.pair.stations,
    sessions: countSessions(link.results),
    flags: countFlags(link.results),
    result: good.length > 0 ? resultOf(campaign, link, good, truth) : null,
  };
}
