import { hasInstrument, isInstrument } from "../../schemas/campaign/lookup.js";
import { keepOf } from "../../schemas/campaign/operation.js";
import type { Station } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import type { StoredRun } from "../../schemas/stored.js";
import { formatQuantity } from "../../schemas/units.js";
import { sharedEquipment } from "../cautions.js";
import { checkEdit } from "../folder/edits.js";
import { pathIn } from "../folder/layout.js";
import { findManifest } from "../folder/manifest.js";
import { storedSessionIds } from "../folder/records.js";
import type { Revision } from "../folder/revisions.js";
import { namesIn } from "../folder/stored-file.js";
import { parseRedisUrl } from "../queue/redis-url.js";
import { type Scope, scopeOf, sessionsIn } from "../scope.js";
import { type Inputs, inputsOf } from "../stages/inputs.js";
import { type Survey, surveyFolder } from "./survey.js";

export interface Request {
  station?: string;
  realtime?: boolean;
  /** Stations that only workers may serve. Absent: those that workers served before. */
  remote?: string[];
  redisUrl?: string;
}

/** What a run is about to do. */
export interface Intent {
  revision: Revision;
  scope: Scope;
  inputs: Inputs;
  realtime: boolean;
  remote: string[];
  survey: Survey;
  /** The sections that differ from the last start's. Absent if the campaign was not edited. */
  edited?: string[];
  /** How many recordings the folder holds. */
  recordings: number;
  /** Where the schedule is cut, if it is open-ended and is not followed in real time. */
  untilUnixS?: number;
  /** How many sessions are to be run. Absent if there is no end to them. */
  remaining?: number;
  /** How many slots passed before a new run in real time began. */
  passed: number;
}

function checkStation(runDir: string, manifest: StoredRun | undefined, station: string | undefined): void {
  if (!manifest || manifest.station === station || storedSessionIds(runDir).length === 0) return;
  const before = manifest.station ? `with --station ${manifest.station}` : "without --station";
  throw new InputError(`${runDir} was started ${before}. Do the same, or give --out a new folder.`);
}

function remoteOf({ remote, redisUrl }: Request, manifest: StoredRun | undefined, { stations }: Scope): string[] {
  const served = stations.map(({ id }) => id);
  if (remote?.length && redisUrl === undefined)
    throw new InputError("--remote needs --redis, through which workers are reached.");
  const unknown = remote?.find((id) => !served.includes(id));
  if (unknown !== undefined)
    throw new InputError(`--remote names ${unknown}, but this run's stations are ${served.join(", ")}.`);
  const chosen = served.filter((id) => (remote ?? manifest?.remote)?.includes(id));
  if (chosen.length === 0 || redisUrl !== undefined) return chosen;
  throw new InputError(
    `Workers have served ${chosen.join(", ")} in this run. Give --redis again, or --remote none to serve all from this host.`,
  );
}

function endOf({ campaign, stations }: Scope, realtime: boolean, nowUnixS: number): number | undefined {
  if (realtime || campaign.schedule.durationS !== undefined) return undefined;
  if (stations.some(({ sampler }) => sampler?.driver === "files")) return nowUnixS;
  throw new InputError(
    "An open-ended simulation would never finish. Give schedule.duration, or run it with --realtime.",
  );
}

/** Only recordings that another program made can be had after their time. */
function keepsHours({ generator, sampler }: Station, realtime: boolean): boolean {
  return realtime && (generator !== undefined || sampler?.driver !== "files");
}

function slotsBefore(scope: Scope, nowUnixS: number): number {
  let count = 0;
  for (const { skipReason } of sessionsIn(scope, { untilUnixS: nowUnixS - scope.campaign.schedule.lockTimeS }))
    if (!skipReason) count++;
  return count;
}

/** Sets the campaign against the folder, and refuses what cannot be done. It writes nothing. */
export function intentOf(runDir: string, revision: Revision, request: Request, nowUnixS: number): Intent {
  const { campaign } = revision;
  if (request.redisUrl !== undefined) parseRedisUrl(request.redisUrl);
  const manifest = findManifest(runDir);
  const scope = scopeOf(campaign, request.station);
  const inputs = inputsOf(campaign);
  checkStation(runDir, manifest, request.station);
  const edited = checkEdit(runDir, revision, inputs);
  const realtime = Boolean(request.realtime) || scope.stations.some(hasInstrument);
  const remote = remoteOf(request, manifest, scope);
  const [clash] = sharedEquipment(scope.stations.filter(({ id }) => !remote.includes(id)));
  if (clash) throw new InputError(clash);
  const untilUnixS = endOf(scope, realtime, nowUnixS);
  const survey = surveyFolder({ runDir, inputs, remote }, scope);
  const recordings = namesIn(pathIn(runDir, "recordings")).length;
  const passed =
    !manifest && scope.stations.some((station) => keepsHours(station, realtime)) ? slotsBefore(scope, nowUnixS) : 0;
  const intent: Intent = { passed, revision, scope, inputs, realtime, remote, survey, untilUnixS, edited, recordings };
  if (campaign.schedule.durationS === undefined && untilUnixS === undefined) return intent;
  let remaining = 0;
  for (const { id, skipReason } of sessionsIn(scope, { untilUnixS }))
    if (!skipReason && !survey.finished.has(id)) remaining++;
  return { ...intent, remaining };
}

const sessions = (count: number): string => `${count} ${count === 1 ? "session" : "sessions"}`;

/** Deleting cannot be undone, so it is announced wherever it may take real or already kept recordings. */
function describeRetention({ scope, edited, recordings }: Intent): string[] {
  const { operation } = scope.campaign;
  const { keepAtMostBytes } = operation;
  const drivers = scope.stations.flatMap(({ sampler }) => sampler?.driver ?? []);
  const instrument = drivers.find(isInstrument);
  const keep = keepOf(operation, instrument ?? drivers.find((driver) => driver === "simulator"));
  const kept = edited?.includes("operation") ? recordings : 0;
  if (kept === 0 && !instrument) return [];
  const rules = [
    ...(keep === "all" ? [] : [keep === "none" ? "once measured" : "once measured, unless flagged"]),
    ...(keepAtMostBytes === undefined ? [] : [`when they exceed ${formatQuantity(keepAtMostBytes, "B", 3)}`]),
  ];
  const those = kept > 0 ? `, the ${kept} already kept included` : "";
  return rules.length > 0 ? [`  Recordings are deleted ${rules.join(", and ")} (operation.keep)${those}.`] : [];
}

/** For the operator, before anything is done. */
export function describeIntent(intent: Intent): string[] {
  const { revision, realtime, survey, edited, remaining } = intent;
  const { simulate, measure, gone, combine, dropped } = survey.outdated;
  const parts: [number, string][] = [
    [survey.finished.size, "finished, and left alone"],
    [simulate.length, "to simulate and measure again"],
    [measure.length, "to measure again"],
    [gone.length, "whose recordings are gone: the earlier measurements stand"],
    [combine.length, "to combine again"],
    [dropped.length, "no longer in the schedule"],
    [survey.retries, "to try again"],
    [intent.passed, "already past, which will be listed as missed: check schedule.start"],
  ];
  const superseding = Object.values(survey.outdated).some((ids) => ids.length > 0);
  const work = remaining === undefined ? "an open-ended schedule" : `${sessions(remaining)} to run`;
  return [
    `${revision.campaign.name}: ${remaining === 0 ? "nothing to run; only the report is brought up to date" : work + (realtime ? ", in real time" : "")}.`,
    ...(edited ? [`  The campaign was edited (${edited.join(", ") || "no setting differs"}).`] : []),
    ...parts.filter(([count]) => count > 0).map(([count, fate]) => `  ${sessions(count)} ${fate}.`),
    ...(superseding ? ["  What is replaced is kept in superseded/."] : []),
    ...describeRetention(intent),
  ];
}
