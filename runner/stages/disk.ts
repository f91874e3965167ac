import { statfs } from "node:fs/promises";
import type { Sampling } from "../../schemas/campaign/sampler.js";
import type { Station } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import { formatQuantity } from "../../schemas/units.js";
import { recordingBytes } from "../disk-needs.js";
import { diskOutlook } from "../disk-outlook.js";
import type { Site } from "./site.js";

/** Refuses a capture that would not leave room for the results. */
export async function checkFreeSpace({ runDir, revision }: Site, sampler: Sampling, durationS: number): Promise<void> {
  const { bavail, bsize } = await statfs(runDir);
  const neededBytes = recordingBytes(sampler, durationS);
  const { minFreeBytes } = revision.campaign.operation;
  if (bavail * bsize >= neededBytes + minFreeBytes) return;
  const [free, needed, reserve] = [bavail * bsize, neededBytes, minFreeBytes].map((bytes) =>
    formatQuantity(bytes, "B", 3),
  );
  throw new Error(
    `the disk has ${free} free, and the capture needs ${needed} with ${reserve} to spare. Free some space, or keep fewer recordings`,
  );
}

/** Says at the start what would otherwise show weeks later. It stops nothing: the first slots may well fit. */
export function warnOfDisk({ runDir, revision, clock, pool, log }: Site, stations: Station[]): void {
  try {
    const { campaign } = revision;
    const nowUnixS = clock.nowMs() / 1000;
    const { status, detail } = diskOutlook({ campaign, stations, runDir, nowUnixS, threads: pool.threads });
    if (status !== "ok") log.warn({ event: "disk" }, `The disk will not hold the recordings: ${detail}`);
  } catch (error) {
    log.warn({ event: "disk" }, `Cannot tell whether the disk will hold the recordings: ${messageOf(error)}`);
  }
}
