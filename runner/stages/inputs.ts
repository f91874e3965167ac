import { buildCode } from "../../dsp/codes.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Session, Station } from "../../schemas/campaign/types.js";
import type { StoredStage } from "../../schemas/stored.js";
import { hashOf, sha256Of } from "../folder/hash.js";
import { memoised } from "../memoised.js";
import { receiverSettings } from "../receiver-settings.js";
import { partnerOf } from "../scope.js";
import { type Booking, bookingsHeardIn, stationsOf } from "./on-air.js";

/**
 * The hash of what each stage depends on. Stored work is current while its hash is. A new campaign key must be
 * classified in test/runner/inputs.test.ts, and at its default must leave every hash as it was.
 */
export interface Inputs {
  transmit(session: Session, station: string): string;
  capture(session: Session, station: string): string;
  /** That of any instrument's capture: only its time. */
  instrumentCapture(session: Session): string;
  measure(session: Session, capture: StoredStage): string;
  /** Of the settings alone, so that a resume need not open the stages' files. */
  session(session: Session, stations: Station[]): string;
}

const joined = (...parts: (string | number)[]): string => sha256Of(parts.join("\n"));

const instrumentCapture = ({ trackStartUnixS, trackS }: Session): string => joined(trackStartUnixS, trackS);

/** What the simulator reads of the campaign as a whole. */
function simulatedWorld({ satellite, schedule, simulation }: Campaign): unknown {
  const { name: _name, link: _link, ...orbit } = satellite;
  const { clocks: _clocks, stations: _stations, ...common } = simulation;
  return [orbit, schedule.startUnixS, common];
}

/** What it reads of one station that another hears. It makes the declared delays true. */
function simulatedStation({ simulation, pairs }: Campaign, station: Station, receiver: string): unknown {
  const { id, lab, position, referenceDelayS, referenceDelayLog, delayChanges, tecPerM2 } = station;
  const relay = pairs.find(({ stations }) => id !== receiver && stations.includes(id) && stations.includes(receiver));
  const transponderS = (relay?.transponderDelayS ?? 0) * (relay?.stations[0] === id ? 1 : -1);
  const declared = [lab, position, referenceDelayS, referenceDelayLog, delayChanges, tecPerM2, transponderS];
  return [declared, simulation.clocks[id], simulation.stations[id]];
}

/** The hash of what says how a station's sampler's files are read. */
export function readingOf(campaign: Campaign, station: string): string {
  const { sampler } = stationOf(campaign, station);
  const { rateHz, decimation, centerHz, format, channelCount, channels, startOffsetS } = sampler ?? {};
  return hashOf([rateHz, decimation, centerHz, format, channelCount, channels, startOffsetS]);
}

export function inputsOf(campaign: Campaign): Inputs {
  const sent = memoised((id: string) => {
    const { carriersHz, chipRateHz, generatorRateHz, filter } = campaign.signal;
    const { chips, overlay } = buildCode(stationOf(campaign, id).code, chipRateHz);
    return hashOf([carriersHz, chipRateHz, generatorRateHz, filter?.cutoffHz, filter?.taps, chips, overlay]);
  });
  const world = memoised((id: string) => hashOf([simulatedWorld(campaign), stationOf(campaign, id).sampler]));
  const heard = memoised((id: string, receiver: string) =>
    hashOf([sent(id), simulatedStation(campaign, stationOf(campaign, id), receiver)]),
  );
  const receiving = memoised((id: string, partner: string, ...onAir: string[]) =>
    hashOf([receiverSettings(campaign, id, partner, onAir), readingOf(campaign, id)]),
  );

  function capture(session: Session, id: string, onAir: Booking[]): string {
    const { sampler } = stationOf(campaign, id);
    const times = [session.trackStartUnixS, session.trackS];
    if (sampler?.driver === "files") return joined(...times, sampler.path);
    if (sampler?.driver !== "simulator") return instrumentCapture(session);
    const sources = onAir.map(
      ({ station, fromUnixS, untilUnixS }) => `${heard(station, id)} ${fromUnixS} ${untilUnixS}`,
    );
    return joined(...times, world(id), ...sources.sort());
  }

  function settings(session: Session, id: string, onAir: Booking[]): string {
    return receiving(id, partnerOf(session, id), ...stationsOf(onAir));
  }

  return {
    transmit: (session, id) => joined(session.slotStartUnixS, session.trackStartUnixS, session.trackS, sent(id)),
    capture: (session, id) => capture(session, id, bookingsHeardIn(campaign, session)),
    instrumentCapture,
    measure(session, { station, driver, inputs, recording }) {
      // A simulated recording follows from its inputs, and is hashed only if it may be kept.
      const samples = driver === "simulator" ? [] : (recording?.files ?? []).map(({ sha256 }) => sha256);
      return joined(inputs, ...samples, settings(session, station, bookingsHeardIn(campaign, session)));
    },
    session(session, stations) {
      const onAir = bookingsHeardIn(campaign, session);
      return joined(
        ...stations.flatMap(({ id, generator, sampler }) => [
          `${id} ${generator ? "transmits" : ""}`,
          sampler ? capture(session, id, onAir) + settings(session, id, onAir) : "",
        ]),
      );
    },
  };
}
