import { basename, dirname, resolve } from "node:path";
import { checkScpiGenerators } from "../drivers/scpi/campaign-checks.js";
import { readCampaign } from "../schemas/campaign/read.js";
import type { SourceFile } from "../schemas/campaign/references.js";
import type { Campaign } from "../schemas/campaign/types.js";
import { InputError } from "../schemas/errors.js";
import { LIMITS } from "../schemas/limits.js";
import { readBytes } from "../schemas/text.js";
import { cautionsOf } from "./cautions.js";
import { checkDrivers } from "./driver-checks.js";
import { checkBands, checkCodes, checkReception } from "./signal-checks.js";

const CHECKS = [checkBands, checkReception, checkCodes, checkDrivers, checkScpiGenerators];

export interface LoadedCampaign {
  campaign: Campaign;
  path: string;
  /** The folder that the campaign's relative paths start from. */
  baseDir: string;
  /** The campaign itself under its base name, then the files it referred to, by their paths as written. */
  files: SourceFile[];
  warnings: string[];
}

/** Reads and checks a campaign. Throws an InputError that lists every fault with its line and remedy. */
export function loadCampaign(path: string): LoadedCampaign {
  const baseDir = dirname(resolve(path));
  const bytes = readBytes(path, LIMITS.campaignBytes);
  const readFile = (written: string): Uint8Array => readBytes(resolve(baseDir, written));
  const { campaign, files, warnings } = readCampaign(bytes, path, { readFile, checks: CHECKS });
  const own = { path: basename(path), bytes };
  return { campaign, path, baseDir, files: [own, ...files], warnings: [...warnings, ...cautionsOf(campaign)] };
}

/** The same from copies of a loaded campaign's `files`, such as a run's folder keeps. */
export function loadCampaignFiles([own, ...referred]: SourceFile[]): Campaign {
  const readFile = (path: string): Uint8Array => {
    const file = referred.find((candidate) => candidate.path === path);
    if (!file) throw new InputError(`There is no copy of ${path}.`);
    return file.bytes;
  };
  return readCampaign(own.bytes, own.path, { readFile, checks: CHECKS }).campaign;
}
