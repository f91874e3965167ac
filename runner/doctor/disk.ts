import { existsSync, mkdtempSync, rmdirSync, statfsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Check } from "../../drivers/instruments.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { codeOf, messageOf } from "../../schemas/errors.js";
import { formatQuantity } from "../../schemas/units.js";
import { planCampaign } from "../plan.js";

interface Needs {
  /** The recordings of the largest session. */
  sessionBytes: number;
  /** All that the retention setting keeps for certain. Infinite if nothing ever goes. */
  keptBytes: number;
}

const size = (bytes: number): string => formatQuantity(bytes, "B", 3);

function needsOf(campaign: Campaign, stations: Station[]): Needs {
  const plan = planCampaign(campaign, campaign.simulation.cn0Dbhz);
  const local = plan.stations.filter(({ station }) => stations.some(({ id }) => id === station));
  const recordingBytes = (id: string): number => local.find(({ station }) => station === id)?.recording_bytes ?? 0;
  const sessionBytes = Math.max(...campaign.pairs.map(({ stations: [a, b] }) => recordingBytes(a) + recordingBytes(b)));
  const allBytes = local.reduce((sum, station) => sum + (station.all_recordings_bytes ?? 0), 0);
  const { keep, keepAtMostBytes = Number.POSITIVE_INFINITY } = campaign.operation;
  const endless = plan.open_ended && sessionBytes > 0;
  const keptBytes = keep === "all" ? Math.min(endless ? Number.POSITIVE_INFINITY : allBytes, keepAtMostBytes) : 0;
  return { sessionBytes, keptBytes };
}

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
  const { sessionBytes, keptBytes } = needsOf(campaign, stations);
  const summary = `${size(freeBytes)} to spare in ${folder}; a session records ${size(sessionBytes)}`;
  if (freeBytes <= sessionBytes)
    return { name, status: "failed", detail: `${summary}. Make room, or choose another --out.` };
  if (freeBytes >= sessionBytes + keptBytes) {
    return { name, status: "ok", detail: `${summary}${keptBytes > 0 ? `, and ${size(keptBytes)} will be kept` : ""}.` };
  }
  const sessions = Math.floor(freeBytes / sessionBytes);
  const detail = `${summary}, so it is full after ${sessions} sessions. Keep fewer recordings: see operation.keep.`;
  return { name, status: "warning", detail };
}
