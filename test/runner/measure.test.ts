import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { writeSigmf } from "../../drivers/recordings/sigmf-writer.js";
import { PAPER_CHAIN } from "../drivers/simulator/support.js";
import { BOTH, simulate } from "../dsp/receiver/support.js";
import { writeCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";

const SIGNAL = "--carriers 66.88MHz,87.12MHz --chip-rate 204.6kcps --cutoff 100kHz".split(" ");
const dir = scratchDir();
const campaign = writeCampaign(dir, { stations: { EAST01: { sampler: PAPER_CHAIN, band_phase: { WEST01: 40 } } } });
const simulation = { stations: { WEST01: { transmit_band_phase: 40 } } };
const link = simulate({ seconds: 2, sampler: PAPER_CHAIN, onAir: BOTH, simulation });
const recording = await writeSigmf(join(dir, "track"), link.stream, { startUnixS: 1_767_571_260, durable: false });

const measure = (...flags) => twinband(["measure", recording, ...flags]);

describe("measure", () => {
  it("takes the partner, the echo, the sampler and the band phase from a campaign's station", async () => {
    const { status, stdout, stderr } = await measure("--campaign", campaign, "--station", "EAST01", "--json");
    expect([status, stderr]).toEqual([0, ""]);
    const { name, points, others, start_utc } = JSON.parse(stdout);
    expect([name, others[0].name, start_utc]).toEqual(["WEST01", "EAST01", "2026-01-05T00:01:00Z"]);
    expect([points.length, others[0].points.length]).toEqual([2, 2]);
    for (const { t_s, delay_s } of points) expect(Math.abs(delay_s - link.trueDelayS(t_s))).toBeLessThan(80e-12);
  });

  it("warns that a campaign's sampler filter is not applied without --station", async () => {
    const { status, stdout, stderr } = await measure("--campaign", campaign, "--prn", "2", "--others", "none");
    expect(status).toBe(0);
    expect(stdout).toMatch(/^WEST01: 2 points/);
    expect(stdout).not.toContain("EAST01");
    expect(stderr).toContain("If EAST01 made the recording, give --station");
  });

  it("fails with a clear message, and no points, when the code is absent", async () => {
    const { status, stdout, stderr } = await measure(...SIGNAL, "--prn", "5", "--search", "3kHz", "--json");
    expect([status, JSON.parse(stdout).points]).toEqual([1, []]);
    expect(stderr).toContain("No signal of PRN 5 was found within ±3 kHz");
  });

  it.each([
    [["--prn", "1"], "--carriers and --chip-rate"],
    [SIGNAL, "--prn N"],
    [[...SIGNAL, "--prn", "38"], "--prn: a code number is from 1 to 37"],
    [[...SIGNAL, "--prn", "34", "--others", "37"], "PRN 34 and PRN 37 are the same code"],
    [[...SIGNAL, "--prn", "1", "--carriers", "87.12MHz,66.88MHz"], "ascending"],
    [[...SIGNAL, "--prn", "1", "--cutoff", "100"], "--cutoff"],
    [["--campaign", campaign], "--from STATION"],
    [["--campaign", campaign, "--station", "NORD01"], "no station NORD01"],
  ])("refuses %j", async (flags, cause) => {
    const { status, stderr } = await measure(...flags);
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});

describe("scan with a campaign", () => {
  it("names the stations", async () => {
    const { stdout } = await twinband(["scan", recording, "--campaign", campaign, "--prn", "1,2,3"]);
    expect(stdout.trimEnd().split("\n").slice(1)).toEqual([
      expect.stringMatching(/^ +1 .* EAST01$/),
      expect.stringMatching(/^ +2 .* WEST01$/),
    ]);
  });
});
