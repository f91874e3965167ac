import { statfs } from "node:fs/promises";
import { outputRateHz } from "../../schemas/campaign/lookup.js";
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { formatQuantity } from "../../schemas/units.js";
import type { Site } from "./site.js";

/** As SigMF holds it, with a byte or more for each value. */
function recordingBytes(sampler: Sampling, durationS: number): number {
  const bits = Number(/\d+/.exec(sampler.format ?? "")?.[0] ?? sampler.bits ?? 8);
  const values = (sampler.centerHz === undefined ? 1 : 2) * (Math.max(0, ...(sampler.channels ?? [])) + 1);
  return (outputRateHz(sampler) ?? 0) * durationS * values * Math.ceil(bits / 8);
}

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
