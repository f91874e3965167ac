import { describe, expect, test } from "vitest";
import { diffDailyFiles } from "../../../reports/itu/diff.js";
import { fileOf, LINK, usnoRow, vslRow } from "./support.js";

const B_NS = -147;
const UNCALIBRATED = { calibrationId: undefined, calibrationS: undefined };

function diff(vsl, usno, { vslHeader = {}, usnoHeader = {}, tec } = {}) {
  const files = [[fileOf("VSL", [vslRow(vsl)], vslHeader)], [fileOf("USNO", usno ? [usnoRow(usno)] : [], usnoHeader)]];
  const result = diffDailyFiles(files[0], files[1], tec);
  const swapped = diffDailyFiles(files[1], files[0], tec);
  expect(swapped.points.map(({ local }) => local)).toEqual(result.points.map(({ remote }) => remote));
  for (const [i, { valueS }] of swapped.points.entries()) expect(valueS + result.points[i].valueS).toBeCloseTo(0, 15);
  return {
    ns: result.points[0]?.valueS * 1e9,
    flags: result.points[0]?.flags,
    reasons: result.unpaired.map(({ reason }) => reason),
  };
}

describe("the equations of ITU-R TF.1153, either way round", () => {
  test.each([1, 5])("S = %i adds CALR and no Sagnac term", (s) => {
    expect(diff({ switch: s }, { switch: s })).toEqual({ ns: expect.closeTo(B_NS + 30.5, 5), flags: [], reasons: [] });
  });

  test("S = 9 leaves CALR out", () => {
    expect(diff({ switch: 9 }, { switch: 9 })).toMatchObject({ ns: expect.closeTo(B_NS, 5), flags: ["uncalibrated"] });
  });

  test("S = 0 adds the Sagnac term of the Recommendation's example, XPNDR and the ionosphere", () => {
    const rows = [
      { switch: 0, calibrationS: 10e-9 },
      { switch: 0, calibrationS: 4e-9 },
    ];
    expect(diff(...rows)).toMatchObject({
      ns: expect.closeTo(B_NS + 3 - 194.32, 2),
      flags: ["no-ionosphere", "no-transponder"],
    });
    const vslHeader = { links: [{ ...LINK, transponderDelayS: 8e-9 }] };
    const tec = new Map([
      ["VSL01", 1e18],
      ["USNO01", 0],
    ]);
    expect(diff(...rows, { vslHeader, tec })).toMatchObject({
      ns: expect.closeTo(B_NS + 3 - 194.32 + 4 - 0.11, 2),
      flags: [],
    });
  });

  test("S = 6 needs one row, in either file", () => {
    expect(diff({ switch: 6, twS: -50e-9 }, undefined)).toEqual({
      ns: expect.closeTo(-50 + 1 + 700 + 30.5, 5),
      flags: [],
      reasons: [],
    });
    expect(diff({ switch: 6, twS: -50e-9, ...UNCALIBRATED }, undefined)).toMatchObject({
      ns: expect.closeTo(651, 5),
      flags: ["uncalibrated"],
    });
  });

  test("S = 6 from both gives one point if they agree, and none if not", () => {
    const vsl = { switch: 6, twS: -50e-9 };
    expect(diff(vsl, { switch: 6, twS: -1549e-9 })).toEqual({ ns: expect.closeTo(681.5, 5), flags: [], reasons: [] });
    expect(diff(vsl, { switch: 6, twS: -1548e-9 }).reasons).toEqual(
      Array(2).fill(expect.stringMatching(/the two differ/)),
    );
  });

  test("a missing ESDVAR counts as zero", () => {
    expect(diff({ delayChangeS: undefined }, {}).ns).toBeCloseTo(B_NS + 30.5 - 1, 5);
  });
});

describe("a doubtful point is flagged", () => {
  test("when CALR does not mirror, or CI differs", () => {
    expect(diff({}, { calibrationS: 30.5e-9 }).flags).toEqual(["calr-not-mirrored"]);
    expect(diff({}, { calibrationS: -30.501e-9 }).flags).toEqual([]);
    expect(diff({}, { calibrationId: 13 }).flags).toEqual(["calibration-differs"]);
  });

  test("when only one file states an unusual epoch, or one is simulated", () => {
    expect(diff({}, {}, { vslHeader: { epoch: 60 } }).flags).toEqual(["epoch-assumed"]);
    expect(diff({}, {}, { vslHeader: { epoch: 59.5 }, usnoHeader: { epoch: "NTL/2", simulated: true } }).flags).toEqual(
      ["simulated"],
    );
  });
});

describe("both rows are listed, with the reason", () => {
  test.each([
    [{}, { switch: 9 }, /S is \d at \w+ and \d at/],
    [{}, { nominalLengthS: 299 }, /NTL is/],
    [{ switch: 2 }, { switch: 2 }, /no equation for S = 2/],
    [{}, { twS: undefined }, /TW of USNO01 is missing/],
    [{ referenceDelayS: undefined }, {}, /REFDELAY of VSL01 is missing/],
    [{}, UNCALIBRATED, /CALR of USNO01 is missing/],
    [{}, { link: 8 }, /has this track on link/],
    [{}, { startSod: 0 }, /its nearest starts at 000[01]00/],
    [{}, { mjd: 61046 }, /has no row with \w+ on MJD 6104[56]/],
    [
      {},
      {},
      /epoch stated in COMMENTS/,
      { vslHeader: { epoch: "NTL/2" }, usnoHeader: { comments: ["Fit epoch 60 s"] } },
    ],
    [{ switch: 0 }, { switch: 0 }, /no position for USNO01/, { usnoHeader: { stations: [] } }],
    [{ switch: 0 }, { switch: 0 }, /disagree on NLO/, { usnoHeader: { links: [{ ...LINK, longitudeDeg: 43 }] } }],
  ])("%j with %j: %s", (vsl, usno, reason, options = {}) => {
    expect(diff(vsl, usno, options)).toEqual({
      ns: Number.NaN,
      flags: undefined,
      reasons: Array(2).fill(expect.stringMatching(reason)),
    });
  });
});

describe("several files", () => {
  const vsl = fileOf("VSL", [vslRow(), vslRow({ remote: "VSL01" }), vslRow({ remote: "PTB01" })]);
  const usno = fileOf("USNO", [usnoRow()]);

  test("a repeated file counts once, and ranging and other partners are told apart", () => {
    const { points, unpaired } = diffDailyFiles([vsl, vsl], [usno]);
    expect([points.length, unpaired.map(({ cause }) => cause)]).toEqual([1, ["other-station", "ranging"]]);
  });

  test("conflicting duplicates give no point", () => {
    const { points, unpaired } = diffDailyFiles([vsl], [usno, fileOf("USNO", [usnoRow({ twS: 0.260000000001 })])]);
    expect([points, unpaired.filter(({ cause }) => cause === "conflict").length]).toEqual([[], 2]);
  });

  test("a combined row needs no second set", () => {
    const files = [fileOf("VSL", [vslRow({ switch: 6, twS: -50e-9 })])];
    expect(diffDailyFiles(files, files).points).toMatchObject([{ valueS: expect.closeTo(681.5e-9, 14) }]);
  });

  test("one set with both laboratories gives each track once", () => {
    const { points, unpaired } = diffDailyFiles([vsl, usno], [vsl, usno]);
    expect(points).toMatchObject([{ local: "USNO01", remote: "VSL01", valueS: expect.closeTo(116.5e-9, 14) }]);
    expect(unpaired).toHaveLength(2);
  });
});
