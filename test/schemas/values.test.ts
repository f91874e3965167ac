import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../schemas/errors.js";
import { parseNumber } from "../../schemas/numbers.js";
import { decode, decodeText, readBytes } from "../../schemas/text.js";
import { compactOf, leapSecondsBetween, mjdOf, parseInstant } from "../../schemas/time.js";
import { parseQuantity } from "../../schemas/units.js";

describe("text", () => {
  const text = "delay: 5 µs\nangle: 30°\n";
  const utf16 = Buffer.from(text, "utf16le");
  it.each([
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE with a mark", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16LE without one", utf16],
    ["UTF-16BE", Buffer.from(utf16).swap16()],
    ["Windows-1252", Buffer.from(text, "latin1")],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
    ["Ctrl-Z", Buffer.from(`${text}\x1a`)],
    ["gzip", gzipSync(text)],
  ])("reads the same with %s", (_, bytes) => expect(decodeText(bytes, "f")).toBe(text));

  it.each([
    ["Shift JIS", [0x81, 0x8b]],
    ["GBK", [0xa1, 0xe3]],
    ["Korean", [0xa1, 0xc6]],
    ["UTF-8 with a stray byte", [0xc2, 0xb0, 0x20, 0xe9]],
  ])("finds the degree sign of %s", (_, sign) =>
    expect(decodeText(Buffer.from([0x33, 0x35, ...sign]), "f")).toMatch(/^35°/),
  );

  it("refuses what is not text, damaged or too large", () => {
    expect(() => decodeText(Buffer.from("PK\x03\x04\0\0\0\0"), "a.xlsx")).toThrow(
      /a.xlsx is not a text file.*save it as CSV/,
    );
    expect(() => decodeText(gzipSync(text).subarray(0, 20), "a.gz")).toThrow(/damaged gzip/);
    expect(() => decode(gzipSync(Buffer.alloc(2 ** 21, 32)), "a.gz", 2 ** 20)).toThrow(/limit of 1 MiB/);
    expect(() => readBytes(process.execPath, 2 ** 20)).toThrow(/limit of 1 MiB/);
    expect(() => readBytes("absent.txt")).toThrow("Cannot read absent.txt: there is no such file.");
  });
});

describe("numbers", () => {
  it.each([
    ["1e6", 1e6],
    ["1.5D-03", 0.0015],
    ["−2,5", -2.5],
    ["0,253", 0.253],
    ["1,023,000", 1_023_000],
    ["1.023,5", 1023.5],
    ["1 023 000", 1_023_000],
  ])("%s", (text, value) => expect(parseNumber(text)).toBe(value));

  it("1,023 needs the file's decimal mark", () => {
    expect(() => parseNumber("1,023")).toThrow(/ambiguous: it may mean 1023 or 1.023/);
    expect(parseNumber("1,023", { decimalComma: true })).toBe(1.023);
    expect(() => parseNumber("1.023", { decimalComma: true })).toThrow(/ambiguous/);
  });

  it.each(["", " ", "0x10", "Infinity", "1e999", "1.2.3", "12 34", "1,2,3"])("refuses %j", (text) => {
    expect(() => parseNumber(text)).toThrow(InputError);
  });
});

describe("quantities", () => {
  it.each([
    ["66.88 MHz", "frequency", 66_880_000],
    ["66,88MHz", "frequency", 66_880_000],
    ["100 KHz", "frequency", 100_000],
    ["8e6", "rate", 8e6],
    ["204.6kcps", "rate", 204_600],
    ["8 MS/s", "rate", 8e6],
    ["5 µs", "time", 5e-6],
    ["5μs", "time", 5e-6],
    ["5\u00a0us", "time", 5e-6],
    ["3d", "time", 259_200],
    ["1.1 h", "time", 3960],
    ["1D-9 s", "time", 1e-9],
    ["53.1 dB-Hz", "cn0", 53.1],
    ["2 GiB", "bytes", 2 ** 31],
    ["172 E", "longitude", 172],
    ["W 006 12 00.000", "longitude", -6.2],
    ["35°42′36″ S", "latitude", -35.71],
    ["35d42m36s", "latitude", 35.71],
    ["-0:30:00", "latitude", -0.5],
    ["35,710 N", "latitude", 35.71],
  ])("%s", (text, kind, value) => expect(parseQuantity(text, kind) / value).toBeCloseTo(1, 14));

  it.each([
    ["66.88 mHz", "frequency", /m is milli and M is mega. Write MHz/],
    ["5 Ms", "time", /Write ms/],
    ["5 m", "time", /not a unit that fits/],
    ["5 constructor", "time", /not a unit that fits/],
    ["1,023 kcps", "rate", /ambiguous/],
    ["-77 W", "longitude", /both a minus sign and a hemisphere/],
    ["35 E", "latitude", /N or S/],
    ["35 61 0 N", "latitude", /under 60/],
    ['35° 36" N', "latitude", /seconds but no minutes/],
  ])("refuses %s", (text, kind, message) => expect(() => parseQuantity(text, kind)).toThrow(message));
});

describe("dates", () => {
  const unixS = Date.UTC(2026, 0, 5, 0, 1, 0) / 1000;
  it.each([
    "2026-01-05T00:01:00Z",
    "2026-01-05 00:01",
    "2026-01-05 00:01:00 UTC",
    "2026-01-05T09:01:00+09:00",
    "2026-01-04T18:31:00-0530",
    "20260105T000100Z",
    "05.01.2026 0:01:00",
    "Jan 5, 2026 12:01 AM",
    "61045.000694",
    "MJD 61045,00069444",
  ])("%s", (text) => expect(parseInstant(text)).toEqual({ unixS, fractionS: 0 }));

  it("keeps decimals that a Date would lose", () => {
    expect(parseInstant("2026-01-05T00:01:00.000000123456Z")).toEqual({ unixS, fractionS: 1.23456e-7 });
  });

  it.each([
    ["03/04/2026", /order of day and month/],
    ["2026-02-30", /not a date in the calendar/],
    ["2016-12-31T23:59:60Z", /leap second/],
    ["2026-01-05T25:00", /not a time of day/],
    ["2026-01-05 00:00 CET", /not a date/],
  ])("refuses %s", (text, message) => expect(() => parseInstant(text)).toThrow(message));

  it("knows MJDs and the 27 leap seconds", () => {
    expect(mjdOf(unixS)).toEqual({ mjd: 61045, sod: 60 });
    expect(compactOf(unixS)).toBe("20260105T000100Z");
    expect(leapSecondsBetween(0, unixS)).toBe(27);
    expect(leapSecondsBetween(Date.UTC(2016, 11, 31, 23, 59, 59) / 1000, Date.UTC(2017, 0, 1) / 1000)).toBe(1);
  });
});

it("any text gives a finite value or an InputError", () => {
  const noise = fc.string({ unit: fc.constantFrom(..."0123456789+-.,:eEdDTZNSmMHzs°' /"), maxLength: 14 });
  const parsers = [
    parseNumber,
    (text) => parseInstant(text).unixS,
    (text) => parseQuantity(text, "time"),
    (text) => parseQuantity(text, "latitude"),
  ];
  const holds = (text, parse) => {
    try {
      return Number.isFinite(parse(text));
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(noise, fc.constantFrom(...parsers), holds), { seed: 1, numRuns: 3000 });
});
