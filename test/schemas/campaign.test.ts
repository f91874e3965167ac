import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { goldChips } from "../../dsp/codes.js";
import { loadCampaign } from "../../runner/load.js";
import { BASE, testCampaign } from "../support/campaign.js";
import { scratchDir } from "../support/scratch.js";

const DEMO = readFileSync("campaigns/demo.yaml", "utf8");
const dir = scratchDir();

function load(content: string | Uint8Array) {
  writeFileSync(join(dir, "c.yaml"), content);
  return loadCampaign(join(dir, "c.yaml"));
}

function faultsOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error.faults) return error.faults;
    throw error;
  }
  return [];
}

const east = (settings) => ({ stations: { EAST01: settings } });
const third = { stations: { NEW01: { ...BASE.stations.WEST01, prn: 3 } } };
const twoPairs = (offset) => ({ ...third, pairs: [...BASE.pairs, { stations: ["NEW01", "EAST01"], offset }] });
const calibration = { id: 1, type: "GPS", mjd: 60000, value: "1 ns", uncertainty: "1 ns" };

describe("a campaign", () => {
  it("resolves to SI units, with the standard cycle as its default", () => {
    const campaign = testCampaign({
      satellite: { longitude: "190 E" },
      schedule: { every: undefined, lock_time: undefined, track: undefined },
      pairs: [{ ...BASE.pairs[0], slot: 2 }],
    });
    expect(campaign.signal).toEqual({
      carriersHz: [66_880_000, 87_120_000],
      chipRateHz: 204_600,
      generatorRateHz: 204_600_000,
      filter: { cutoffHz: 100_000, taps: 16385 },
    });
    expect(campaign.schedule).toMatchObject({
      startUnixS: Date.UTC(2026, 0, 5) / 1000,
      everyS: 7200,
      lockTimeS: 60,
      trackS: 120,
    });
    expect(campaign.pairs[0].offsetS).toBe(360);
    expect(campaign.satellite.longitudeDeg).toBe(-170);
  });

  it("reports every fault at once, each with its line, column and remedy", () => {
    const text = DEMO.replace("66.88 MHz", "66.8801 MHz")
      .replace("35.71 N", "35.71 E")
      .replace("prn: 2", "prn: 1")
      .replace("lock_time", "locktime");
    const place = (needle, offset = 0) => {
      const before = text.slice(0, text.lastIndexOf(needle) + offset).split("\n");
      return { line: before.length, column: before.at(-1).length + 1 };
    };
    expect(faultsOf(() => load(text))).toMatchObject([
      {
        ...place("66.8801"),
        path: "signal.carriers[0]",
        message: "66.8801 MHz makes 334400.5 cycles in a 5 ms code period.",
        remedy: expect.stringContaining("66.88 MHz or 66.8802 MHz"),
      },
      { ...place("35.71 E"), remedy: "Use N or S." },
      { ...place("prn: 1", 5), message: "WEST01 has the same code as EAST01." },
      { ...place("locktime"), remedy: "Did you mean lock_time?" },
    ]);
  });

  it.each([
    [
      "periods that do not fill a second",
      { signal: { chip_rate: "200 kcps" } },
      /195.5034 periods.*\n.*199.485 kcps or 200.508 kcps/,
    ],
    ["too little memory", { signal: { chip_rate: "102.3 kcps" } }, /takes 2046000 samples.*limited to 1024000/],
    ["a band on 0 Hz", { signal: { carriers: ["64.05 MHz", "87.12 MHz"] } }, /lands on 50 kHz.*touches 0 Hz/],
    ["a band on fs/2", { signal: { carriers: ["67.95 MHz", "87.12 MHz"] } }, /touches half the sample rate/],
    [
      "aliases that overlap",
      { signal: { carriers: ["66 MHz", "86.1 MHz"] } },
      /land on 2 MHz and 1.9 MHz, and overlap/,
    ],
    [
      "a band outside the passbands",
      east({ sampler: { rate: "64 Msps", decimation: 8, filter: { taps: 64, passbands: [["2 MHz", "4 MHz"]] } } }),
      /23.12 MHz, outside every passband/,
    ],
    [
      "a rate that splits a period",
      east({ sampler: { rate: "8.0001 Msps" } }),
      /holds 40000.5.\n {2}Record at a multiple of 200 Hz/,
    ],
    [
      "too few periods for the receiver",
      { signal: { chip_rate: "10.23 kcps" } },
      /10 code periods, and the receiver needs 20/,
    ],
    ["bits that cannot be simulated", east({ sampler: { bits: 32 } }), /no samples of 32 bits/],
    ["a mistyped year", { schedule: { start: "2206-01-05" } }, /Check the year/],
    [
      "a sampler's fault beside bands that overlap",
      { signal: { carriers: ["66.88 MHz", "66.9 MHz"] }, ...east({ sampler: { decimation: 3 } }) },
      /bands overlap.*divides the rate/s,
    ],
    ["even taps", { signal: { filter: { taps: 16384 } } }, /Use 16385/],
    ["PRN 34 with 37", { stations: { EAST01: { prn: 34 }, WEST01: { prn: 37 } } }, /same code/],
    ["no code", east({ prn: undefined }), /exactly one code/],
    ["a station in two slots at once", twoPairs("65 s"), /EAST01 is booked twice/],
    ["the same round the cycle", twoPairs("7199 s"), /EAST01 is booked twice/],
    ["a cycle shorter than a session", { schedule: { every: "1 min" } }, /booked twice/],
    [
      "an unknown station",
      { pairs: [{ stations: ["EAST01", "WEST1"] }] },
      /no station WEST1.\n {2}Did you mean WEST01\?/,
    ],
    ["an unknown clock", { simulation: { clocks: { EAST: {} } } }, /no station EAST\./],
    [
      "a mistyped calibration",
      { pairs: [{ ...BASE.pairs[0], calibraton: calibration }] },
      /Did you mean calibration\?/,
    ],
    ["a delay without its unit", east({ reference_delay: 737.1 }), /A number without a unit is in s/],
    ["an empty value", east({ reference_delay: null }), /value is missing/],
    [
      "two calibrations at once",
      { pairs: [{ ...BASE.pairs[0], calibration: [calibration, { ...calibration, id: 2 }] }] },
      /same time as calibration 1/,
    ],
    ["a wrong hemisphere", { satellite: { longitude: "20 W" } }, /below this station's horizon/],
    ["an id that is a path", { stations: { "../x": BASE.stations.EAST01 } }, /four letters and two digits/],
    ["a start off the second", { schedule: { start: "2026-01-05T00:00:00.5Z" } }, /whole second/],
    ["a missing file", east({ weather_log: "absent.csv" }), /weather_log: Cannot read .*absent.csv/],
    ["too many taps", { signal: { filter: { taps: 10_000_001 } } }, /at most 262145/],
    ["too many sessions", { schedule: { duration: "30000 d", every: "2 min" } }, /limit is 1000000/],
  ])("refuses %s", (_, overrides, message) => expect(() => testCampaign(overrides)).toThrow(message));

  it("allows slots back to back", () => expect(testCampaign(twoPairs("66 s")).pairs).toHaveLength(2));

  it("takes chips from a file, and knows a shifted negative for the same code", () => {
    const bits = (prn) => Array.from(goldChips(prn), (chip) => (chip < 0 ? 1 : 0)).join("");
    const own = east({ prn: undefined, chips: "code.txt" });
    expect(testCampaign(own, { "code.txt": `# bits\n${bits(9)}` }).stations[0].code.chips).toEqual([...goldChips(9)]);
    const shifted = Array.from(goldChips(2), (_, k, chips = goldChips(2)) => -chips[(k + 5) % 1023]).join(" ");
    expect(() => testCampaign(own, { "code.txt": shifted })).toThrow(/same code/);
  });

  it("refuses an overlay that does not mark the second", () => {
    expect(() => testCampaign(east({ overlay: "o.txt" }), { "o.txt": "0010".repeat(50) })).toThrow(
      /after 4 of its 200 periods/,
    );
  });

  it("gives faults and no crash for any value of the wrong shape", () => {
    const paths = (value, at = []) =>
      Object.entries(typeof value === "object" ? value : {}).flatMap(([key, item]) => [
        [...at, key],
        ...paths(item, [...at, key]),
      ]);
    const withValue = (value, [key, ...rest], wrong) =>
      Object.assign(structuredClone(value), { [key]: rest.length > 0 ? withValue(value[key], rest, wrong) : wrong });
    for (const path of paths(BASE)) {
      for (const wrong of [[[null]], { nonsense: null }]) {
        expect(
          faultsOf(() => load(JSON.stringify(withValue(BASE, path, wrong)))),
          path.join("."),
        ).not.toHaveLength(0);
      }
    }
  });
});

describe("YAML as people save it", () => {
  const expected = load(DEMO).campaign;
  it.each([
    ["one tab among spaces", DEMO.replace("  chip_rate", "\tchip_rate")],
    ["no-break spaces", DEMO.replaceAll(": ", ":\u00a0")],
    ["UTF-16 with CRLF", Buffer.from(`\ufeff${DEMO.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["tabs as indents", DEMO.replace(/^(?: {2})+/gm, (spaces) => "\t".repeat(spaces.length / 2))],
    [
      "a Windows code page",
      Buffer.from(DEMO.replace("12.345 ns", "0.012345 µs").replace("35.71 N", "35.71° N"), "latin1"),
    ],
    [
      "other spellings",
      DEMO.replace("204.6 kcps", "204,6kcps")
        .replace("8 Msps", "8e6")
        .replace("1.0e-15", "1.0D-15")
        .replace("2026-01-05T00:00:00Z", "61045")
        .replace("prn: 1", 'prn: "1"'),
    ],
    [
      "anchors and merges",
      DEMO.replace("EAST01:\n", "EAST01: &east\n").replace(/prn: 2\n.*\n.*\n/, "prn: 2\n    <<: *east\n"),
    ],
  ])("%s", (_, content) => expect(load(content).campaign).toEqual(expected));

  it("counts blank lines that end in a bare CR", () => expect(() => load("a: 1\r\r\ra: 2")).toThrow(/c.yaml:4:1 /));

  it("keeps a name that looks like a number", () =>
    expect(load(DEMO.replace("name: demo", "name: 1.10")).campaign.name).toBe("1.10"));

  it("warns where a code page could change a name", () => {
    expect(load(Buffer.from(DEMO.replace("name: demo", "name: Zürich"), "latin1")).warnings).toEqual([
      expect.stringContaining("windows-1252"),
    ]);
  });

  it("points into the anchor for a fault that came by a merge", () => {
    const faults = faultsOf(() =>
      load(`x-common: &common\n  modem: [a]\n${DEMO.replace("prn: 1", "prn: 1\n    <<: *common")}`),
    );
    expect(faults).toMatchObject([{ line: 2, path: "stations.EAST01.modem" }]);
  });

  const laughs = Array.from({ length: 12 }, (_, k) => `x-${k + 1}: &a${k + 1} [${`*a${k}, `.repeat(9)}]`).join("\n");
  it.each([
    ["an empty file", "", /not a campaign/],
    ["a repeated key", `${DEMO}name: again\n`, /unique/],
    ["a tab that could mean two things", "a:\n  b:\n\tc: 1", /Indent with spaces/],
    ["an alias without anchor", "a: *b", /No anchor &b/],
    ["an alias that holds itself", "a: &a [*a]", /limit/],
    ["aliases that multiply", `x-0: &a0 1\n${laughs}`, /limit of 200000 values/],
    ["too many aliases", `a: &a 1\nb: [${"*a, ".repeat(1001)}]`, /limit of 1000/],
    ["too many keys", Array.from({ length: 1001 }, (_, k) => `k${k}: 1`).join("\n"), /section than the limit of 1000/],
    ["deep nesting", `a: ${"[".repeat(40)}${"]".repeat(40)}`, /32 levels/],
    ["very deep nesting", `a: ${"[".repeat(20_000)}${"]".repeat(20_000)}`, /32 levels/],
    ["a huge file", `# ${"x".repeat(2 ** 20)}`, /limit of 1 MiB/],
  ])("refuses %s", (_, content, message) => expect(() => load(content)).toThrow(message));
});
