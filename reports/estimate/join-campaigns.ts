import { isDeepStrictEqual } from "node:util";
import { modulo } from "../../dsp/signal.js";
import type { Campaign, Pair, Station } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";

/** A run's campaign, and the stations that it measured for. */
interface Claim {
  campaign: Campaign;
  measured: Set<string>;
}

/** Values by their key in the campaign file. */
type Facts = Record<string, unknown>;

export function isSimulated({ generator, sampler }: Station): boolean {
  return generator?.driver === "simulator" || sampler?.driver === "simulator";
}

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? "not given";
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function requireSame(prefix: string, earlier: Facts, later: Facts): void {
  const differences = Object.keys(later)
    .filter((key) => !isDeepStrictEqual(earlier[key], later[key]))
    .map((key) => `  ${prefix}${key}: ${shown(earlier[key])} in one run, ${shown(later[key])} in another (SI units)`);
  if (differences.length === 0) return;
  throw new InputError(
    ["The runs cannot be joined, because their campaigns disagree:", ...differences].join("\n") +
      "\nCorrect the campaign that is wrong and run it again, or report each run on its own.",
  );
}

/** Leaves out what a campaign is silent on. */
function stated(facts: Facts): Facts {
  const isBlank = (value: unknown): boolean =>
    value === undefined || value === 0 || (typeof value === "object" && Object.keys(value ?? {}).length === 0);
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => !isBlank(value)));
}

function commonFacts({ signal, satellite, schedule, report, stations }: Campaign): Facts {
  return {
    "signal.carriers": signal.carriersHz,
    "signal.chip_rate": signal.chipRateHz,
    "signal.filter": signal.filter,
    "satellite.link": satellite.link,
    "satellite.longitude": satellite.longitudeDeg,
    "satellite.uplink": satellite.uplinkHz,
    "satellite.downlink": satellite.downlinkHz,
    "schedule.every": schedule.everyS,
    "schedule.track": schedule.trackS,
    "report.epoch": report.epochS ?? (schedule.trackS - 1) / 2,
    "report.outlier_sigma": report.outlierSigma,
    "report.min_readings": report.minReadings,
    "report.max_log_gap": report.maxLogGapS,
    simulated: stations.some(isSimulated),
  };
}

function publicFacts({ lab, position, code }: Station): Facts {
  return { lab, position, "prn (or its chips or overlay)": code };
}

/** What only a station's own laboratory needs to know. */
function localFacts(station: Station): Facts {
  return {
    reference_delay: station.referenceDelayS,
    reference_delay_log: station.referenceDelayLog,
    esdvar: station.delayChanges,
    band_phase: station.bandPhaseDeg,
    tec: station.tecPerM2,
  };
}

function joinStation(id: string, claims: Claim[]): { station: Station; home: Campaign } {
  const copies = claims.flatMap(({ campaign, measured }) =>
    campaign.stations.filter((station) => station.id === id).map((station) => ({ station, campaign, measured })),
  );
  const own = copies.find(({ measured }) => measured.has(id)) ?? copies[0];
  const tecPerM2 = own.station.tecPerM2 ?? copies.find(({ station }) => station.tecPerM2)?.station.tecPerM2;
  const station = { ...own.station, tecPerM2 };
  for (const copy of copies) {
    requireSame(`stations.${id}.`, publicFacts(station), publicFacts(copy.station));
    const facts = localFacts({ tecPerM2, ...copy.station });
    requireSame(`stations.${id}.`, localFacts(station), copy.measured.has(id) ? facts : stated(facts));
  }
  return { station, home: own.campaign };
}

function reversed(pair: Pair): Pair {
  return {
    ...pair,
    stations: [pair.stations[1], pair.stations[0]],
    calibrations: pair.calibrations.map((calibration) => ({ ...calibration, valueS: -calibration.valueS })),
    transponderDelayS: pair.transponderDelayS && -pair.transponderDelayS,
  };
}

function pairFacts(pair: Pair, { schedule }: Campaign): Facts {
  return {
    "track start within the cycle (start + offset + lock_time)": modulo(
      schedule.startUnixS + pair.offsetS + schedule.lockTimeS,
      schedule.everyS,
    ),
    // Adding zero turns a reversed -0 into 0.
    "calibration value": pair.calibrations.map(({ valueS }) => valueS + 0),
    calibration: pair.calibrations.map((entry) => [
      entry.id,
      entry.switch,
      entry.validFromUnixS,
      entry.validUntilUnixS,
    ]),
    transponder_delay: (pair.transponderDelayS ?? 0) + 0,
  };
}

/** The same for both orders of a pair. */
export function pairKey(stations: [string, string]): string {
  return stations.toSorted().join(" ");
}

function joinPairs(campaigns: Campaign[]): Pair[] {
  const pairs = new Map<string, { pair: Pair; campaign: Campaign }>();
  for (const campaign of campaigns) {
    for (const pair of campaign.pairs) {
      const known = pairs.get(pairKey(pair.stations)) ?? { pair, campaign };
      pairs.set(pairKey(pair.stations), known);
      const aligned = pair.stations[0] === known.pair.stations[0] ? pair : reversed(pair);
      const prefix = `pair ${known.pair.stations.join("-")}, `;
      requireSame(prefix, pairFacts(known.pair, known.campaign), pairFacts(aligned, campaign));
    }
  }
  return [...pairs.values()].map(({ pair }) => pair);
}

/**
 * One campaign from those of several runs. A station's own facts come from the run that measured for it, whose
 * campaign is its `home`; the name and the order of each pair come from the first run.
 */
export function joinCampaigns(claims: Claim[]): { campaign: Campaign; homes: Map<string, Campaign> } {
  const campaigns = claims.map(({ campaign }) => campaign);
  const [first] = campaigns;
  const orbitOf = ({ satellite }: Campaign): unknown => satellite.ephemeris ?? satellite.tle;
  const withOrbit = campaigns.find(orbitOf) ?? first;
  for (const campaign of campaigns) {
    requireSame("", commonFacts(first), commonFacts(campaign));
    const orbit = "ephemeris (or tle)";
    requireSame("satellite.", { [orbit]: orbitOf(withOrbit) }, stated({ [orbit]: orbitOf(campaign) }));
    if (campaign.stations.some(isSimulated))
      requireSame("simulation.", { ...first.simulation }, { ...campaign.simulation });
  }
  const ids = new Set(campaigns.flatMap(({ stations }) => stations.map(({ id }) => id)));
  const joined = [...ids].map((id) => joinStation(id, claims));
  return {
    campaign: {
      ...first,
      satellite: withOrbit.satellite,
      stations: joined.map(({ station }) => station),
      pairs: joinPairs(campaigns),
    },
    homes: new Map(joined.map(({ station, home }) => [station.id, home])),
  };
}
