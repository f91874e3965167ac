import { statfs } from "node:fs/promises";
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { formatQuantity } from "../../schemas/units.js";
import { recordingBytes } from "../disk-needs.js";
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
