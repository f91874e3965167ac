import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { twinband } from "../../support/cli.js";
import { noReference, referencePath } from "../../support/reference.js";
import { scratchDir } from "../../support/scratch.js";
import { textOf, usnoRow, vslRow } from "./support.js";

function folderOf(files) {
  const cwd = scratchDir();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return { cwd };
}

test.skipIf(noReference)(
  "itu diff gives the expected differences of two outside files, which pass itu check",
  async () => {
    const paths = ["TWNOR61.045", "twsud61.045"].map((name) => referencePath("data/itu", name));
    const { points, unpaired } = JSON.parse((await twinband(["itu", "diff", ...paths, "--json"])).stdout);
    const expected = readFileSync(referencePath("data/itu/expected.csv"), "utf8").trim().split("\n").slice(1);
    expect(points.map((point) => `${point.mjd},${point.sttime},${point.clock_difference_ns.toFixed(4)}`)).toEqual(
      expected,
    );
    expect(points[0]).toMatchObject({ local: "NOR01", remote: "SUD01" });
    expect(unpaired).toMatchObject([
      { sttime: "004900", cause: "ranging" },
      { sttime: "081600", cause: "no-partner", line: 20 },
    ]);
    expect((await twinband(["itu", "check", ...paths])).status).toBe(0);
  },
);

test("itu diff takes folders of files as people save them, and reports a damaged row", async () => {
  const where = folderOf({
    "vsl/TWVSL61.045": `${textOf("VSL", [vslRow()])} VSL01 USNO01  7 61045 0201`,
    "vsl/later/twvsl61.046.gz": gzipSync(textOf("VSL", [vslRow({ mjd: 61046 })])),
    "vsl/TWVSL61.047": "",
    "vsl/notes.txt": "not a daily file",
    "usno/TWUSNO61.045": Buffer.from(`\ufeff${textOf("USNO", [usnoRow()]).replaceAll("\n", "\r\n")}`, "utf16le"),
    "usno/TWUSNO61.046": textOf("USNO", [usnoRow({ mjd: 61046, calibrationS: 30.5e-9 })]),
  });
  const { status, stdout, stderr } = await twinband(["itu", "diff", "vsl", "usno"], where);
  expect(status).toBe(0);
  expect(stdout).toMatch(/61045 +000100 +-116.5000 +VSL01 +USNO01 +1 +-\n61046 .* calr-not-mirrored/);
  expect(stderr).toMatch(
    /TWVSL61.045:\d+ is left out: the row has 5 fields[\s\S]*61.047:1 is left out[\s\S]*1 point flagged calr-not-mirrored/,
  );
});

test("the exit status tells a failed check from bad input", async () => {
  const good = textOf("VSL", [vslRow()]);
  const where = folderOf({
    good,
    broken: good.replace("0.017", "x"),
    shifted: good.replace("0.017", " 0.017"),
    other: "1,2\n",
  });
  const broken = await twinband(["itu", "check", "good", "broken"], where);
  expect([broken.status, broken.stdout]).toEqual([
    1,
    expect.stringMatching(/broken:15: error: DRMS: "x" is not a number/),
  ]);
  expect((await twinband(["itu", "check", "shifted", "--strict"], where)).status).toBe(1);
  expect((await twinband(["itu", "diff", "good", "good"], where)).status).toBe(1);
  expect(await twinband(["itu", "diff", "good", "other"], where)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/other is not a TF.1153 daily file/),
  });
  expect(await twinband(["itu", "diff", "good", "--tec", "VSL01=30"], where)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/1 TECU is 1e16/),
  });
});
