import { RAD_PER_DEG } from "../schemas/angles.js";
import { stationOf } from "../schemas/campaign/lookup.js";
import type { Campaign } from "../schemas/campaign/types.js";
import { isoOf } from "../schemas/time.js";
import { orbitOf } from "./corrections/orbit.js";
import { type Direction, fitSessions } from "./estimate/directions.js";
import { joinRuns } from "./estimate/join.js";
import { isSimulated } from "./estimate/join-campaigns.js";
import { linkPathOf } from "./estimate/link-path.js";
import { fitSettingsOf } from "./estimate/one-way.js";
import { partnerRowsOf } from "./estimate/partner.js";
import { combineSession, type Estimate, type LinkContext, type SessionResult } from "./estimate/two-way.js";
import type { RunResults, SessionRecord } from "./input.js";
import type { DailyFile } from "./itu/types.js";

/** Beyond this, noise or a little drift could take a band phase past 180°. */
const NEAR_HALF_TURN_DEG = 150;

export interface Link {
  /** Such as EAST01-WEST01. */
  name: string;
  context: LinkContext;
  /** In order of time. */
  results: SessionResult[];
}

export type GoodResult = SessionResult & { estimate: Estimate };

/** Every estimate of a report. The simulator's truth has no part in it. */
export interface Analysis {
  campaign: Campaign;
  /** For each station, the campaign of the run that measured for it. */
  homes: Map<string, Campaign>;
  /** Our own readings are, or a partner's. */
  simulated: boolean;
  links: Link[];
  directions: Direction[];
  warnings: string[];
}

export function isGood(result: SessionResult | undefined): result is GoodResult {
  return result?.outcome === "good";
}

function unstatedEpochWarnings(campaign: Campaign, partnerFiles: DailyFile[]): string[] {
  const { epochS, trackS } = fitSettingsOf(campaign);
  const silent = new Set(partnerFiles.flatMap(({ header }) => (header.epoch === undefined ? header.lab : [])));
  if (epochS === (trackS - 1) / 2 || silent.size === 0) return [];
  return [
    `The files of ${[...silent].join(", ")} state no epoch; it is taken to be report.epoch, STTIME + ${epochS} s`,
  ];
}

/** A run keeps to its first cycle, but the next run knows nothing of it. */
function bandPhaseWarnings(directions: Direction[]): string[] {
  return directions.flatMap(({ receiving, sending, declaredDeg, bandPhase }) => {
    const deg = Math.round((bandPhase?.rad ?? 0) / RAD_PER_DEG);
    if (declaredDeg !== undefined || receiving === sending || Math.abs(deg) < NEAR_HALF_TURN_DEG) return [];
    return (
      `${receiving} hears ${sending} with a band phase of ${deg}°, so another run could choose another cycle. ` +
      `Before calibrating, give ${receiving} \`band_phase: { ${sending}: ${deg} }\`.`
    );
  });
}

function calibrationWarnings(link: Link): string[] {
  const changes = calibrationStretchesOf(link).slice(1);
  if (changes.length === 0) return [];
  const more = changes.length > 1 ? `, and ${changes.length - 1} more times` : "";
  return [
    `${link.name}: the calibration changes at ${isoOf(changes[0][0].record.trackStartUnixS)}${more}. The values may step there, ` +
      "so no stability term spans a change, and the frequency offset and daily term are those of the longest stretch.",
  ];
}

function sessionWarnings(records: SessionRecord[]): string[] {
  const counts = new Map<string, number>();
  for (const text of records.flatMap(({ warnings = [] }) => warnings)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].map(([text, count]) => `In ${count} of the sessions, ${text}`);
}

export function analyse(runs: RunResults[], partnerFiles: DailyFile[] = []): Analysis {
  const { campaign, homes, sessions: records } = joinRuns(runs);
  const { sessions, directions } = fitSessions(campaign, records);
  const partners = partnerRowsOf(partnerFiles, campaign.satellite.link);
  const orbit = orbitOf(campaign.satellite);
  const links = campaign.pairs.map((pair): Link => {
    const [first, second] = pair.stations;
    const stations: LinkContext["stations"] = [stationOf(campaign, first), stationOf(campaign, second)];
    const context: LinkContext = {
      pair,
      stations,
      path: linkPathOf(campaign, pair, stations),
      orbit,
      settings: fitSettingsOf(campaign),
      maxLogGapS: campaign.report.maxLogGapS,
      partners,
    };
    const own = sessions.filter(({ record }) => record.stations[0] === first && record.stations[1] === second);
    return { name: `${first}-${second}`, context, results: own.map((session) => combineSession(context, session)) };
  });
  return {
    campaign,
    homes,
    simulated: campaign.stations.some(isSimulated) || partnerFiles.some(({ header }) => header.simulated),
    links,
    directions,
    warnings: [
      ...sessionWarnings(records),
      ...bandPhaseWarnings(directions),
      ...links.flatMap(calibrationWarnings),
      ...partners.warnings(directions.map(({ receiving }) => receiving)),
      ...unstatedEpochWarnings(campaign, partnerFiles),
    ],
  };
}

/** The sessions that were due, one for each cycle of the schedule from the first to the last. */
export function onGrid<Result extends SessionResult>(results: Result[], everyS: number): (Result | undefined)[] {
  const due = results.filter(({ outcome }) => outcome !== "pending");
  const indexOf = ({ record }: Result): number =>
    Math.round((record.trackStartUnixS - due[0].record.trackStartUnixS) / everyS);
  const grid = new Array<Result | undefined>(due.length > 0 ? indexOf(due[due.length - 1]) + 1 : 0).fill(undefined);
  for (const result of due) grid[indexOf(result)] = result;
  return grid;
}

/** The values of one or more good sessions, for each cycle from the first to the last, with NaN in the gaps. */
export function phaseRecordOf(good: GoodResult[], everyS: number): Float64Array {
  return Float64Array.from(onGrid(good, everyS), (result) => result?.estimate.valueS ?? Number.NaN);
}

/** A link's good sessions, parted where the calibration changes: the step there is not the clocks'. */
export function calibrationStretchesOf({ results }: Link): GoodResult[][] {
  const keyOf = ({ calibration, estimate }: GoodResult): string =>
    `${calibration?.switch} ${estimate.corrections.calibrationS}`;
  const stretches: GoodResult[][] = [];
  for (const result of results.filter(isGood)) {
    const last = stretches.at(-1);
    if (last && keyOf(last[0]) === keyOf(result)) last.push(result);
    else stretches.push([result]);
  }
  return stretches;
}
