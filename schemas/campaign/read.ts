import type { CampaignDocument } from "../definitions/campaign.schema.js";
import * as validator from "../generated/campaign.validator.js";
import { LIMITS } from "../limits.js";
import { decode } from "../text.js";
import { checkYaml } from "../yaml/check.js";
import { FaultsError, type Problem } from "../yaml/faults.js";
import { isMapping } from "../yaml/normalise.js";
import { checkKeys } from "./checks/keys.js";
import { checkSatellite } from "./checks/satellite.js";
import { checkSchedule } from "./checks/schedule.js";
import { checkWaveform } from "./checks/waveform.js";
import { checkHooks, resolveOperation } from "./operation.js";
import { referenceReader, type SourceFile } from "./references.js";
import { resolveReport } from "./report.js";
import { type Draft, resolveDraft } from "./resolve.js";
import { resolveSimulation } from "./simulation.js";
import type { Campaign } from "./types.js";

export type DraftCheck = (draft: Draft) => Iterable<Problem>;

export interface ReadOptions {
  /** The bytes of a file that the campaign names, by its path as written. */
  readFile: (path: string) => Uint8Array;
  /** Checks that need code from other folders. */
  checks: DraftCheck[];
}

export interface ReadCampaign {
  campaign: Campaign;
  /** The files it referred to. */
  files: SourceFile[];
  warnings: string[];
}

/** From YAML to a checked campaign. Throws a FaultsError with every fault. */
export function readCampaign(bytes: Uint8Array, name: string, { readFile, checks }: ReadOptions): ReadCampaign {
  const { text, assumedEncoding } = decode(bytes, name, LIMITS.campaignBytes);
  const checked = checkYaml<CampaignDocument>(text, name, validator);
  const { value } = checked;
  if (!isMapping(value)) {
    const problem = {
      at: [],
      message: "This is not a campaign: it has no keys.",
      remedy: "`twinband init` writes one to start from.",
    };
    throw new FaultsError([checked.locate(problem)]);
  }
  const files: SourceFile[] = [];
  const draft = resolveDraft(checked, referenceReader(checked, readFile, files));
  const found = [checkWaveform, checkSchedule, checkSatellite, ...checks].flatMap((check) => [...check(draft)]);
  const problems = [...checked.problems, ...checkKeys(checked, draft), ...checkHooks(value.operation), ...found];
  if (problems.length > 0) throw new FaultsError(problems.map(checked.locate));

  const campaign = {
    version: value.version,
    name: value.name,
    ...draft,
    report: resolveReport(value.report),
    operation: resolveOperation(value.operation),
    simulation: resolveSimulation(value.simulation, Object.keys(value.stations)),
  };
  const doubtful = assumedEncoding && /[^\0-\x7fµμ°′″]/.test(text.replace(/(^|\s)#.*/g, ""));
  const warnings = doubtful
    ? [`${name} is not valid Unicode, and was read as ${assumedEncoding}. If its names look wrong, save it as UTF-8.`]
    : [];
  // Without faults the draft is whole. The round trip makes it equal to a stored copy, with no undefined keys.
  return { campaign: JSON.parse(JSON.stringify(campaign)), files, warnings };
}
