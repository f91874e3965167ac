import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { profileOf, readProfile } from "../../schemas/profile.js";
import { testCampaign } from "../support/campaign.js";
import { Keysight33600 } from "../support/instruments/keysight.js";
import { airSession, digestOf, socketRig, transmissionOf } from "../support/instruments/rig.js";

const KEYSIGHT = readFileSync("campaigns/profiles/keysight-33600a.yaml", "utf8");
const GENERATOR = { driver: "scpi", resource: "USB::INSTR", profile: "keysight-33600a", amplitude: "100 mV" };

function campaignWith(generator: object, files = {}, overrides = {}) {
  return testCampaign({ stations: { EAST01: { generator: { ...GENERATOR, ...generator } } }, ...overrides }, files);
}

const lineOf = (text: string) => KEYSIGHT.slice(0, KEYSIGHT.indexOf(text)).split("\n").length;

describe("a user's profile", () => {
  test.each([
    ["max_rate:", "max_rat:", "max_rat: This key is unknown.\n  Did you mean max_rate?"],
    ["SRAT {rate_hz}", "SRAT {rate}", "commands.finish[3]: {rate} is not a placeholder here. Use {channel}, {rate_hz}"],
    ["OUTP{channel} OFF", "OUTP{sequence} OFF", "commands.off[0]: {sequence} is not a placeholder here"],
    ["FORM:BORD SWAP", "FORM:BORD?", "commands.reset[4]: This is a query."],
    ["FORM:BORD SWAP", '"A\\nB"', 'commands.reset[4]: "A\\nB" does not fit.'],
    ["FORM:BORD SWAP", "{ ask: A? }", "commands.reset[4].expect: This key is missing."],
    ['"ROSC:SOUR:CURR?"', "ROSC", "commands.locked[0].ask: This has no question mark."],
    ["name: keysight-33600a", "name: Äèðî", 'name: "Äèðî" does not fit.'],
    ["zero: 0,", "zero: 8191,", "points.peak: The negative peak would wrap round."],
    ['"{name}",{count}', '"{name}",1', "sequencer.table.next: Each step would play once"],
  ])("%s written as %s is a fault at its line", (good, bad, fault) => {
    const read = () => readProfile(KEYSIGHT.replace(good, bad), "mine.yaml");
    expect(read).toThrow(`mine.yaml:${lineOf(good)}:`);
    expect(read).toThrow(fault);
  });

  test.each([
    [/ +- \{ ask: "OUTP\{channel\}\?".*\n/, "commands.off: This lacks a command or a question."],
    [",{data}", "commands.upload: No command sends the points."],
    [" {table}", "commands.sequence: The table is only half declared."],
    ["  rearm: 10 us\n", "sequencer.rearm: This key is missing."],
    [/.*/s, "mine.yaml:1:1"],
  ])("without %s it is refused", (part, fault) => {
    expect(() => readProfile(KEYSIGHT.replace(part, ""), "mine.yaml")).toThrow(fault);
  });

  test("its faults come with the campaign's, each with its file and line", () => {
    const files = { "mine.yaml": KEYSIGHT.replace("wait: after", "wait: later").replace("{rate_hz}", "{rate}") };
    expect(() => campaignWith({ profile: "mine.yaml", resource: "GPIB::1" }, files)).toThrow(
      new RegExp(
        `campaign.yaml:\\d+.*resource[^]*mine.yaml:${lineOf("wait: after")}:9[^]*mine.yaml:${lineOf("{rate_hz}")}:7`,
      ),
    );
  });

  test("reads the same in UTF-16 with CR LF", () => {
    const bytes = Buffer.from(`\ufeff${KEYSIGHT.replace("10 us", "10 µs").replaceAll("\n", "\r\n")}`, "utf16le");
    const own = campaignWith({ profile: "mine.yaml" }, { "mine.yaml": bytes }).stations[0].generator;
    expect(profileOf(own)).toEqual(profileOf(campaignWith({}).stations[0].generator));
  });

  test("drives an instrument, and uploads each time if it cannot ask what is there", async () => {
    const text = KEYSIGHT.replace("byte_order: little", "byte_order: big")
      .replace("BORD SWAP", "BORD NORM")
      .replace(/.*expect: "\{sequence\}".*\n/g, "");
    const { driver, emulator } = await socketRig(new Keysight33600(), { path: "mine.yaml", text });
    await airSession(driver, emulator, transmissionOf(2));
    expect(digestOf(await airSession(driver, emulator))).toEqual(digestOf([transmissionOf()]));
  });
});

describe("a campaign's generator", () => {
  const slower = { signal: { chip_rate: "102.3 kcps" } };

  test.each([
    [{ profile: "keysight-33600" }, {}, /profile: There is no built-in profile.*\n.*Did you mean keysight-33600a\?/],
    [{ resource: "TCPIP::awg.example::INSTR" }, {}, /:\d+:\d+ stations.EAST01.generator.resource: .*VXI-11.*\n.*5025/],
    [{ channel: 3 }, {}, /channel: keysight-33600a has no channel 3/],
    [{ setup: ["TRIG:LEV?"] }, {}, /setup\[0\]: This is a query/],
    [{}, { signal: { generator_rate: "409.2 Msps" } }, /plays at most 250 Msps, and the signal needs 409.2 Msps/],
    [{}, { signal: { chip_rate: "2.046 Mcps" } }, /holds 512 steps, and this overlay needs \d+/],
    [{}, slower, /need 6135954 points, and the generator holds 4000000/],
  ])("%o with %o is refused", (generator, overrides, fault) => {
    expect(() => campaignWith(generator, {}, overrides)).toThrow(fault);
  });

  test("may declare a memory option", () => {
    const stations = { EAST01: { generator: { ...GENERATOR, memory: 64e6 } }, WEST01: { generator: { memory: 64e6 } } };
    expect(profileOf(testCampaign({ ...slower, stations }).stations[0].generator).memory.points).toBe(64e6);
  });
});
