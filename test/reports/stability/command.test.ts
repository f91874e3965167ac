import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { twinband } from "../../support/cli.js";
import { noReference, referencePath } from "../../support/reference.js";
import { scratchDir } from "../../support/scratch.js";

test.skipIf(noReference)("stats gives Stable32's numbers at listed taus", async () => {
  const { stdout } = await twinband([
    "stats",
    referencePath("data/stability/PHASE.DAT"),
    "--taus",
    "1,3s,64",
    "--json",
  ]);
  const { tdev, mtie, points } = JSON.parse(stdout);
  expect(points).toBe(1001);
  expect(tdev[2]).toMatchObject({
    tau_s: 64,
    n: 810,
    alpha: 0,
    value: expect.closeTo(1.0298, 4),
    low: expect.closeTo(0.875, 2),
    high: expect.closeTo(1.312, 2),
  });
  expect(mtie[1]).toMatchObject({
    tau_s: 3,
    n: 998,
    value: expect.closeTo(1.2984, 4),
    low: null,
    high: null,
    alpha: null,
  });
});

test("stats takes gzipped UTF-16 frequency on standard input", async () => {
  const input = gzipSync(Buffer.from("\ufeff1,0D-12\r\n3,0D-12\r\n1,0D-12\r\n3,0D-12\r\n", "utf16le"));
  const { oadev, frequency_offset } = JSON.parse(
    (await twinband(["stats", "-", "--frequency", "--tau0", "2h", "--json"], { input })).stdout,
  );
  expect(oadev[0]).toMatchObject({
    tau_s: 7200,
    n: 3,
    value: expect.closeTo(Math.SQRT2 * 1e-12, 20),
    alpha_from: "assumed",
  });
  expect(frequency_offset.value).toBeCloseTo(2e-12, 20);
});

test("stats prints tables, says what the record cannot give, and exports its phase", async () => {
  const cwd = scratchDir();
  const text = "mjd,sod,clock_difference_ns\n61045,119.5,1\n61045,7319.5,2\n61045,14519.5,4\n61045,28919.5,8\n";
  writeFileSync(join(cwd, "a.csv"), text);
  const { status, stdout, stderr } = await twinband(
    ["stats", "a.csv", "--taus", "2h,1d", "--statistics", "tdev", "--export", "a.dat"],
    { cwd },
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/4 values and 1 missing, 2 h apart, from 2026-01-05T00:01:59.500Z/);
  expect(stdout).toMatch(/7200 +1 +4.0825e-10 .* white FM, assumed/);
  expect(stderr).toMatch(/no tdev at 1 d/);
  expect(readFileSync(join(cwd, "a.dat"), "utf8")).toMatch(/\n1e-9\n2e-9\n4e-9\nnan\n8e-9\n$/);

  for (const [flags, message] of [
    [["--taus", "3h"], /not a whole number of steps of 2 h/],
    [["--tau0", "0"], /--tau0 must be above zero/],
    [["--export", "./a.csv"], /would overwrite the record/],
  ])
    expect(await twinband(["stats", "a.csv", ...flags], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  expect(readFileSync(join(cwd, "a.csv"), "utf8")).toBe(text);
});
