import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { labClock } from "./clock.js";
import { LIGHT_M_PER_S, lightTime, siteOf } from "./light-time.js";
import { orbitOf } from "./orbit.js";
import { bySecond } from "./random.js";
import { transponderOf } from "./transponder.js";

/** What the way from one station's generator to another's sampler does to the signal that arrives at one instant. */
export interface LinkState {
  /** τ: the receiver's 1 PPS time at arrival, less the sender's at departure. Without the ionosphere. */
  delayS: number;
  /** For each carrier, the envelope's delay. */
  groupDelaysS: number[];
  /** For each carrier, the phase that it alone gains. */
  phasesCycles: number[];
  /**
   * θ, which all carriers gain, less the transponder's phase noise. It stands apart because its billions of cycles
   * would cost the others their last digits. Whole cycles are dropped, by the same count for one `secondS`.
   */
  commonCycles: number;
  downS: number;
}

/** By the receiver's 1 PPS time from the schedule's start, as whole seconds and a part that may leave [0, 1). */
export type Link = (secondS: number, fractionS: number) => LinkState;

/** In m³/s²: a wave of frequency f is delayed by this times TEC / (c f²), and its phase is advanced as much. */
const IONOSPHERE = 40.3;

/** REFDELAY: straight between the log's rows, and level beyond its ends. */
function referenceDelay(station: Station, originUnixS: number): (elapsedS: number) => number {
  const log = station.referenceDelayLog;
  if (!log?.length) return () => station.referenceDelayS;
  const rowBefore = bySecond((secondS) => log.findLastIndex((row) => row.unixS <= originUnixS + secondS));
  return (elapsedS) => {
    const index = rowBefore(Math.floor(elapsedS));
    const [before, after] = [log[index], log[index + 1]];
    if (!before || !after) return (before ?? after).delayS;
    const share = (elapsedS - (before.unixS - originUnixS)) / (after.unixS - before.unixS);
    return before.delayS + share * (after.delayS - before.delayS);
  };
}

/** XPNDR is the difference of the two ways, so each takes half. */
function transponderDelayS({ pairs }: Campaign, sender: Station, receiver: Station): number {
  const declaredS = (first: Station, second: Station) =>
    pairs.find(({ stations }) => stations[0] === first.id && stations[1] === second.id)?.transponderDelayS ?? 0;
  return (declaredS(sender, receiver) - declaredS(receiver, sender)) / 2;
}

export function linkOf(campaign: Campaign, sender: Station, receiver: Station): Link {
  const { signal, satellite, simulation, schedule } = campaign;
  const [from, to] = [simulation.stations[sender.id], simulation.stations[receiver.id]];
  const [senderSite, receiverSite] = [siteOf(sender.position), siteOf(receiver.position)];
  const [senderClock, receiverClock] = [labClock(campaign, sender), labClock(campaign, receiver)];
  const senderReference = referenceDelay(sender, schedule.startUnixS);
  const receiverReference = referenceDelay(receiver, schedule.startUnixS);
  const orbit = orbitOf(campaign);
  const transponder = transponderOf(campaign);
  const relayS = transponderDelayS(campaign, sender, receiver);

  // The converters put the middle of the carriers on the uplink and downlink frequencies.
  const middleHz = (signal.carriersHz[0] + signal.carriersHz[signal.carriersHz.length - 1]) / 2;
  const upShiftHz = satellite.uplinkHz - middleHz;
  const downShiftHz = satellite.downlinkHz - middleHz;
  const bands = signal.carriersHz.map((carrierHz, band) => {
    const [upHz, downHz] = [carrierHz + upShiftHz, carrierHz + downShiftHz];
    const upS = (IONOSPHERE * (from.tecPerM2 ?? sender.tecPerM2 ?? 0)) / (LIGHT_M_PER_S * upHz ** 2);
    const downS = (IONOSPHERE * (to.tecPerM2 ?? receiver.tecPerM2 ?? 0)) / (LIGHT_M_PER_S * downHz ** 2);
    const instrumentCycles = (band * (from.transmitBandPhaseDeg + to.receiveBandPhaseDeg)) / 360;
    return { carrierHz, ionosphereS: upS + downS, fixedCycles: upS * upHz + downS * downHz + instrumentCycles };
  });

  return (secondS, fractionS) => {
    const localS = secondS + fractionS;
    // REFDELAY is UTC(lab) - 1PPS TX, so the pulse is that much behind the laboratory's time.
    const receiverLabS = receiverClock(localS);
    const receiverAheadS = receiverLabS - receiverReference(localS);
    const arrivalS = localS - receiverAheadS - to.receiveDelayS;
    const { upS, downS } = lightTime(senderSite, receiverSite, orbit, arrivalS);
    const departureS = arrivalS - downS - upS;
    const senderLabS = senderClock(departureS);
    const senderAheadS = senderLabS - senderReference(departureS);
    // ESDVAR is a change of the transmit delay less the receive delay.
    const changeS = sender.delayChanges.findLast((row) => row.unixS - schedule.startUnixS <= localS)?.delayS ?? 0;
    const equipmentS = from.transmitDelayS + changeS + relayS + to.receiveDelayS;
    const delayS = upS + downS + equipmentS + receiverAheadS - senderAheadS;

    // The converters are locked to their laboratories, and each leg has the Doppler shift of its own frequency.
    const commonCycles =
      -upShiftHz * (upS - senderLabS) -
      downShiftHz * (downS + receiverLabS) +
      transponder.offsetCycles(secondS, fractionS - downS) +
      ((from.transmitOffsetHz * secondS) % 1) +
      from.transmitOffsetHz * (fractionS - upS - downS);
    return {
      delayS,
      groupDelaysS: bands.map((band) => delayS + band.ionosphereS),
      phasesCycles: bands.map((band) => band.fixedCycles - band.carrierHz * delayS),
      commonCycles,
      downS,
    };
  };
}
