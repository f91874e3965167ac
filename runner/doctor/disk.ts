import { existsSync, mkdtempSync, rmdirSync, statfsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Check } from "../../drivers/instruments.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { codeOf, messageOf } from "../../schemas/errors.js";
import { formatQuantity } from "../../schemas/units.js";
import { diskNeeds } from "../disk-needs.js";
import { plannedSessions } from "../schedule.js";

const size = (bytes: number): string => formatQuantity(bytes, "B", 3);

function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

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
  const { bavail, bsize } = statfsSync(folder);
  const freeBytes = Math.max(0, bavail * bsize - campaign.operation.minFreeBytes);
  const sessions = plannedSessions(campaign).filter(({ skipReason }) => !skipReason);
  const { workingBytes, keptBytes, peakBytes } = diskNeeds(campaign, stations, sessions);
  const summary = `${size(freeBytes)} to spare in ${folder}; the recordings in hand take ${size(workingBytes)}`;
  if (freeBytes <= workingBytes)
    return { name, status: "failed", detail: `${summary}. Make room, or choose another --out.` };
  if (freeBytes >= peakBytes) {
    return { name, status: "ok", detail: `${summary}${keptBytes > 0 ? `, and ${size(keptBytes)} will be kept` : ""}.` };
  }
  const kept = Number.isFinite(keptBytes) ? `come to ${size(keptBytes)}` : "grow without end";
  return { name, status: "warning", detail: `${summary}, and those kept ${kept}. Keep fewer: see operation.keep.` };
}
