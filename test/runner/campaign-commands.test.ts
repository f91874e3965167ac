import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { writeWaveformFiles } from "../../drivers/waveform-files.js";
import { writeCampaign } from "../support/campaign.js";
import { MAIN, twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";

describe("init", () => {
  it("writes a valid campaign, and never over another file", async () => {
    const cwd = scratchDir();
    expect((await twinband(["init"], { cwd })).status).toBe(0);
    expect(JSON.parse((await twinband(["validate", "campaign.yaml", "--json"], { cwd })).stdout).valid).toBe(true);
    expect(await twinband(["init"], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("exists already"),
    });
  });
});

describe("validate", () => {
  it("exits 2 with the faults and no stack trace", async () => {
    const { status, stdout, stderr } = await twinband([
      "validate",
      writeCampaign(scratchDir(), { nmae: "x" }),
      "--json",
    ]);
    expect(status).toBe(2);
    expect(JSON.parse(stdout)).toMatchObject({
      valid: false,
      faults: [{ path: "nmae", remedy: "Did you mean name?" }],
    });
    expect(stderr).toMatch(/^\S+campaign.yaml:\d+:1 nmae: .*\n {2}Did you mean name\?\n$/);
  });
});

describe("plan", () => {
  it("gives sessions, aliases, precision and disk, whatever the zone and locale, and touches nothing", async () => {
    const cwd = scratchDir();
    const path = writeCampaign(cwd, { schedule: { duration: "3 d", track: "120 s" } });
    const { stdout } = await twinband(["plan", path, "--json"], {
      cwd,
      env: { TZ: "Asia/Kathmandu", LC_ALL: "de_DE.UTF-8" },
    });
    const plan = JSON.parse(stdout);
    expect(plan).toMatchObject({ session_count: 36, occupied_bandwidth_hz: 400e3, warnings: [] });
    expect(plan.disk_bytes).toBeGreaterThanOrEqual(4 * 121 * 8e6 + 100e6);
    expect(plan.sessions[0].track_start_utc).toBe("2026-01-05T00:01:00Z");
    expect(plan.stations[0]).toMatchObject({
      recording_bytes: 121 * 8e6,
      bands: [
        { alias_hz: 2.88e6, inverted: false },
        { alias_hz: 0.88e6, inverted: true },
      ],
    });
    expect(plan.precision.dual_pn_eq25_s * 1e12).toBeCloseTo(17.4, 1);
    expect(readdirSync(cwd)).toEqual(["campaign.yaml"]);
  });

  it("warns of a thin margin and of folded noise", async () => {
    const { stderr } = await twinband(["plan", "campaigns/paper.yaml", "--cn0", "38dBHz"]);
    expect(stderr).toMatch(/folded noise costs the band at 66.13 MHz/);
    expect(stderr).toMatch(/ambiguity margin is thin/);
  });
});

describe("waveform", () => {
  it("writes the samples and the overlay", async () => {
    const out = join(scratchDir(), "east.bin");
    const { stdout } = await twinband([
      "waveform",
      "campaigns/demo.yaml",
      "--station",
      "EAST01",
      "--out",
      out,
      "--json",
    ]);
    expect(statSync(out).size).toBe(1_023_000);
    // Octal 1440, with bit 0 as +1.
    expect(JSON.parse(stdout).overlay.slice(0, 10)).toEqual([-1, -1, 1, 1, -1, 1, 1, 1, 1, 1]);
    expect(readFileSync(JSON.parse(stdout).overlay_path).length).toBeGreaterThanOrEqual(200);
  });

  it("never writes over a file of the campaign", async () => {
    const path = writeCampaign(scratchDir());
    const { status, stderr } = await twinband(["waveform", path, "--station", "EAST01", "--out", path]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("would overwrite campaign.yaml")]);
    await expect(writeWaveformFiles(join(path, "x"), {})).rejects.toThrow(/its folder does not exist/);
  });
});

describe("the command line", () => {
  it("exits 2 on bad usage, with one JSON document if asked", async () => {
    expect(await twinband(["pln"])).toMatchObject({ status: 2, stderr: expect.stringContaining("Did you mean plan") });
    const { status, stdout } = await twinband(["plan", "absent.yaml", "--json"]);
    expect([status, JSON.parse(stdout)]).toEqual([2, { error: "Cannot read absent.yaml: there is no such file." }]);
  });

  it("is quiet when its standard output has been closed", async () => {
    const child = spawn(process.execPath, [MAIN, "plan", "campaigns/demo.yaml", "--sessions"]);
    child.stdout.destroy();
    const stderr = child.stderr.toArray();
    expect((await once(child, "close"))[0]).toBe(0);
    expect(await stderr).toEqual([]);
  });
});

it("does not quote a Redis password back after a mistyped option", async () => {
  const { status, stdout, stderr } = await twinband(["status", "run", "--json", "--redis=redis://:sesame@127.0.0.1:1"]);
  for (const text of [stdout, stderr]) expect(text).toContain("--redis=redis://***@127.0.0.1:1");
  expect(status).toBe(2);
});
