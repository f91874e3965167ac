import { InputError } from "../errors.js";
import type { Sampling } from "./sampler.js";
import type { Campaign, Pair, Station } from "./types.js";

export function stationOf(campaign: Campaign, id: string): Station {
  const station = campaign.stations.find((candidate) => candidate.id === id);
  if (station) return station;
  throw new InputError(
    `The campaign has no station ${id}. It has ${campaign.stations.map((known) => known.id).join(", ")}.`,
  );
}

/** The pair of these two stations, in either order. */
export function pairOf(campaign: Campaign, a: string, b: string): Pair {
  const pair = campaign.pairs.find(({ stations }) => a !== b && stations.includes(a) && stations.includes(b));
  if (pair) return pair;
  throw new InputError(`The campaign has no pair of ${a} and ${b}.`);
}

/** The rate of the recorded samples, after decimation. */
export function outputRateHz({ rateHz, decimation }: Sampling): number | undefined {
  return rateHz === undefined ? undefined : rateHz / decimation;
}

/** In the form that dsp/fir.ts takes. */
export function samplerFilterOf({
  rateHz,
  filter,
}: Sampling): { rateHz: number; taps: number; passbandsHz: [number, number][] } | undefined {
  return filter && rateHz !== undefined ? { rateHz, ...filter } : undefined;
}
