import { InputError } from "../errors.js";
import type { Sampling } from "./sampler.js";
import type { Campaign, Station } from "./types.js";

export function stationOf(campaign: Campaign, id: string): Station {
  const station = campaign.stations.find((candidate) => candidate.id === id);
  if (station) return station;
  throw new InputError(
    `The campaign has no station ${id}. It has ${campaign.stations.map((known) => known.id).join(", ")}.`,
  );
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

/** Whether a driver's work happens at one moment and cannot be done again. */
export function isInstrument(driver: string | undefined): boolean {
  return driver !== undefined && driver !== "simulator" && driver !== "files";
}

export function hasInstrument({ generator, sampler }: Pick<Station, "generator" | "sampler">): boolean {
  return isInstrument(generator?.driver) || isInstrument(sampler?.driver);
}
