import { linkOf } from "../../../drivers/simulator/link.js";
import { simulateReception } from "../../../drivers/simulator/reception.js";
import { measure } from "../../../dsp/receiver/measure.js";
import { receiverSettings } from "../../../runner/receiver-settings.js";
import { stationOf } from "../../../schemas/campaign/lookup.js";
import { transmission } from "../../drivers/simulator/support.js";
import { merge, testCampaign } from "../../support/campaign.js";

/** Seconds from the schedule's start to the first sample. Faults are timed from the schedule's start. */
export const AT_S = 60;
export const CYCLE_S = 1 / 20.24e6;
export const BOTH = ["WEST01", "EAST01"];
export const PAPER_CARRIERS = { carriers: ["66.13 MHz", "86.13 MHz"] };

export function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value * value)));

/** Amagai and Gotoh, eq. 25, for one second. */
export const boundS = (cn0Dbhz, separationHz = 20.24e6) => 1 / (2 * Math.PI * separationHz * 10 ** (cn0Dbhz / 20));

/** What EAST01 records of WEST01, by default at 1.8 Msps, which is the cheapest rate for the usual carriers. */
export function simulate(link) {
  const { seconds = 5, signal, simulation, faults, onAir = ["WEST01"], listed = onAir, times = {} } = link;
  const sampler = { rate: "1.8 Msps", ...link.sampler };
  const overrides = {
    signal: signal ?? {},
    stations: merge({ EAST01: { sampler }, WEST01: { sampler } }, link.stations ?? {}),
    simulation: merge(
      { orbit: { eccentricity: 2e-4, inclination: 1 }, stations: { EAST01: faults ?? {} } },
      simulation ?? {},
    ),
  };
  const campaign = testCampaign(overrides, link.files);
  const [station, sender] = ["EAST01", "WEST01"].map((id) => stationOf(campaign, id));
  const startUnixS = campaign.schedule.startUnixS + AT_S;
  const transmissions = onAir.map((id) => {
    const [fromS, untilS] = times[id] ?? [-AT_S, 1000];
    return transmission(campaign, id, { fromUnixS: startUnixS + fromS, untilUnixS: startUnixS + untilS });
  });
  const trueDelay = (from) => (timeS) => linkOf(campaign, from, station)(AT_S, timeS).delayS;
  return {
    stream: simulateReception({ campaign, station, startUnixS, durationS: seconds, onAir: transmissions }),
    settings: receiverSettings(campaign, "EAST01", "WEST01", listed),
    trueDelayS: trueDelay(sender),
    trueEchoS: trueDelay(station),
  };
}

/** All of a stream's values, in one array. */
export function valuesOf({ blocks }) {
  const parts = Array.from(blocks, ({ channels }) => channels[0].slice());
  return new parts[0].constructor(new Uint8Array(Buffer.concat(parts.map(({ buffer }) => Buffer.from(buffer)))).buffer);
}

/** Measures a simulated link. `edit` may change the stream, and `declare` the settings. */
export async function receive(link) {
  const { stream, settings, trueDelayS, trueEchoS } = simulate(link);
  const edited = link.edit?.(stream) ?? stream;
  const measurement = await measure(edited, link.declare?.(settings) ?? settings);
  const withErrors = (track, truth) =>
    track.points.map((point) => {
      const timeS = point.t_s + edited.format.startFractionS;
      return { ...point, second: Math.floor(timeS), errorS: point.delay_s - truth(timeS) };
    });
  const points = withErrors(measurement.wanted, trueDelayS);
  return {
    ...measurement,
    points,
    echo: measurement.others[0] && withErrors(measurement.others[0], trueEchoS),
    /** A character a second: the last flag's initial, "." for a right point, "X" for a wrong one, "_" for none. */
    chart: Array.from({ length: link.seconds ?? 5 }, (_, second) => {
      const point = points.find((candidate) => candidate.second === second);
      if (!point) return "_";
      return point.flags.at(-1)?.[0] ?? (Math.abs(point.errorS) < 4.5 * point.sigma_s ? "." : "X");
    }).join(""),
  };
}
