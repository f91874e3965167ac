import { expect, it } from "vitest";
import { testCampaign } from "../support/campaign.js";

const command = { driver: "command", capture: ["record", "{output}"], rate: "8 Msps" };
const files = { driver: "files", path: "{start}.bin", rate: "8 Msps" };
const generator = { driver: "command", start: ["on"], stop: ["off"] };

it.each([
  [
    { sampler: { ...command, capture: ["record", "{ouput}", "{output}"] } },
    /capture\[1\]: \{ouput\} is not a placeholder/,
  ],
  [{ sampler: { ...command, capture: ["record", "{bits}", "{output}"] } }, /\{bits\} is not a placeholder/],
  [{ sampler: { ...command, capture: ["record", "{{output}}"] } }, /not told where to write/],
  [{ sampler: { ...command, check: ["status", "{start}"] } }, /check\[1\]: \{start\} is not/],
  [{ sampler: { ...command, format: "int16" } }, /format: "int16" is not a sample type/],
  [{ sampler: { ...command, format: "ci16_le" } }, /complex, but the sampler has no center/],
  [{ sampler: { ...files, path: "{date}.bin" } }, /path: \{date\} is not a placeholder/],
  [{ sampler: { ...files, path: "{station}.bin", format: "ri8" } }, /would read one file/],
  [
    { sampler: { ...files, path: "{mjd}.bin", format: "ri8" } },
    /00:01:00Z and 2026-01-05T02:01:00Z would read one file/,
  ],
  [{ sampler: { ...files, format: "ri8", channel: 1 } }, /declared to have one channel/],
  [{ sampler: { ...files, format: "ri16_le", bits: 8 } }, /has 16 bits, not 8/],
  [{ sampler: { ...files, start_offset: 500 } }, /start after the track has ended/],
  [{ sampler: { ...files, format: "ri8", rate: undefined } }, /does not tell its rate/],
  [{ generator: { ...generator, stop: ["off", "{waveform}"] } }, /stop\[1\]: \{waveform\} is not a placeholder/],
  [{ generator: { ...generator, start: [" "] } }, /program's name is empty/],
])("finds a driver's fault when the campaign is loaded (%#)", (station, message) => {
  expect(() => testCampaign({ stations: { EAST01: station } })).toThrow(message);
});

it("allows one headerless file for a single track", () => {
  const sampler = { ...files, path: "only.bin", format: "ri8", channel_count: 2, channel: 1 };
  const campaign = testCampaign({ stations: { EAST01: { sampler } }, schedule: { duration: "2 h" } });
  expect(campaign.stations[0].sampler).toMatchObject({ path: "only.bin", channelCount: 2, channels: [1] });
});

it("refuses instruments less than 2 s between tracks, round the cycle or from one pair to the next", () => {
  const load = (EAST01, schedule, rest = {}) =>
    testCampaign({ ...rest, stations: { ...rest.stations, EAST01 }, schedule });
  const tight = { lock_time: "1 s", every: "7 s", duration: "70 s" };
  expect(() => load({ generator }, tight)).toThrow(/lock_time: The instruments of EAST01 have 1 s between/);
  const NORD01 = { lab: "NORD", position: { latitude: 40, longitude: 141 }, prn: 3 };
  const pairs = [{ stations: ["EAST01", "WEST01"] }, { stations: ["EAST01", "NORD01"], slot: 1 }];
  expect(() => load({ sampler: command }, { lock_time: "1 s" }, { stations: { NORD01 }, pairs })).toThrow("have 1 s");
  expect(() => load({ generator }, { ...tight, every: "8 s" })).not.toThrow();
  expect(() => load({ sampler: files }, tight)).not.toThrow();
});
