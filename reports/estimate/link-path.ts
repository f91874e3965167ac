import type { Campaign, Pair, Station } from "../../schemas/campaign/types.js";
import { ionosphereCorrectionS, sagnacCorrectionS } from "../corrections/delays.js";
import {
  distanceM,
  type EarthFixed,
  earthFixedOf,
  LIGHT_SPEED_M_PER_S,
  nominalSatellite,
} from "../corrections/earth.js";

/** What stays the same for all sessions of a pair. */
export interface LinkPath {
  places: [EarthFixed, EarthFixed];
  nominalSatellite: EarthFixed;
  /** Up and down, by way of the nominal position. */
  lightTimeS: number;
  /** The terms below are added to first minus second, unless CALR holds them. */
  nominalSagnacS: number;
  ionosphereS: number;
  transponderS: number;
}

export function linkPathOf({ satellite }: Campaign, pair: Pair, [first, second]: [Station, Station]): LinkPath {
  const places: LinkPath["places"] = [earthFixedOf(first.position), earthFixedOf(second.position)];
  const nominal = nominalSatellite(satellite.longitudeDeg);
  return {
    places,
    nominalSatellite: nominal,
    lightTimeS: (distanceM(places[0], nominal) + distanceM(places[1], nominal)) / LIGHT_SPEED_M_PER_S,
    nominalSagnacS: sagnacCorrectionS(...places, nominal),
    ionosphereS: ionosphereCorrectionS(first.tecPerM2 ?? 0, second.tecPerM2 ?? 0, satellite),
    transponderS: (pair.transponderDelayS ?? 0) / 2,
  };
}
