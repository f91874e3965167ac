import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { isTrackFlagged } from "../../reports/track.js";
import { summaryOf } from "../../runner/stages/combine.js";
import { measure } from "../../runner/stages/measure.js";
import { Retention } from "../../runner/stages/retention.js";
import { StationService } from "../../runner/stages/station.js";
import { scratchDir } from "../support/scratch.js";
import { FIRST, OWN, storedPath } from "./support/campaigns.js";
import { testSite } from "./support/site.js";

/** Four sessions, of which the second fades for two seconds. A recording takes 1.2 MB. */
const FADING = {
  schedule: { duration: "8 h" },
  receiver: { cancel: false },
  simulation: { stations: { EAST01: { fades: [{ at: 7261, duration: 2 }] } } },
};
const HOURS = ["00", "02", "04", "06"];
let measuredDir: string;

beforeAll(async () => {
  const { site, campaign, sessions, dir } = await testSite(
    { ...FADING, operation: { keep: "all" } },
    { realtime: false },
  );
  const service = new StationService(site, campaign.stations[0], new AbortController().signal);
  for (const session of sessions) await measure(site, session, await service.serve("capture", session));
  await service.close(new Error("done"));
  measuredDir = dir;
});

async function keptAfterSweep(overrides, change = (_world) => {}) {
  const dir = scratchDir();
  cpSync(measuredDir, dir, { recursive: true });
  const world = await testSite({ ...FADING, ...overrides }, { dir, realtime: false });
  change(world);
  await new Retention(world.site).sweep(new AbortController().signal);
  for (const { id } of world.sessions) expect(existsSync(storedPath(world.runDir, id, "EAST01.capture"))).toBe(true);
  return readdirSync(join(world.runDir, "recordings")).map((name) => name.slice(9, 11));
}

describe("retention", () => {
  it.each([
    [{ keep: "all" }, HOURS],
    [{ keep: "flagged" }, ["02"]],
    [{}, ["02"]],
    [{ keep: "none" }, []],
    [{ keep: "all", keep_at_most: "2.5 MB" }, ["04", "06"]],
    [{ keep: "flagged", keep_at_most: "1 MB" }, []],
  ])("%j keeps %j", async (operation, hours) => {
    expect(await keptAfterSweep({ operation })).toEqual(hours);
  });

  it.each([{ keep: "none" }, { keep: "all", keep_at_most: 0 }])(
    "%j spares a recording with no stored result",
    async (operation) => {
      const loseResult = ({ runDir, sessions }) => rmSync(storedPath(runDir, sessions[2].id, "EAST01.measure"));
      expect(await keptAfterSweep({ operation }, loseResult)).toEqual(["04"]);
    },
  );

  it.each([
    [{}, 1],
    [{ keep: "none" }, 0],
  ])("%j keeps %i of an instrument's one clean recording", async (operation, count) => {
    const sampler = { ...OWN, rate: "240 ksps", format: "ri8" };
    const overrides = { stations: { EAST01: { sampler } }, receiver: FADING.receiver, operation };
    const { site, campaign, sessions, clock, runDir } = await testSite(overrides);
    const sound = join(measuredDir, "run", "recordings", `${FIRST}.EAST01`, `${FIRST}.EAST01.sigmf-data`);
    site.drivers.openSampler = async () => ({
      async capture({ outputStem: path }) {
        cpSync(sound, path);
        return { path, borrowed: false, warnings: [] };
      },
      close: async () => {},
    });
    clock.jumpTo(30);
    const service = new StationService(site, campaign.stations[0], new AbortController().signal);
    const capture = await service.serve("capture", sessions[0]);
    const { result } = await measure(site, sessions[0], capture);
    await service.close(new Error("done"));
    expect(isTrackFlagged(summaryOf(sessions[0], capture, result), 4)).toBe(false);
    await new Retention(site).release(sessions[0], "EAST01");
    expect(readdirSync(join(runDir, "recordings"))).toHaveLength(count);
  });

  it("spares recordings that an edit has yet to be applied to", async () => {
    expect(await keptAfterSweep({ operation: { keep: "none" }, receiver: { search: "300 Hz" } })).toEqual(HOURS);
  });
});
