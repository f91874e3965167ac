import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { trueClockDifferenceS } from "../../drivers/simulator/clock.js";
import { unixOfMjd } from "../../schemas/time.js";
import { record } from "../drivers/simulator/support.js";
import { testCampaign, writeCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { writeK5 } from "../support/k5.js";
import { scratchDir } from "../support/scratch.js";

const RATE = 4e6;

it("recovers the clocks' difference from recordings that do not begin with their track", async () => {
  // At this frequency offset, a reading filed under the wrong second would be off by 1 ns.
  const sampler = { rate: RATE };
  const simulated = testCampaign({
    stations: { EAST01: { sampler }, WEST01: { sampler } },
    simulation: { cn0: 60, clocks: { EAST01: { frequency: 1e-9 } } },
  });
  const dir = scratchDir();
  const recordings = ["EAST01-20260105T000100Z", "EAST01-20260105T020100Z", "WEST01-20260105T000100Z"];
  const [early, damaged, late] = recordings.map((name) => join(dir, name));
  const east = new Int8Array(record(simulated, { id: "EAST01", atS: 59, durationS: 8 }));
  const stream = { format: { sampleRateHz: RATE }, blocks: [{ firstSample: 0, channels: [east] }] };
  await writeK5(early, stream, simulated.schedule.startUnixS + 59);
  writeFileSync(damaged, "not samples");
  writeFileSync(late, new Int8Array(record(simulated, { id: "WEST01", durationS: 7 }).subarray(RATE / 2)));

  const files = { driver: "files", path: "{station}-{start}" };
  const campaign = writeCampaign(dir, {
    stations: {
      EAST01: { generator: undefined, sampler: files },
      WEST01: { generator: undefined, sampler: { ...files, format: "ri8", rate: RATE, start_offset: "0.5 s" } },
    },
    simulation: undefined,
  });
  const out = join(dir, "run");
  expect((await twinband(["run", campaign, "--out", out])).status).toBe(1);

  const csv = readFileSync(join(out, "report/clock-difference/EAST01-WEST01.csv"), "utf8");
  const [mjd, sod, differenceNs, uncertaintyNs] = csv.split("\n")[1].split(",").map(Number);
  const trueNs = 1e9 * trueClockDifferenceS(simulated, "EAST01", "WEST01", unixOfMjd(mjd, sod));
  expect(uncertaintyNs).toBeLessThan(0.02);
  expect(Math.abs(differenceNs - trueNs)).toBeLessThan(4 * uncertaintyNs);
  expect((await twinband(["status", out])).stdout).toMatch(/EAST01-20260105T020100Z: it has no SigMF metadata/);
  expect(readdirSync(dir)).toEqual(expect.arrayContaining(recordings));
});
