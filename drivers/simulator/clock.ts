import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { bySecond, randomKey, walkAround } from "./random.js";

/** By how much a station's UTC(lab) is ahead of true time, by seconds from the schedule's start. */
export function labClock({ simulation }: Campaign, station: Station): (elapsedS: number) => number {
  const { offsetS, frequency, whiteFrequencyNoise } = simulation.clocks[station.id];
  if (whiteFrequencyNoise === 0) return (elapsedS) => offsetS + frequency * elapsedS;
  // Stations of one laboratory share its time scale, and so its noise.
  const key = randomKey(simulation.seed, "clock", station.lab);
  const walkAt = bySecond((secondS) => walkAround(key, secondS));
  return (elapsedS) => {
    const secondS = Math.floor(elapsedS);
    const [now, next] = walkAt(secondS);
    return offsetS + frequency * elapsedS + whiteFrequencyNoise * (now + (elapsedS - secondS) * (next - now));
  };
}

/** UTC(lab a) - UTC(lab b): what a perfect comparison of the two stations would give. */
export function trueClockDifferenceS(campaign: Campaign, a: string, b: string, unixS: number): number {
  const aheadS = (id: string) => labClock(campaign, stationOf(campaign, id))(unixS - campaign.schedule.startUnixS);
  return aheadS(a) - aheadS(b);
}
