// The whole chain but the queue: the simulator's samples, the receiver, and the report.
import { expect, it } from "vitest";
import { simulateReception } from "../../drivers/simulator/reception.js";
import { measure } from "../../dsp/receiver/measure.js";
import { summariseTrack } from "../../reports/track.js";
import { receiverSettings } from "../../runner/receiver-settings.js";
import { sessionsOf } from "../../runner/schedule.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import { transmission } from "../drivers/simulator/support.js";
import { merge, testCampaign } from "../support/campaign.js";
import { ephemerisOf, errorsOf, largest, MOVING, PS, report, rms, runOf, swing, TRANSATLANTIC } from "./support.js";

const TIME_LIMIT_MS = 300_000;
const sampler = { rate: "1.8 Msps" };
const CHEAP = { stations: { EAST01: { sampler }, WEST01: { sampler } } };

async function measuredRun(campaign) {
  const sessions = [];
  for (const session of sessionsOf(campaign)) {
    const { stations, slotStartUnixS: fromUnixS, trackStartUnixS: startUnixS, trackS } = session;
    const onAir = stations.map((id) => transmission(campaign, id, { fromUnixS, untilUnixS: startUnixS + trackS }));
    const tracks = {};
    for (const [side, id] of stations.entries()) {
      const stream = simulateReception({
        campaign,
        station: stationOf(campaign, id),
        startUnixS,
        durationS: trackS + 1,
        onAir,
      });
      const measurement = await measure(stream, receiverSettings(campaign, id, stations[1 - side], stations));
      tracks[id] = summariseTrack({ session, station: id, measurement, firstSampleOffsetS: 0 });
    }
    sessions.push({ ...session, state: "done", tracks });
  }
  return runOf(campaign, sessions);
}

it("leaves a daily error under 2 ps on a transatlantic link with its ephemeris", {
  timeout: TIME_LIMIT_MS,
}, async () => {
  const day = merge(merge(TRANSATLANTIC, CHEAP), {
    schedule: { duration: "1 d", every: "4 h", track: "3 s" },
    simulation: { orbit: MOVING, cn0: "90 dBHz", echo: false },
  });
  const campaign = testCampaign(merge(day, { satellite: { ephemeris: "orbit.csv" } }), {
    "orbit.csv": ephemerisOf(day, 25),
  });
  const run = await measuredRun(campaign);
  const errorsS = errorsOf(campaign, (await report(run)).csv());
  expect(swing(errorsS)).toBeLessThan(2 * PS);
  expect(largest(errorsS)).toBeLessThan(2 * PS);

  const nominal = await report({ ...run, campaign: testCampaign(day) });
  expect(swing(errorsOf(campaign, nominal.csv()))).toBeGreaterThan(30 * PS);
});

it("recovers the clocks within the stated uncertainty, on one cycle", { timeout: TIME_LIMIT_MS }, async () => {
  const campaign = testCampaign(
    merge(CHEAP, {
      stations: { WEST01: { band_phase: { EAST01: 70 } } },
      schedule: { duration: "2 d", track: "4 s" },
      simulation: { stations: { EAST01: { receive_band_phase: 180 }, WEST01: { receive_band_phase: 70 } } },
    }),
  );
  const rows = (await report(await measuredRun(campaign))).csv();
  const errorsS = errorsOf(campaign, rows);
  // The undeclared 180° is half a cycle one way, and so a quarter of one in the difference.
  const constantS = Math.sign(errorsS[0]) / 20.24e6 / 4;
  const normalised = rms(errorsS.map((errorS, i) => ((errorS - constantS) * 1e9) / rows[i].uncertainty_ns));
  expect(normalised).toBeGreaterThan(0.7);
  expect(normalised).toBeLessThan(1.3);
});
