import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { seeded } from "../dsp/receiver/support.js";
import { twinband } from "../support/cli.js";
import { noReference, referencePath } from "../support/reference.js";

const GPS = "--format ri8 --rate 12Msps --carriers 3MHz --chip-rate 1.023Mcps --json".split(" ");

describe("scan", () => {
  it.skipIf(noReference)("finds every strong satellite in a real GPS recording, as PocketSDR does", async () => {
    const rows = parse(readFileSync(referencePath("data", "gps", "expected.csv")), { columns: true });
    const { status, stdout } = await twinband(["scan", referencePath("data", "gps", rows[0].file), ...GPS]);
    expect(status).toBe(0);
    const { signals } = JSON.parse(stdout);
    const strong = rows.filter(({ verdict }) => verdict === "strong");
    expect(strong).toHaveLength(9);
    for (const row of strong) {
      const found = signals.find(({ prn }) => prn === Number(row.prn));
      expect(Math.abs(found.code_offset_s - row.code_offset_ms / 1e3) * 12e6).toBeLessThan(3);
      expect(Math.abs(found.carrier_offset_hz - row.doppler_hz)).toBeLessThan(150);
      expect(Math.abs(found.cn0_dbhz - row.cn0_dbhz)).toBeLessThan(2);
    }
    // PocketSDR cannot see below about 36 dBHz, so only weaker signals may be found besides.
    expect(signals.filter(({ cn0_dbhz }) => cn0_dbhz > 36)).toHaveLength(strong.length);
  });

  it("reports none from pure noise", async () => {
    const random = seeded(2);
    const input = new Uint8Array(
      Int8Array.from({ length: 1.2e6 }, () => 30 * (random() + random() + random() - 1.5)).buffer,
    );
    const { status, stdout } = await twinband(["scan", "-", ...GPS, "--search", "10kHz"], { input });
    expect([status, JSON.parse(stdout).signals]).toEqual([0, []]);
  });

  it("refuses a recording that is too short", async () => {
    const { status, stderr } = await twinband(["scan", "-", ...GPS], { input: new Uint8Array(20_000) });
    expect([status, stderr]).toEqual([2, expect.stringContaining("8 code periods")]);
  });
});
