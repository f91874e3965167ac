import { describe, expect, test } from "vitest";
import { phaseFileText } from "../../../reports/stability/phase-file.js";
import { readClockRecord } from "../../../reports/stability/record/read.js";

const MIDNIGHT = 1_767_571_200;
const STEPS = [0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14];
const valueNs = (step) => 12.125 + ((step * 7) % 5) / 4;
const ON_GRID_NS = Array.from({ length: 15 }, (_, step) => (step === 3 ? Number.NaN : valueNs(step)));

const read = (text, options) => readClockRecord(text, "x", options);
const inNs = ({ values }) => Array.from(values, (value) => Math.round(value * 1e15) / 1e6);
const table = (header, lineOf) => `${[...header, ...STEPS.map((step) => lineOf(step, valueNs(step)))].join("\n")}\n`;
const iso = (unixS) => new Date(unixS * 1000).toISOString().replace(".000", "");
const utc = (step) => iso(MIDNIGHT + 7200 * step);
const mjd = (step, decimals) => (61045 + step / 12).toFixed(decimals);
const day = (step) => 61045 + Math.floor(step / 12);
const hh = (step) => String((2 * step) % 24).padStart(2, "0");
const comma = (value) => String(value).replace(".", ",");

describe("two-hourly phase with a missing session", () => {
  test.each([
    [
      "our clock differences",
      ["mjd,sod,clock_difference_ns,uncertainty_ns,flags"],
      (i, ns) => `${day(i)},${(7200 * i) % 86_400},${ns},0.01,`,
    ],
    [
      "the text of itu diff",
      ["mjd sttime clock_difference_ns local remote s flags"],
      (i, ns) => `${day(i)} ${hh(i)}0000 ${ns} A01 B01 1 -`,
    ],
    ["MJD and seconds", [], (i, ns) => `${mjd(i, 8)} ${ns}e-9`],
    ["MJD to four decimals", [], (i, ns) => `${mjd(i, 4)}\t${ns}D-09`],
    ["MJD with an exponent", [], (i, ns) => `${(61045 + i / 12).toExponential(18).replace("e+", "e+0")} ${ns}e-9`],
    ["MJD without trailing zeros", [], (i, ns) => `${Number(mjd(i, 5))} ${ns}e-9`],
    ["whole MJD and second of day", [], (i, ns) => `${day(i)} ${(7200 * i) % 86_400} ${ns}e-9`],
    ["whole MJD and hhmmss", ["* DATA = 1PPSTX - 1PPSRX"], (i, ns) => `${day(i)} ${hh(i)}0000 ${ns}e-9`],
    ["whole MJD and hh:mm:ss", [], (i, ns) => `${day(i)} ${hh(i)}:00:00 ${ns}e-9`],
    ["ISO dates under a title", ["Clock A against B", "", "time,Phase (ns)"], (i, ns) => `${utc(i)},${ns}`],
    [
      "ISO dates with a change of offset",
      ["utc,x_ns"],
      (i, ns) => `${i < 5 ? utc(i) : iso(MIDNIGHT + 7200 * i + 3600).replace("Z", "+01:00")},${ns}`,
    ],
    [
      "a space between date and time",
      ["# date time offset[ns]"],
      (i, ns) => `${utc(i).replace("T", " ").slice(0, -1)} ${ns}`,
    ],
    [
      "date and time in two columns",
      ["Date;Time;Offset / ns"],
      (i, ns) => `${utc(i).slice(0, 10)};${hh(i)}:00;${comma(ns)}`,
    ],
    ["semicolons and decimal commas", ["MJD;Phase [µs]"], (i, ns) => `${comma(mjd(i, 6))};${comma(ns / 1000)}`],
    ["titles in a comment", ["# MJD  Phase (ns)"], (i, ns) => `${mjd(i, 6)} ${ns}`],
    ["units in a line of their own", ["MJD,phase", "d,ns"], (i, ns) => `${mjd(i, 6)},${ns}`],
    ["the unit in a remark", ["# offset of the maser, in ns"], (i, ns) => `${mjd(i, 6)} ${ns}`],
    ["an index column", [",mjd,phase_ns"], (i, ns) => `${i},${mjd(i, 6)},${ns}`],
    ["columns in another order", ["clock_difference_ns,sod,mjd"], (i, ns) => `${ns},${(7200 * i) % 86_400},${day(i)}`],
    ["dashes for units", ["mjd,x_ns", "-,-"], (i, ns) => `${mjd(i, 6)},${ns}`],
    ["full-width brackets", ["utc,offset（ns）"], (i, ns) => `${utc(i)},${ns}`],
    ["the unit within a title", ["utc,offset_ns_raw"], (i, ns) => `${utc(i)},${ns}`],
    ["the value first", ["phase_ns,utc"], (i, ns) => `${ns},${utc(i)}`],
  ])("%s", (_, header, lineOf) => {
    const record = read(table(header, lineOf));
    expect(inNs(record)).toEqual(ON_GRID_NS);
    expect(record).toMatchObject({ tau0S: 7200, startUnixS: MIDNIGHT, warnings: [] });
  });

  test.each([
    ["Unix time", [], (i, ns) => `${MIDNIGHT + 7200 * i} ${ns}`, {}],
    ["times of day, through midnight", [], (i, ns) => `${hh(i)}:00:00 ${ns}`, {}],
    ["Julian dates", [], (i, ns) => `${(2_461_045.5 + i / 12).toFixed(9)} ${ns}`, {}],
    ["elapsed hours", ["t (h),x"], (i, ns) => `${2 * i},${ns}`, {}],
    ["elapsed minutes, by option", [], (i, ns) => `${120 * i} ${ns}`, { timeUnit: "min" }],
    ["sample numbers", [], (i, ns) => `${i + 1} ${ns}`, { tau0S: 7200 }],
    ["chosen columns", ["a,b,c"], (i, ns) => `1,${ns},${7200 * i}`, { column: "B", timeColumn: "3" }],
  ])("%s", (_, header, lineOf, options) => {
    const record = read(table(header, lineOf), { unit: "ns", ...options });
    expect([inNs(record), record.tau0S, record.warnings]).toEqual([ON_GRID_NS, 7200, []]);
  });
});

describe("time tags are never silently closed up", () => {
  const tagged = (times, options) => read(`t_s x\n${times.map((time) => `${time} ${time + 1}`).join("\n")}`, options);

  test("rows out of order are sorted, and exact repeats dropped, with warnings", () => {
    const { values, warnings } = tagged([0, 10, 30, 20, 20, 50]);
    expect([...values]).toEqual([1, 11, 21, 31, Number.NaN, 51]);
    expect(warnings).toEqual([
      expect.stringMatching(/x:5 is earlier/),
      expect.stringMatching(/repeat an earlier one.*x:6/),
    ]);
  });

  test("two values for one time are refused", () => {
    expect(() => read("t_s x\n0 1\n1 2\n1 3\n2 4")).toThrow(/x:3 and x:4 give different values/);
  });

  test("a stray tag is refused, even at half a step, unless --snap moves it", () => {
    expect(() => tagged([0, 10, 20, 33, 40, 50, 60, 70])).toThrow(/x:5 is 3 s off the grid of 10 s/);
    expect(() => tagged([0, 10, 20, 25, 30, 40, 50, 60])).toThrow(/x:5 is 5 s off the grid of 10 s/);
    expect(tagged([0, 10, 20, 33, 40, 50, 60, 70], { snap: true })).toMatchObject({
      tau0S: 10,
      warnings: [expect.stringMatching(/by up to 3 s/)],
    });
    expect(() => tagged([0, 10, 12, 20], { snap: true, tau0S: 10 })).toThrow(/x:3 and x:4 fall on the same step/);
  });

  test("a logger's jitter is reported, and the step is still found across a long gap", () => {
    const times = Array.from({ length: 300 }, (_, i) => (i < 150 ? i : i + 5000) + 0.02 * Math.sin(i));
    const { tau0S, values, warnings } = tagged(times);
    expect([tau0S, values.length, warnings]).toEqual([1, 5300, [expect.stringMatching(/moved onto the grid of 1 s/)]]);
  });

  test("a record that is mostly gaps keeps its step", () => {
    expect(tagged([0, 2, 6, 8, 14, 20, 22, 28, 32, 34, 44]).tau0S).toBe(2);
  });

  test.each([
    [1, (i) => (61045 + i / 86_400).toFixed(5)],
    [0.1, (i) => (61045 + i / 864_000).toFixed(9)],
    [0.25, (i) => new Date(MIDNIGHT * 1000 - 20_000 + 250 * i).toISOString()],
    [1, (i) => iso(MIDNIGHT - 100 + i).replace("Z", "+05:30")],
  ])("a step of %f s survives the tags' rounding, and midnight", (tau0S, tagOf) => {
    const record = read(Array.from({ length: 400 }, (_, i) => `${tagOf(i)} ${i + 1}`).join("\n"));
    expect([record.tau0S, record.warnings]).toEqual([tau0S, []]);
    expect([...record.values]).toEqual(Array.from({ length: 400 }, (_, i) => i + 1));
  });

  test("a mistyped year is refused before it costs memory", () => {
    const text = ["00", "01", "02", "03"].map((second) => `2026-01-05T00:00:${second}Z 1\n`).join("");
    expect(() => read(`${text}2062-01-05T00:00:04Z 1`)).toThrow(/From x:1 to x:5 there are over/);
  });
});

describe("values", () => {
  test("nan, an empty cell and a given marker are gaps", () => {
    expect([...read("1\nNaN\n3\n-999\n5", { gapValue: -999 }).values]).toEqual([1, Number.NaN, 3, Number.NaN, 5]);
    expect([...read("mjd,x\n61045,1\n61046,\n61047,NA\n61048,4").values]).toEqual([1, Number.NaN, Number.NaN, 4]);
  });

  test("what may be misread gets a warning", () => {
    expect(read("10.11\n10.12\n0\n10.14").warnings).toEqual([expect.stringMatching(/--gap-value 0/)]);
    expect(read("0.02\n-0.01\n0\n0.01").warnings).toEqual([]);
    expect(read("61045.5 1 7\n61046.5 2 8").warnings).toEqual([expect.stringMatching(/column 2 is one of 2/)]);
    expect(read("day-one 1\nday-two 2\nday-six 6").warnings).toEqual([
      expect.stringMatching(/no column looks like time/),
    ]);
    expect(read("mjd,x (0.1 ns)\n61045,1\n61046,2").warnings).toEqual([
      expect.stringMatching(/"0.1 ns" .* no unit of time/),
    ]);
    expect(read("60000 1\n60001 2", { tau0S: 1 }).warnings).toEqual([expect.stringMatching(/check --tau0/)]);
    expect(read("frequency\n1e-12\n2e-12").warnings).toEqual([expect.stringMatching(/--frequency/)]);
    expect(read("10000000.1\n10000000.2", { frequency: true }).warnings).toEqual([expect.stringMatching(/--nominal/)]);
  });

  test("hertz become fractional frequency", () => {
    expect([...read("10000000.5\n9999999.75", { nominalHz: 1e7 }).values]).toEqual([5e-8, -2.5e-8]);
  });

  test.each([
    ["1\n2\n3x\n4", {}, /x:3 "3x" is not a number/],
    ["03/04/2026 1\n04/04/2026 2", {}, /x:1 .* order of day and month/],
    ["1\n+9.91E+37\n3", {}, /x:2 .* --gap-value 9.91e\+37/],
    ["# nothing\n", {}, /no rows of numbers/],
    ["mjd,x\n61045,1", { column: "y" }, /column 1 \(mjd\), column 2 \(x\)/],
    ["x_ns\n1\n2", { frequency: true }, /has a unit of time/],
  ])("%j is refused", (text, options, message) => {
    expect(() => read(text, options)).toThrow(message);
  });
});

describe("a phase file", () => {
  const phaseS = [Number.NaN, 0, 1.25e-9, Number.NaN, 0, 0.1 + 0.2];
  const textFor = (reader) => phaseFileText(phaseS, { tau0S: 7200, title: "a\n1", reader });

  test("marks gaps as each program expects", () => {
    const numbers = (reader) =>
      textFor(reader)
        .trim()
        .split("\n")
        .filter((line) => !line.startsWith("#"));
    expect(numbers("stable32")).toEqual(["1e-99", "1.25e-9", "0", "1e-99", "3.0000000000000004e-1"]);
    expect(numbers("allantools")).toEqual(["0e+0", "1.25e-9", "nan", "0e+0", "3.0000000000000004e-1"]);
  });

  test.each(["stable32", "allantools"])("for %s is read back with its step and its gaps", (reader) => {
    const { tau0S, values } = read(textFor(reader));
    expect([tau0S, Array.from(values, (value) => (value === 1e-99 ? 0 : value))]).toEqual([7200, phaseS.slice(1)]);
  });
});

describe("our own clock differences", () => {
  const titles = "mjd,sod,clock_difference_ns,calibration_ns,outcome\n";

  test("leave a flagged value out, and warn of a new calibration", () => {
    const rows = ["0,29.2,16.9,good", "60,12.3,0,flagged", "120,29.3,16.9,good", "180,,,missed", "240,29.8,17.5,good"];
    const record = read(titles + rows.map((row) => `61045,${row}\n`).join(""));
    expect(inNs(record)).toEqual([29.2, Number.NaN, 29.3, Number.NaN, 29.8]);
    expect(record.warnings).toEqual([
      expect.stringMatching(/^1 of .* flagged/),
      expect.stringMatching(/^x:6 .* calibration/),
    ]);
  });

  test("are refused when they mix pairs", () => {
    const text = "mjd sttime clock_difference_ns local remote\n61045 000100 11.2 A01 B01\n61045 000500 3.1 A01 C01\n";
    expect(() => read(text)).toThrow(/x:3 is of another station or pair/);
    expect(() => read("station,mjd,x\nOP,61045.1,1\nPTB,61045.2,2\n")).toThrow(/x:3 is of another station/);
  });
});

test("a zero among a few coarse values is suspected of being a gap, unless they pass through zero", () => {
  expect(read("1.0\n0\n1.2\n1.1\n1.3\n1.25\n").warnings).toEqual([expect.stringMatching(/--gap-value 0/)]);
  expect(read("-0.2\n0\n0.1\n0.3\n0.2\n").warnings).toEqual([]);
});

test("rows that break the first one's plain layout are still read", () => {
  const record = read('t,x_ns\n0,1.5\n1, 2.5 \n# a remark\n2,nan\n\n3,"4.5"\n4,5.5');
  expect(inNs(record)).toEqual([1.5, 2.5, Number.NaN, 4.5, 5.5]);
});
