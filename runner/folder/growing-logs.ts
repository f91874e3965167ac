import { resolve } from "node:path";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { readBytes } from "../../schemas/text.js";
import { loadCampaignFiles } from "../load.js";
import { hashOf } from "./hash.js";
import { readManifest } from "./manifest.js";
import { readLatestRevision, readRevision, storeLatestCopy } from "./revisions.js";

const NEWLINE = 0x0a;

/** The campaign less the tables that may grow under a live run. A simulated satellite follows its ephemeris, so that may not. */
function fixedPartOf(campaign: Campaign): string {
  const simulated = campaign.stations.some(({ sampler }) => sampler?.driver === "simulator");
  return hashOf({
    ...campaign,
    satellite: simulated ? campaign.satellite : { ...campaign.satellite, ephemeris: undefined },
    stations: campaign.stations.map((station) => ({ ...station, weatherLog: undefined, referenceDelayLog: undefined })),
  });
}

/** A logger may be half way through a number. Only plain 8-bit text can be cut like this. */
function wholeLines(bytes: Buffer): Buffer {
  return bytes.includes(0) || !bytes.includes(NEWLINE) ? bytes : bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
}

/** Brings the folder's copies of weather and REFDELAY logs and of the ephemeris up to date. Resolves to warnings. */
export async function refreshLogs(runDir: string, baseDir: string): Promise<string[]> {
  const { campaign: id } = readManifest(runDir);
  const original = readRevision(runDir, id);
  const { files } = readLatestRevision(runDir, id);
  const warnings: string[] = [];
  for (let index = 1; index < files.length; index++) {
    const { path } = files[index];
    try {
      const read = readBytes(resolve(baseDir, path));
      const file = { path, bytes: read.equals(original.files[index].bytes) ? read : wholeLines(read) };
      if (file.bytes.equals(files[index].bytes)) continue;
      if (fixedPartOf(loadCampaignFiles(files.with(index, file))) === fixedPartOf(original.campaign)) {
        await storeLatestCopy(runDir, id, file, index);
      } else {
        warnings.push(`${path} has changed. That takes effect when the run is started again.`);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.push(`The report uses the last good copy of ${path}. ${error.message}`);
    }
  }
  return warnings;
}
