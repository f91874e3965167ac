import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkDailyFile } from "../../../reports/itu/check.js";
import { readDailyFile } from "../../../reports/itu/read.js";
import { dataLines, textOf, vslRow } from "./support.js";

const TEXT = textOf("VSL", [vslRow({ temperatureC: 14 })], { epoch: 59.5 });
const [ROW] = dataLines(TEXT);
const ROW_LINE = TEXT.split("\n").indexOf(ROW) + 1;
const TITLES = "LOC REM LI MJD STTIME NTL TW DRMS SMP ATL REFDELAY RSIG CI S CALR ESDVAR ESIG TMP HUM PRES".split(" ");

const read = (text) => readDailyFile(text, "TWVSL61.045");
const meaning = ({ header, rows }) => ({ ...header, rows: rows.map(({ line: _, ...row }) => row) });
const rowWith = (title, text) => ROW.trim().split(/ +/).with(TITLES.indexOf(title), text).join(" ");
const withField = (title, text) => read(TEXT.replace(ROW, rowWith(title, text)));
const eachRow = (change) => (text) => text.replace(ROW, change(ROW.trim().split(/ +/)));

describe("write strictly, read leniently", () => {
  test.each([
    ["single spaces", (text) => text.replace(/ +/g, " ")],
    ["tabs", (text) => text.replace(/ +/g, "\t")],
    ["no-break spaces", (text) => text.replaceAll(" ", "\u00a0")],
    [
      "blank lines, indents and a title",
      (text) => `Daily file of 5 January 2026\n\n${text.replaceAll("\n", "  \n\n  ")}`,
    ],
    [
      "semicolons and decimal commas",
      (text) => text.replace(/(\d)\.(\d+\b)(?<!61\.045)/g, "$1,$2").replace(/ +/g, ";"),
    ],
    ["commas", eachRow((cells) => cells.join(","))],
    ["quoted cells", eachRow((cells) => cells.map((cell) => `"${cell}"`).join(","))],
    ["a D exponent", (text) => text.replace("+0.000000700000", "7.0D-07")],
    [
      "plus signs and zero padding",
      (text) =>
        text.replace(" 0.26", "+0.26").replace("  7 61045", " 07 61045").replace("HT:    76.80", "HT: +0076.80"),
    ],
    ["a time that lost its zeros", (text) => text.replace("000100", "100")],
    ["lower case", (text) => text.replace(ROW, ROW.toLowerCase()).replace("* LINK", "*link").replace("MHz", "mhz")],
    ["a western longitude for the satellite", (text) => text.replace("E 317", "W 043")],
    ["a remark after the row", (text) => text.replace(ROW, `${ROW} # checked`)],
  ])("%s", (_, change) => {
    const changed = change(TEXT);
    expect(changed).not.toBe(TEXT);
    expect(meaning(read(changed))).toEqual(meaning(read(TEXT)));
    expect(checkDailyFile(read(changed)).filter(({ severity }) => severity === "error")).toEqual([]);
  });

  test("a header that lacks the row's station, link and calibration is only a warning", () => {
    const faults = checkDailyFile(read(`* LAB VSL\n${ROW}\n`));
    expect(faults.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([
      "warning: the header has no ES line for VSL01",
      "warning: the header has no LINK 7",
      "warning: the header has no CAL 12",
    ]);
  });

  test("a header value that cannot be read is absent, not zero", () => {
    const file = read(TEXT.replace("N  51 59", "N  51 79").replace("999999999 ns", "1O.5 ns"));
    expect([file.header.stations[0].position, file.header.links[0].transponderDelayS]).toEqual([undefined, undefined]);
    expect(file.faults.map(({ message }) => message.split(":")[0])).toEqual(expect.arrayContaining(["LA", "XPNDR"]));
  });

  test("damage never throws", () => {
    const edits = fc.array(fc.tuple(fc.nat(TEXT.length), fc.nat(9), fc.string({ maxLength: 4 })), { maxLength: 8 });
    fc.assert(
      fc.property(edits, (list) => {
        const file = read(
          list.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), TEXT),
        );
        expect(checkDailyFile(file).every(({ message }) => message.length > 0)).toBe(true);
        for (const row of file.rows) expect(Object.values(row)).not.toContain(Number.NaN);
      }),
      { seed: 1, numRuns: 400 },
    );
  });
});

describe("9s", () => {
  test.each([
    ["TW", "999999999999999", "twS"],
    ["TW", "+9.999999999999", "twS"],
    ["DRMS", "9.999", "residualRmsS"],
    ["CALR", "99999.999", "calibrationS"],
    ["CALR", "+99999999", "calibrationS"],
    ["ESDVAR", "-9999.999", "delayChangeS"],
    ["ESDVAR", "99999", "delayChangeS"],
    ["ESDVAR", "999999999.000", "delayChangeS"],
    ["TMP", "+99", "temperatureC"],
    ["TMP", "99", "temperatureC"],
    ["CI", "999", "calibrationId"],
  ])("%s %s is missing", (title, text, key) => {
    expect(withField(title, text).rows[0]).not.toHaveProperty(key);
  });

  test.each([
    ["CALR", "9.999", "calibrationS", 9.999e-9],
    ["CALR", "-999.999", "calibrationS", -999.999e-9],
    ["ESDVAR", "99.999", "delayChangeS", 99.999e-9],
    ["DRMS", "0.999", "residualRmsS", 0.999e-9],
    ["LI", "99", "link", 99],
    ["CI", "99", "calibrationId", 99],
    ["SMP", "099", "readings", 99],
    ["TMP", "9", "temperatureC", 9],
    ["HUM", "99", "humidityPercent", 99],
    ["PRES", "999", "pressureHpa", 999],
  ])("%s %s is a value", (title, text, key, value) => {
    expect(withField(title, text).rows[0][key] / value).toBeCloseTo(1, 12);
  });
});

describe("the check names the line", () => {
  const faultsOf = (file) => checkDailyFile(file).filter(({ message }) => !/standard columns/.test(message));

  test.each([
    ["TW", "0.26OOO0100000", "error", /TW: .* is not a number/],
    ["STTIME", "246100", "error", /not a time of day/],
    ["MJD", "6104", "error", /not an MJD/],
    ["ESDVAR", "", "error", /19 fields, not 20/],
    ["S", "3", "error", /S is 3/],
    ["CALR", "999999999", "error", /S is 1, but CALR is missing/],
    ["DRMS", "-0.10", "error", /DRMS is negative/],
    ["MJD", "61046", "warning", /not the day of the file's name/],
    ["SMP", "121", "warning", /SMP 121/],
    ["TW", "0.026000010000", "warning", /no delay through a geostationary satellite/],
    ["TW", "0.26", "warning", /too few decimals/],
    ["HUM", "n/a", "warning", /HUM/],
  ])("%s %j", (title, text, severity, message) => {
    expect(faultsOf(withField(title, text))).toEqual([
      { line: ROW_LINE, severity, message: expect.stringMatching(message) },
    ]);
  });

  test("of a repeated row, a conflicting one, and one that is cut short", () => {
    const faults = faultsOf(read(`${TEXT}${ROW}\n${rowWith("CALR", "1.000")}\n${ROW.slice(0, 18)}`));
    expect(faults.map(({ line, severity }) => [line - ROW_LINE, severity])).toEqual([
      [1, "warning"],
      [2, "error"],
      [3, "error"],
    ]);
  });

  test("of a shifted column", () => {
    expect(checkDailyFile(read(TEXT.replace(" 0.017", " 10.017")))).toMatchObject([
      { line: ROW_LINE, message: expect.stringMatching(/standard columns/) },
    ]);
  });
});
