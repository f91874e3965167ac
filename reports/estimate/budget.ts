import { RAD_PER_DEG } from "../../schemas/angles.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import type { GoodResult } from "../analysis.js";
import { rms } from "../averages.js";
import { ionosphereCorrectionS, sagnacCorrectionS } from "../corrections/delays.js";
import { GEOSTATIONARY_RADIUS_M, nominalSatellite } from "../corrections/earth.js";
import type { Orbit } from "../corrections/orbit.js";
import type { LinkContext } from "./two-way.js";

const RECTANGULAR = 1 / Math.sqrt(3);
const STATION_KEEPING_RAD = 0.05 * RAD_PER_DEG;

/** What is assumed of the satellite's position, as standard uncertainties along its orbit and in its radius. */
const POSITION: Record<Orbit["source"], { alongM: number; radialM: number; basis: string }> = {
  nominal: {
    alongM: GEOSTATIONARY_RADIUS_M * STATION_KEEPING_RAD * RECTANGULAR,
    // An eccentricity swings the radius by half as much as it does the longitude.
    radialM: (GEOSTATIONARY_RADIUS_M * STATION_KEEPING_RAD * RECTANGULAR) / 2,
    basis: "nominal position, assumed within ±0.05° and ±18 km of radius",
  },
  ephemeris: { alongM: 1000, radialM: 1000, basis: "ephemeris, assumed good to 1 km" },
  tle: { alongM: 10_000, radialM: 2000, basis: "TLE, assumed good to 10 km, and to 2 km of radius" },
};
const TEC_RELATIVE_UNCERTAINTY = 0.3;
const UNKNOWN_TEC_DIFFERENCE_PER_M2 = 5e17;

export interface BudgetTerm {
  name: string;
  type: "A" | "B";
  /** Standard uncertainty of one session's value. Absent: not evaluated. */
  uncertaintyS?: number;
  basis: string;
}

interface BudgetInput {
  campaign: Campaign;
  link: LinkContext;
  /** At least one. The type B terms are those of the last. */
  good: GoodResult[];
  /** TDEV at the schedule's interval, where there are enough sessions for it. */
  sessionTdevS?: number;
}

function typeATerms({ good, sessionTdevS }: BudgetInput): BudgetTerm[] {
  const fitS = rms(good.map(({ estimate }) => estimate.uncertaintyS));
  return [
    { name: "Fit of the tracks", type: "A", uncertaintyS: fitS, basis: "rms of the sessions' uncertainties" },
    {
      name: "Scatter between sessions",
      type: "A",
      uncertaintyS: sessionTdevS === undefined ? undefined : Math.sqrt(Math.max(0, sessionTdevS ** 2 - fitS ** 2)),
      basis:
        sessionTdevS === undefined ? "too few sessions" : "TDEV beyond the fit's share; holds the clocks' noise too",
    },
  ];
}

/** A term that each station declares for itself. */
function declaredTerm(name: string, field: string, ids: string[], partsS: (number | undefined)[]): BudgetTerm {
  const given = partsS.filter((partS) => partS !== undefined);
  const silent = ids.filter((_, side) => partsS[side] === undefined);
  return {
    name,
    type: "B",
    uncertaintyS: given.length > 0 ? Math.hypot(...given) : undefined,
    basis: silent.length === 0 ? `${field} of both stations` : `no ${field} from ${silent.join(" or ")}`,
  };
}

function sagnacTerm({ campaign, link }: BudgetInput): BudgetTerm {
  const { alongM, radialM, basis } = POSITION[link.orbit.source];
  const { places, nominalSagnacS } = link.path;
  const moved = nominalSatellite(campaign.satellite.longitudeDeg + alongM / GEOSTATIONARY_RADIUS_M / RAD_PER_DEG);
  // The term is in proportion to the radius. With the satellite midway between the stations, that is all that counts.
  const radialS = (nominalSagnacS * radialM) / GEOSTATIONARY_RADIUS_M;
  const uncertaintyS = Math.hypot(sagnacCorrectionS(...places, moved) - nominalSagnacS, radialS);
  return { name: "Sagnac", type: "B", uncertaintyS, basis };
}

function ionosphereTerm({ campaign, link }: BudgetInput): BudgetTerm {
  const given = link.stations.flatMap(({ tecPerM2 }) => tecPerM2 ?? []);
  const [tecPerM2, basis] =
    given.length === 2
      ? [TEC_RELATIVE_UNCERTAINTY * Math.hypot(...given), "each TEC assumed good to 30 %"]
      : [UNKNOWN_TEC_DIFFERENCE_PER_M2 * RECTANGULAR, "no TEC for both stations; assumed to differ within ±50 TECU"];
  const uncertaintyS = Math.abs(ionosphereCorrectionS(tecPerM2, 0, campaign.satellite));
  return { name: "Ionosphere", type: "B", uncertaintyS, basis };
}

/** The uncertainty of one session's clock difference, term by term (JCGM 100, types A and B). */
export function budgetTerms(input: BudgetInput): BudgetTerm[] {
  const { calibration, ends } = input.good[input.good.length - 1];
  const ids = input.link.pair.stations;
  const referenceS = ends.map((end) => end?.referenceDelay.uncertaintyS);
  const changeS = ends.map((end) => end?.delayChange?.uncertaintyS).map((sigmaS) => sigmaS && sigmaS / 2);
  const changed = ends.some((end) => end?.delayChange?.delayS) || changeS.some((sigmaS) => sigmaS);
  const transponder: BudgetTerm = { name: "Transponder", type: "B", basis: "no uncertainty of XPNDR is declared" };
  return [
    ...typeATerms(input),
    {
      name: "Calibration",
      type: "B",
      uncertaintyS: calibration?.uncertaintyS,
      basis: calibration ? `CAL ${calibration.id}, ${calibration.type}` : "not calibrated: a constant offset remains",
    },
    declaredTerm("Reference delay", "RSIG", ids, referenceS),
    ...(changed ? [declaredTerm("Station delay change", "ESIG", ids, changeS)] : []),
    sagnacTerm(input),
    ionosphereTerm(input),
    ...(calibration?.switch === 0 ? [transponder] : []),
    ...input.campaign.report.budget.map((term) => ({ ...term, basis: "declared in the campaign" })),
  ];
}
