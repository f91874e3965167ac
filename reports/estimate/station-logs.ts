import type { Calibration, DelayRow, Pair, Station, WeatherRow } from "../../schemas/campaign/types.js";
import { lastAtOrBefore } from "../corrections/ephemeris.js";

export interface Delay {
  delayS: number;
  uncertaintyS?: number;
}

type Weather = Omit<WeatherRow, "unixS">;

/** Reads a log's columns at an instant, on the line between two rows. Undefined outside the log and in its gaps. */
function interpolator<Row extends { unixS: number }>(
  rows: Row[],
  unixS: number,
  maxGapS: number,
): (pick: (row: Row) => number | undefined) => number | undefined {
  const index = lastAtOrBefore(rows, unixS);
  const [before, after] = [rows[index], rows[index + 1]];
  if (before?.unixS === unixS) return (pick) => pick(before);
  if (!before || !after || after.unixS - before.unixS > maxGapS) return () => undefined;
  const share = (unixS - before.unixS) / (after.unixS - before.unixS);
  return (pick) => {
    const [from, to] = [pick(before), pick(after)];
    return from === undefined || to === undefined ? undefined : from + share * (to - from);
  };
}

/** REFDELAY, or undefined where the station has a log that does not cover the instant. */
export function referenceDelayAt(station: Station, unixS: number, maxGapS: number): Delay | undefined {
  const uncertaintyS = station.referenceDelayUncertaintyS;
  if (!station.referenceDelayLog) return { delayS: station.referenceDelayS, uncertaintyS };
  const read = interpolator<DelayRow>(station.referenceDelayLog, unixS, maxGapS);
  const delayS = read((row) => row.delayS);
  return delayS === undefined ? undefined : { delayS, uncertaintyS: read((row) => row.uncertaintyS) ?? uncertaintyS };
}

/** ESDVAR, or undefined before the first change. */
export function delayChangeAt(station: Station, unixS: number): Delay | undefined {
  return station.delayChanges[lastAtOrBefore(station.delayChanges, unixS)];
}

export function weatherAt(station: Station, unixS: number, maxGapS: number): Weather {
  const read = interpolator<WeatherRow>(station.weatherLog ?? [], unixS, maxGapS);
  return {
    temperatureC: read((row) => row.temperatureC),
    humidityPercent: read((row) => row.humidityPercent),
    pressureHpa: read((row) => row.pressureHpa),
  };
}

export function calibrationAt(pair: Pair, unixS: number): Calibration | undefined {
  return pair.calibrations.find(
    ({ validFromUnixS = -Infinity, validUntilUnixS = Infinity }) => unixS >= validFromUnixS && unixS < validUntilUnixS,
  );
}
