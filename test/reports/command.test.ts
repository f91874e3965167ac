import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { writeCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";
import { filesIn } from "./support.js";

describe("twinband report", () => {
  const cwd = scratchDir();
  const valueIn = ({ stdout }) => JSON.parse(stdout).links[0].result.latest.clock_difference_ns;

  beforeAll(async () => {
    const sampler = { rate: "1.8 Msps" };
    const path = writeCampaign(cwd, {
      stations: { EAST01: { sampler }, WEST01: { sampler } },
      schedule: { duration: "1 h" },
    });
    for (const station of ["EAST01", "WEST01"]) {
      const { status, stderr } = await twinband(["run", path, "--out", station, "--station", station], { cwd });
      if (status !== 0) throw new Error(stderr);
    }
  }, 300_000);

  it("writes the same report as the run did", async () => {
    const { status, stdout } = await twinband(["report", "EAST01", "--out", "again"], { cwd });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/1 unpaired.*Report: again.index\.html/s)]);
    expect(filesIn(join(cwd, "again"))).toEqual(filesIn(join(cwd, "EAST01", "report")));
  });

  it("gets the clocks' difference from two halves, and from one half and the other's daily file", async () => {
    const joined = await twinband(["report", "EAST01", "WEST01", "--out", "joint", "--json"], { cwd });
    expect(Math.abs(valueIn(joined) - 12.345)).toBeLessThan(0.03);
    const partnered = await twinband(["report", "WEST01", "--json", "--partner", "EAST01/report/itu"], { cwd });
    expect(Math.abs(valueIn(partnered) - valueIn(joined))).toBeLessThan(0.002);
    expect(readFileSync(join(cwd, JSON.parse(partnered.stdout).page), "utf8")).toContain("TWEAST61.045");
  });

  it.each([
    [["nowhere"], /nowhere is not a run's folder/],
    [["EAST01", "./EAST01"], /same run is given twice/],
    [["EAST01", "--partner", "campaign.yaml"], /campaign.yaml is not a TF.1153 daily file/],
    [["EAST01", "--out", "campaign.yaml"], /campaign.yaml is a file/],
    [["EAST01", "--out", "."], /holds other things/],
  ])("refuses %j with the cause", async (args, cause) => {
    const { status, stderr } = await twinband(["report", ...args], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
    expect(existsSync(join(cwd, "index.html"))).toBe(false);
  });
});
