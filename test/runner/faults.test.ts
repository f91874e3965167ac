import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { runTrial } from "../../bench/faults/trial.js";
import { filesUnder } from "../../bench/support/folders.js";
import { scratchDir } from "../support/scratch.js";
import { runSmall, stageCounts } from "./support/campaigns.js";
import { noRedis, ownRedis } from "./support/redis.js";

// The short form of `npm run bench -- faults`.

const dir = scratchDir();
const trial = { campaignPath: join(dir, "campaign.yaml"), referenceDir: join(dir, "run") };
const UNHARMED = { differingFiles: [], replacedResults: [] };

beforeAll(async () => {
  const { counts } = await runSmall(dir, { schedule: { duration: "12 h" }, receiver: { cancel: false } });
  expect(counts.done).toBe(6);
});

it("ends with an undisturbed run's bytes after kill -9, on the embedded queue", async () => {
  expect(await runTrial({ ...trial, folder: scratchDir(), kills: 2, seed: 1 })).toMatchObject({
    ...UNHARMED,
    kills: 2,
  });
});

it.skipIf(noRedis)(
  "does so with a coordinator and two station workers, while Redis is flushed and restarted",
  async () => {
    const folder = scratchDir();
    const redis = { server: await ownRedis(), stations: ["EAST01", "WEST01"], dspWorker: false, faultEvery: 1 };
    expect(await runTrial({ ...trial, folder, kills: 3, seed: 1, redis })).toMatchObject({
      ...UNHARMED,
      kills: 3,
      redisFaults: 3,
    });
    // Only results crossed the network.
    expect(stageCounts(join(folder, "run"))).toEqual({ transmit: 0, capture: 0, measure: 0 });
    expect(filesUnder(join(folder, "run", "recordings"))).toEqual([]);
    expect(filesUnder(join(folder, "EAST01", "sessions")).filter((name) => name.includes("WEST01."))).toEqual([]);
  },
);
