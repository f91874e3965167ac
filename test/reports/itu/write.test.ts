import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkDailyFile } from "../../../reports/itu/check.js";
import { checkReadingsFile } from "../../../reports/itu/check-readings.js";
import { NUMBER_FIELDS } from "../../../reports/itu/fields.js";
import { readDailyFile } from "../../../reports/itu/read.js";
import { writeDailyFile } from "../../../reports/itu/write.js";
import { writeReadingsFile } from "../../../reports/itu/write-readings.js";
import { noReference, referencePath } from "../../support/reference.js";
import { dataLines, fileOf, headerOf, LINK, MJD, textOf, vslRow } from "./support.js";

const write = (rows, header = {}) => writeDailyFile(headerOf("VSL", header), MJD, rows);

describe("a daily file", () => {
  test("has rows that are exact to the column", () => {
    const full = vslRow({
      referenceDelayUncertaintyS: 12e-12,
      delayChangeUncertaintyS: 0.1e-9,
      temperatureC: -12.4,
      humidityPercent: 99,
      pressureHpa: 999,
    });
    const ranging = vslRow({
      remote: "VSL01",
      switch: 9,
      calibrationId: undefined,
      calibrationS: undefined,
      delayChangeS: -1e-16,
      referenceDelayS: -5e-9,
    });
    const { name, text, problems } = write([ranging, full]);
    expect([name, problems]).toEqual(["TWVSL61.045", []]);
    expect(dataLines(text)).toEqual([
      " VSL01 USNO01  7 61045 000100 119  0.260000100000 0.017 120 119 +0.000000700000 0.012  12 1    30.500     2.000 0.100 -12  99  999",
      " VSL01  VSL01  7 61045 000100 119  0.260000100000 0.017 120 119 -0.000000005000 99999 999 9 999999999     0.000 99999 999 999 9999",
    ]);
  });

  test.skipIf(noReference)("reproduces an outside file byte for byte", () => {
    const text = readFileSync(referencePath("data/itu/TWNOR61.045"), "utf8");
    const { header, rows } = readDailyFile(text, "TWNOR61.045");
    expect(writeDailyFile(header, MJD, rows).text).toBe(text);
  });

  test("passes the check without even a warning", () => {
    expect(checkDailyFile(fileOf("VSL", [vslRow()], { epoch: "NTL/2", simulated: true }))).toEqual([]);
  });

  test("has the same bytes whatever the order and the repeats of its rows", () => {
    const [a, b, c] = [60, 7260, 14_460].map((startSod) => vslRow({ startSod }));
    expect(write([c, a, b, a]).text).toBe(write([a, b, c]).text);
    expect(dataLines(write([c, a, b, a]).text)).toHaveLength(3);
  });

  test("leaves out a track that is given with two values", () => {
    const { text, problems } = write([vslRow(), vslRow({ twS: 0.27 })]);
    expect(dataLines(text)).toEqual([]);
    expect(problems).toEqual([expect.stringMatching(/000100 was given 2 times with different values/)]);
  });

  test.each([
    ["residualRmsS", 10e-9, /DRMS 10.000 does not fit/],
    ["residualRmsS", 9.9996e-9, /DRMS 10.000 does not fit/],
    ["residualRmsS", 9.999e-9, /DRMS 9.999 does not fit/],
    ["calibrationS", -10_000e-9, /CALR -10000.000 does not fit/],
    ["readings", 1000, /SMP 1000 does not fit/],
    ["twS", Number.NaN, /TW NaN does not fit/],
  ])("reports %s = %s and writes it as missing", (key, value, message) => {
    const { text, problems } = write([vslRow({ [key]: value })]);
    expect(problems).toEqual([expect.stringMatching(message)]);
    expect(dataLines(text)[0]).toHaveLength(130);
    expect(readDailyFile(text, "x").rows[0][key]).toBeUndefined();
  });

  test.each([
    { delayChangeS: 1e-3 },
    { nominalLengthS: 1199 },
    { link: 100 },
    { remote: "TOOLONG01" },
    { remote: "A\n1" },
  ])("leaves out a row that 9s would falsify: %j", (change) => {
    const { text, problems } = write([vslRow(change)]);
    expect(dataLines(text)).toEqual([]);
    expect(problems).toEqual([expect.stringMatching(/the row is left out/)]);
  });

  test("any value is read back to its last digit, or is reported", () => {
    const optional = NUMBER_FIELDS.filter(({ required, key }) => !required && key !== "calibrationId");
    const size = fc.oneof(
      fc.double(),
      fc.constantFrom(9.999, 99, 99.999, 999, 999.999, 9999, 9999.999, 99_999, -99, -9999.999),
      fc.double({ min: -2e5, max: 2e5 }),
    );
    fc.assert(
      fc.property(fc.constantFrom(...optional), size, ({ key, scale, decimals }, value) => {
        const { text, problems } = write([vslRow({ [key]: value / scale })]);
        for (const line of dataLines(text)) expect(line).toHaveLength(130);
        const read = readDailyFile(text, "x").rows[0]?.[key];
        if (read === undefined) expect(problems).toHaveLength(1);
        else expect(Math.abs(read * scale - value)).toBeLessThan(0.51 * 10 ** -decimals);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test("users' text cannot break a line, add a row or change what the header means", () => {
    const nasty = fc.oneof(
      fc.string({ unit: "binary", maxLength: 200 }),
      fc.constantFrom(
        "a\r\n VSL01 USNO01",
        "NLO: W 10 00 00",
        "X MJD：1",
        "TW EPOCH = STTIME + 3 s",
        "x".repeat(200),
        "a\u2028b\x85c",
      ),
    );
    fc.assert(
      fc.property(nasty, (words) => {
        const text = textOf("VSL", [vslRow()], {
          epoch: 60,
          modem: words,
          referenceFrame: words,
          comments: [words],
          links: [{ ...LINK, satellite: words }],
          calibrations: [{ id: 12, type: words, mjd: 60000 }],
        });
        expect(text).toMatch(/^[ -~\n]*$/);
        for (const line of text.split("\n").slice(0, -4)) expect(line).toMatch(/^\*.{0,77}$/);
        const { header, rows } = readDailyFile(text, "x");
        expect([rows.length, header.epoch, header.links[0].longitudeDeg, header.calibrations[0].mjd]).toEqual([
          1, 60, -43, 60000,
        ]);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  test("wraps long comments whole, and keeps the laboratory's name out of the path", () => {
    const comment = "Délai de 3 µs ".repeat(12).trim();
    expect(fileOf("VSL", [], { comments: [comment] }).header.comments.join(" ")).toBe(
      "Delai de 3 us ".repeat(12).trim(),
    );
    expect(write([], { lab: "../x" }).name).toBe("TW___X61.045");
  });

  test("carries seconds of arc that round to 60", () => {
    const position = { latitudeDeg: -9.99999999, longitudeDeg: -0.5, heightM: -12.3 };
    expect(write([], { stations: [{ id: "VSL01", position }] }).text).toContain(
      "* ES  VSL01 LA: S  10 00 00.000      LO: W   0 30 00.000   HT:   -12.30 m\n",
    );
  });
});

describe("a file of 1-s readings", () => {
  const session = { localLetter: "A", remoteLetter: "B", startUnixS: 1_767_571_198, referenceDelayS: -737.133e-9 };

  test("runs across midnight, and skips gaps and what does not fit", () => {
    const { name, bytes, problems } = writeReadingsFile({
      ...session,
      readingsS: [0.260214386222, Number.NaN, 0.2599999999996, 12, 1.000000000007],
    });
    expect(name).toBe("A6104423.59B");
    expect(bytes.toString().split("\n")).toEqual([
      "* A6104423.59B",
      "* UTC(LAB) - CLOCK = +0.000000000000",
      "* CLOCK - 1PPSREF = +0.000000000000",
      "* 1PPSREF - 1PPSTX = -0.000000737133",
      "* DATA = 1PPSTX - 1PPSRX",
      "61044 235958 0.260214386222",
      "61045 000000 0.260000000000",
      "61045 000002 1.000000000007",
      "",
    ]);
    expect(problems).toEqual([expect.stringMatching(/12 s of second 3 does not fit/)]);
    expect(checkReadingsFile(bytes.toString())).toEqual({ rows: 3, faults: [] });
  });

  test("is checked for damaged lines and times that go back", () => {
    const text = `${writeReadingsFile({ ...session, readingsS: [0.26] }).bytes}61044 235958 0.260000000000\n61045 0000\n`;
    expect(checkReadingsFile(text).faults.map(({ line }) => line)).toEqual([7, 8]);
  });
});
