import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { readBytes } from "../../schemas/text.js";
import { loadCampaignFiles } from "../load.js";
import { hashOf } from "./hash.js";
import { readManifest } from "./manifest.js";
import { readLatestRevision, storeLatestCopy } from "./revisions.js";

const NEWLINE = 0x0a;
const SETTLED_MS = 60_000;

/** The campaign less the tables that may grow under a live run. A simulated satellite follows its ephemeris, so that may not. */
function fixedPartOf(campaign: Campaign): string {
  const simulated = campaign.stations.some(({ sampler }) => sampler?.driver === "simulator");
  return hashOf({
    ...campaign,
    satellite: simulated ? campaign.satellite : { ...campaign.satellite, ephemeris: undefined },
    stations: campaign.stations.map((station) => ({ ...station, weatherLog: undefined, referenceDelayLog: undefined })),
  });
}

/** Only plain 8-bit text can be cut like this. */
function wholeLines(bytes: Uint8Array): Uint8Array {
  return bytes.includes(0) || !bytes.includes(NEWLINE) ? bytes : bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
}

function readIfChanged(path: string, copy: Uint8Array): Uint8Array | undefined {
  const bytes = readBytes(path);
  if (bytes.equals(copy)) return undefined;
  // A logger that has just written may be half way through a number.
  const isFresh = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < SETTLED_MS;
  return isFresh ? wholeLines(bytes) : bytes;
}

/** As after a log's rotation. Days that have been submitted would change. */
function hasLostItsStart(before: Campaign, after: Campaign): boolean {
  const [was, is] = [before, after].map(({ satellite, stations }) =>
    [satellite.ephemeris, ...stations.flatMap((station) => [station.weatherLog, station.referenceDelayLog])].map(
      (rows) => rows?.[0]?.unixS ?? Number.POSITIVE_INFINITY,
    ),
  );
  return is.some((firstUnixS, table) => firstUnixS > was[table]);
}

/** Brings the folder's copies of weather and REFDELAY logs and of the ephemeris up to date. Resolves to warnings. */
export async function refreshLogs(runDir: string, baseDir: string): Promise<string[]> {
  const { campaign: id } = readManifest(runDir);
  const { campaign, files } = readLatestRevision(runDir, id);
  const warnings: string[] = [];
  for (let index = 1; index < files.length; index++) {
    const { path } = files[index];
    try {
      const bytes = readIfChanged(resolve(baseDir, path), files[index].bytes);
      if (!bytes) continue;
      const grown = loadCampaignFiles(files.with(index, { path, bytes }));
      if (fixedPartOf(grown) !== fixedPartOf(campaign)) {
        warnings.push(`${path} has changed. That takes effect when the run is started again.`);
      } else if (hasLostItsStart(campaign, grown)) {
        warnings.push(`The report uses the last good copy of ${path}, which has lost its first rows.`);
      } else {
        await storeLatestCopy(runDir, id, { path, bytes }, index);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.push(`The report uses the last good copy of ${path}. ${error.message}`);
    }
  }
  return warnings;
}
