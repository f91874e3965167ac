import { mkdtempSync, rmdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Check } from "../../drivers/instruments.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { codeOf, messageOf } from "../../schemas/errors.js";
import { diskOutlook, nearestExisting } from "../disk-outlook.js";

/** Whether the run's folder can be written, and will hold the recordings of these stations. */
export function checkDisk(campaign: Campaign, stations: Station[], runDir: string): Check {
  const name = "disk";
  const folder = nearestExisting(resolve(runDir));
  try {
    rmdirSync(mkdtempSync(join(folder, ".twinband-doctor-")));
  } catch (error) {
    const detail = `Cannot write in ${folder} (${codeOf(error) ?? messageOf(error)}). Choose another folder with --out.`;
    return { name, status: "failed", detail };
  }
  return { name, ...diskOutlook({ campaign, stations, runDir, nowUnixS: Date.now() / 1000 }) };
}
