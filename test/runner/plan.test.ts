import { describe, expect, it } from "vitest";
import { cautionsOf } from "../../runner/cautions.js";
import { intentOf } from "../../runner/coordinator/intent.js";
import { diskNeeds } from "../../runner/disk-needs.js";
import { planCampaign } from "../../runner/plan.js";
import { plannedSessions } from "../../runner/schedule.js";
import { testCampaign } from "../support/campaign.js";
import { scratchDir } from "../support/scratch.js";

const both = (east, west = east) => ({ stations: { EAST01: east, WEST01: west } });
const scpi = (resource) => ({ generator: { driver: "scpi", profile: "keysight-33600a", amplitude: 0.1, resource } });
const files = (path, channel = undefined) => ({ sampler: { driver: "files", path, channel } });
const ephemeris = (from, until) => ({ "e.csv": `utc,x_km,y_km,z_km\n${from},-41753,5868,0\n${until},-41753,5868,0` });

describe("a valid campaign", () => {
  const cautions = (overrides, referred = {}) => [...cautionsOf(testCampaign(overrides, referred))].join("\n");

  it.each([
    [{ schedule: { track: "2 s" } }, /gives no clock difference/],
    [both({ sampler: undefined }), /measures nothing/],
    [both(scpi("USB0::0x0957::0x5707::INSTR"), scpi("usb::2391::22279::instr")), /both name the generator/],
    [both(files("rec/{start}"), files("./rec/{start}")), /both name the recordings/],
    [{ schedule: { track: "3 s" } }, /^$/],
    [both(files("{station}-{start}")), /^$/],
    [both(files("{start}", 0), files("{start}", 1)), /^$/],
  ])("is warned of what would spoil its run (%#)", (overrides, said) => expect(cautions(overrides)).toMatch(said));

  it("is warned of tracks outside the ephemeris", () => {
    const said = (from, until) => cautions({ satellite: { ephemeris: "e.csv" } }, ephemeris(from, until));
    expect(said("2026-01-05 00:01:00", "2026-01-05 02:01:06")).toBe("");
    expect(said("2026-01-05 00:01:01", "2026-01-05 02:01:05")).toMatch(/begins after.*\nFrom 20260105T020100Z/);
  });

  it("is not run on one host if two stations would read the same recordings", () => {
    const revision = { campaign: testCampaign(both(files("{start}"))) };
    expect(() => intentOf(scratchDir(), revision, {}, 0)).toThrow(/one host cannot serve both/);
    expect(intentOf(scratchDir(), revision, { station: "EAST01" }, 0).remaining).toBe(2);
  });
});

describe("a plan", () => {
  // On the simulator the flag sets in at about 56.5, 58.5 and 63.5 dBHz.
  it.each([
    [1, 53.1, false],
    [1, 57, true],
    [2, 55, false],
    [2, 61, true],
    [4, 63.5, true],
    [8, 75, false],
  ])("for %i bits at %f dBHz warns of distortion: %s", (bits, cn0Dbhz, warned) => {
    const { warnings } = planCampaign(testCampaign({ stations: { EAST01: { sampler: { bits } } } }), cn0Dbhz);
    expect(warnings).toEqual(warned ? [expect.stringMatching(/^EAST01.*distorted/)] : []);
  });

  it("warns of few bits without cancelling", () => {
    const campaign = testCampaign({ ...both({ sampler: { bits: 2 } }), receiver: { cancel: false } });
    expect(planCampaign(campaign, 50).warnings[0]).toMatch(/neither removed nor flagged/);
  });

  it("counts the sessions in hand, the kept ones and an instrument's copy", () => {
    const needs = (overrides, threads) => {
      const campaign = testCampaign({ schedule: { duration: "1 d", track: "9 s" }, ...overrides });
      return diskNeeds(campaign, campaign.stations, plannedSessions(campaign), threads).peakBytes;
    };
    expect([needs({}, 2), needs({}, 8), needs({ operation: { keep: "all" } }, 2)]).toEqual([320e6, 800e6, 1920e6]);
    const sampler = { driver: "command", capture: ["x", "{output}"], rate: 8e6, format: "ri16_le", channel_count: 4 };
    const real = both({ sampler }, { sampler: undefined });
    const oneBytes = 10 * 8e6 * 2 * 4;
    expect([needs({ ...real, operation: { keep: "flagged" } }, 8), needs(real, 8)]).toEqual([
      2 * oneBytes,
      14 * oneBytes,
    ]);
  });
});
