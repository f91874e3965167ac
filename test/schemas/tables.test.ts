import { describe, expect, it } from "vitest";
import { readSigns } from "../../schemas/campaign/signs.js";
import { readDelayLog, readEphemeris, readWeatherLog } from "../../schemas/campaign/tables.js";
import { splitTable } from "../../schemas/table.js";
import { testCampaign } from "../support/campaign.js";

const MIDNIGHT_S = Date.UTC(2026, 0, 5) / 1000;
const WEATHER =
  "utc,temperature_c,humidity_percent,pressure_hpa\n2026-01-05T00:00:00Z,-3.125,71,1018.5\n2026-01-05T06:00:00Z,4.5,,1017\n";

const retimed = (titles, first, second) =>
  WEATHER.replace("utc", titles).replace("2026-01-05T00:00:00Z", first).replace("2026-01-05T06:00:00Z", second);

describe("a weather log", () => {
  const semicolons = WEATHER.replaceAll(",", ";").replaceAll(".", ",");
  it.each([
    ["plain", WEATHER],
    [
      "with a title and blank lines",
      `Roof station, 2026\nExported,2026-01-06\n\n${WEATHER.replaceAll("\n", "\n\n")},,,\n`,
    ],
    ["with semicolons and decimal commas", `sep=;\n${semicolons}`],
    ["with tabs", WEATHER.replaceAll(",", "\t")],
    ["quoted, with decimal commas", semicolons.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ",")],
    ["in aligned columns", WEATHER.replace(",,", ",NaN,").replaceAll(",", "   ").replaceAll("T0", " 0")],
    [
      "with MJDs and D exponents",
      WEATHER.replace("utc", "MJD")
        .replace("2026-01-05T00:00:00Z", "61045")
        .replace("2026-01-05T06:00:00Z", "61045.25")
        .replace("4.5", "0.45D+01"),
    ],
    ["with units in brackets", WEATHER.replace(/.*/, "UTC,Temperature (°C),Humidity (%),Pressure [hPa]")],
    ["with a row of units", WEATHER.replace(/.*/, "time,temperature,humidity_percent,pressure\n,°C,%,hPa")],
    ["with a date and a time", WEATHER.replace("utc", "Date,Time").replaceAll("T0", ",0")],
    [
      "the same between spaces",
      WEATHER.replace("utc", "date time")
        .replace(",,", ",NaN,")
        .replace(/,|T(?=0)/g, " "),
    ],
    ["with an MJD and its second", retimed("mjd,sod", "61045,0", "61045,21600")],
    ["with an MJD and STTIME", retimed("MJD,STTIME", "61045,0", "61045,060000")],
    ["with both an MJD and UTC", retimed("mjd,utc", "61045,2026-01-05", "61045.25,2026-01-05 06:00")],
    ["joined to itself", WEATHER + WEATHER],
  ])("%s", (_, text) => {
    expect(readWeatherLog(text, "w.csv")).toEqual([
      { unixS: MIDNIGHT_S, temperatureC: -3.125, humidityPercent: 71, pressureHpa: 1018.5 },
      { unixS: MIDNIGHT_S + 21_600, temperatureC: 4.5, pressureHpa: 1017 },
    ]);
  });

  it.each([
    [
      "a date that depends on the country",
      WEATHER.replace("2026-01-05T06:00:00Z", "03/04/2026"),
      /w.csv:3 .*ambiguous/,
    ],
    ["a damaged first row", WEATHER.replace("2026-01-05T00", "2026-0x-05T00"), /w.csv:2/],
    ["decimal commas among commas", WEATHER.replace("4.5", "4,5"), /w.csv:3 The row has 5 cells/],
    ["a spreadsheet's day number", WEATHER.replace("2026-01-05T06:00:00Z", "46027.25"), /day number or an MJD/],
    ["kelvin", WEATHER.replace("4.5", "277.6"), /out of range for temperature_c/],
    ["two values for one time", WEATHER.replace("T06", "T00"), /two different rows/],
    ["a unit that is unknown", WEATHER.replace("temperature_c", "temperature_f"), /unit of column temperature_f/],
    ["an hour of its own", retimed("date,hour", "2026-01-05,0", "2026-01-06,6"), /column hour is not read/],
    ["two times of day", retimed("mjd,sod", "61045,0", "61045.25,21600"), /w.csv:3 .*not a whole day/],
    ["days that disagree", retimed("mjd,utc", "61045,2026-01-05", "61045,2026-01-07"), /w.csv:3 .*disagree/],
    ["no header", WEATHER.replace(/.*\n/, ""), /Add a header/],
  ])("refuses %s", (_, text, message) => expect(() => readWeatherLog(text, "w.csv")).toThrow(message));
});

describe("other tables", () => {
  it("REFDELAY takes its unit from the header, and needs one", () => {
    expect(readDelayLog("utc,refdelay_ns,uncertainty_ps\n2026-01-05,737.133,12", "r")).toEqual([
      { unixS: MIDNIGHT_S, delayS: 737.133e-9, uncertaintyS: 12e-12 },
    ]);
    expect(() => readDelayLog("utc,refdelay\n2026-01-05,737.133", "r")).toThrow(/no column refdelay_ns/);
  });

  // Time that grew with the square of these lengths would pass the test's time-out by far.
  it("very long lines are read or refused", () => {
    const spaces = " ".repeat(1e6);
    expect(readDelayLog(`utc refdelay_ns\n2026-01-05${spaces}06:00 3`, "r")[0].unixS).toBe(MIDNIGHT_S + 21_600);
    expect(() => readDelayLog(`utc,refdelay_ns\n2026-01-05 06:00${spaces}x,3`, "r")).toThrow(/not a date/);
    expect(() => readDelayLog(`utc;refdelay_ns\n2026-01-05;1,${".000".repeat(3e5)}`, "r")).toThrow(/not a number/);
  });

  it("an ephemeris may be in km, and must be Earth-fixed", () => {
    const text = "utc,x_km,y_km,z_km\n2026-01-05T01:00Z,-41753.7,5868.1,1\n2026-01-05T00:00Z,-41753.6,5868.1,0\n";
    expect(readEphemeris(text, "e")[0]).toEqual({ unixS: MIDNIGHT_S, xM: -41_753_600, yM: 5_868_100, zM: 0 });
    const inertial = text.replace("-41753.7,5868.1", "-41849.7,-5138.5");
    expect(() => testCampaign({ satellite: { ephemeris: "e.csv" } }, { "e.csv": inertial })).toThrow(/Earth-fixed/);
  });

  it("signs come as bits or as signs, never mixed", () => {
    for (const text of ["0110", "0,1\n1,0", "1 -1 -1 +1", "+--+"]) expect(readSigns(text, "s")).toEqual([1, -1, -1, 1]);
    expect(() => readSigns("0 -1", "s")).toThrow(/mixes/);
    expect(() => readSigns("01\n02", "s")).toThrow(/s:2/);
  });

  it("one comma on every line is a decimal mark, unless it could part a time from a value", () => {
    expect(splitTable("0,5\n0,25\n", "t")).toMatchObject({
      rows: [{ cells: ["0,5"] }, { cells: ["0,25"] }],
      decimalComma: true,
    });
    expect(() => splitTable("61045,5\n61046,25\n", "t")).toThrow(/two columns or one number/);
    expect(splitTable("mjd,value\n61045,5\n61046,25\n", "t").rows[0].cells).toEqual(["61045", "5"]);
  });
});
