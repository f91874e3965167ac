import type { Transmission } from "../../drivers/instruments.js";
import { simulateReception } from "../../drivers/simulator/reception.js";
import { buildCode } from "../../dsp/codes.js";
import type { SampleStream } from "../../dsp/samples.js";
import { buildWaveform, type Waveform } from "../../dsp/waveform.js";
import { checkBands } from "../../runner/signal-checks.js";
import { readCampaign } from "../../schemas/campaign/read.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";

/** Keys as in a campaign file. What is left out is as in the paper's system, with carriers in mid-band. */
export interface LinkChanges {
  signal?: object;
  /** Of the first station, which listens. */
  sampler?: object;
  simulation?: object;
  /** Chips for the second station, which sends, in place of PRN 1. */
  chips?: Int8Array;
}

export const LISTENER = "EAST01";
export const SENDER = "WEST01";

/** A campaign of two stations, through the same reader as a user's. */
export function linkCampaign({ signal, sampler, simulation, chips }: LinkChanges): Campaign {
  const station = (lab: string, latitude: number, longitude: number, code: object) => ({
    lab,
    position: { latitude, longitude, height: 100 },
    ...code,
    generator: { driver: "simulator", memory: 64_000_000 },
    sampler: { driver: "simulator", rate: 8e6, bits: 8, ...sampler },
  });
  const document = {
    version: 1,
    name: "bench",
    signal: { carriers: [66.88e6, 87.12e6], chip_rate: 204.6e3, filter: { cutoff: 100e3, taps: 16_385 }, ...signal },
    satellite: { name: "EXAMPLE 1", link: 1, longitude: 172, uplink: 14.25e9, downlink: 12.5e9 },
    stations: {
      [LISTENER]: station("EAST", 35.71, 139.49, chips ? { chips: "reversed" } : { prn: 7 }),
      [SENDER]: station("WEST", 24.95, 121.16, chips ? { chips: "chips" } : { prn: 1 }),
    },
    pairs: [{ stations: [LISTENER, SENDER] }],
    schedule: { start: "2026-01-05T00:00:00Z", duration: "1 d", every: "2 h", lock_time: 60, track: 120 },
    simulation,
  };
  const readFile = (path: string) => {
    const bits = Array.from(chips ?? [], (chip) => (chip > 0 ? 0 : 1));
    return Buffer.from((path === "chips" ? bits : bits.reverse()).join("\n"));
  };
  return readCampaign(Buffer.from(JSON.stringify(document)), "bench", { readFile, checks: [checkBands] }).campaign;
}

const waveforms = new Map<string, Waveform>();

function transmissionOf({ signal, schedule }: Campaign, { id, code }: Station): Transmission {
  const key = JSON.stringify([signal, code]);
  const waveform = waveforms.get(key) ?? buildWaveform(signal, buildCode(code, signal.chipRateHz));
  waveforms.set(key, waveform);
  return { station: id, waveform, fromUnixS: schedule.startUnixS - 60, untilUnixS: Infinity };
}

/** What is sent: the sender's signal, and the listener's own if it hears its echo. */
export function onAirOf(campaign: Campaign): Transmission[] {
  const sending = campaign.stations.filter(({ id }) => id === SENDER || campaign.simulation.echoCn0Dbhz !== undefined);
  return sending.map((station) => transmissionOf(campaign, station));
}

/** What the listener records from `atS` into the schedule. */
export function listen(campaign: Campaign, atS: number, durationS: number): SampleStream {
  const startUnixS = campaign.schedule.startUnixS + atS;
  return simulateReception({
    campaign,
    station: campaign.stations[0],
    startUnixS,
    durationS,
    onAir: onAirOf(campaign),
  });
}

/** The paper's sampler (section 3.3). */
export const PAPER_SAMPLER = {
  rate: 64e6,
  filter: {
    taps: 64,
    passbands: [
      [2e6, 4e6],
      [22e6, 24e6],
    ],
  },
  decimation: 8,
};
