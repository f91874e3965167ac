import { describe, expect, it } from "vitest";
import { sessionsOf } from "../../runner/schedule.js";
import { BASE, testCampaign } from "../support/campaign.js";

const at = (iso) => Date.parse(iso) / 1000;

describe("the schedule", () => {
  it("starts a track at start + n·every + offset + lock_time, in order of time", () => {
    const campaign = testCampaign({
      stations: { NEW01: { ...BASE.stations.WEST01, prn: 3 } },
      pairs: [{ stations: ["EAST01", "WEST01"], offset: "3 min" }, { stations: ["NEW01", "EAST01"] }],
    });
    expect([...sessionsOf(campaign)].map(({ id }) => id)).toEqual([
      "20260105T000100Z-NEW01-EAST01",
      "20260105T000400Z-EAST01-WEST01",
      "20260105T020100Z-NEW01-EAST01",
      "20260105T020400Z-EAST01-WEST01",
    ]);
  });

  it("gives any window of an open-ended one", () => {
    const campaign = testCampaign({ schedule: { duration: undefined } });
    const window = { fromUnixS: at("2040-06-01T02:00:00Z"), untilUnixS: at("2040-06-01T06:00:00Z") };
    expect([...sessionsOf(campaign, window)].map((session) => session.trackStartUnixS)).toEqual([
      at("2040-06-01T02:01:00Z"),
      at("2040-06-01T04:01:00Z"),
    ]);
  });

  it("skips a session whose lock time touches an exclusion, and no other", () => {
    const exclude = [{ from: "2026-01-05T00:01:06Z", until: "2026-01-05T02:00:01Z", reason: "sun" }];
    expect([...sessionsOf(testCampaign({ schedule: { exclude } }))].map(({ skipReason }) => skipReason)).toEqual([
      undefined,
      "excluded: sun",
    ]);
  });

  it("skips a track across 23:59:60, but not one across an ordinary midnight", () => {
    const schedule = { start: "2016-12-30T23:58:00Z", duration: "2 d", every: "1 d", track: "120 s" };
    expect([...sessionsOf(testCampaign({ schedule }))].map(({ skipReason }) => skipReason)).toEqual([
      undefined,
      "it spans a leap second",
    ]);
  });
});
