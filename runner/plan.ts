import { mixingDoubtRad } from "../dsp/receiver/intermodulation.js";
import { hasFewBits } from "../dsp/receiver/quantiser.js";
import { aliasOf, halfBandwidthHz } from "../dsp/signal.js";
import * as theory from "../dsp/theory.js";
import { outputRateHz, samplerFilterOf } from "../schemas/campaign/lookup.js";
import type { Campaign, Session, Station } from "../schemas/campaign/types.js";
import { isoOf } from "../schemas/time.js";
import { formatQuantity } from "../schemas/units.js";
import { diskNeeds, trackBytes } from "./disk-needs.js";
import { plannedSessions } from "./schedule.js";

/** The receiver wants 3σ to spare, and noise takes up to 3σ more. */
const THIN_MARGIN_SIGMA = 6;
/** Folded noise above this costs more than 5 % of the precision. */
const HEAVY_FOLDING_DB = -10;
/** By bits: the input's rms, in half steps, at which a quantiser loses least, and how much it then raises the noise. */
const WELL_SET: Record<number, { rms: number; noiseGain: number }> = {
  1: { rms: 1, noiseGain: 1.25 },
  2: { rms: 2, noiseGain: 1.07 },
  4: { rms: 6, noiseGain: 1.01 },
};
/** With this to spare, the warning comes before the flag does on the simulator. */
const DISTORTION_MARGIN_DB = 1;

// A plan is printed as it is, so its keys are the JSON ones.

/** For 1 s, one way, unless the name says otherwise. Null where a second carrier is needed. */
export interface Precision {
  cn0_dbhz: number;
  group_delay_eq11_s: number;
  phase_eq12_rad: number;
  group_delay_eq20_s: number;
  phase_eq21_rad: number;
  dual_pn_eq25_s: number | null;
  min_chip_rate_eq27_hz: number | null;
  dual_pn_eq30_s: number | null;
  min_chip_rate_eq31_hz: number | null;
  two_way_s: number;
  /** Of the value that a quadratic fit gives in mid-track. */
  two_way_session_s: number;
  ambiguity_margin_sigma: number | null;
  ambiguity_margin_track_sigma: number | null;
}

export interface BandPlan {
  carrier_hz: number;
  alias_hz: number;
  inverted: boolean;
  /** Null without a declared filter and decimation. */
  folded_noise_db: number | null;
}

export interface StationPlan {
  station: string;
  sample_rate_hz: number | null;
  bands: BandPlan[];
  /** Null where nothing is captured. */
  recording_bytes: number | null;
  all_recordings_bytes: number | null;
  on_air_s: number;
}

export interface Plan {
  name: string;
  /** Then the sessions and totals are those of the first day. */
  open_ended: boolean;
  session_count: number;
  skipped_count: number;
  sessions: { id: string; stations: string[]; track_start_utc: string; track_s: number; skip_reason: string | null }[];
  separation_hz: number | null;
  occupied_bandwidth_hz: number;
  precision: Precision;
  stations: StationPlan[];
  /** The most that a run of all stations on this host takes, its reserve included. Null if that grows without end. */
  disk_bytes: number | null;
  warnings: string[];
}

function separationOf({ signal }: Campaign): number | null {
  return signal.carriersHz.length === 2 ? signal.carriersHz[1] - signal.carriersHz[0] : null;
}

function planPrecision(campaign: Campaign, cn0Dbhz: number): Precision {
  const { signal, schedule } = campaign;
  const separationHz = separationOf(campaign) ?? 0;
  const link = {
    ...theory.bandShape(signal),
    separationHz,
    chipRateHz: signal.chipRateHz,
    cn0Hz: theory.ratioOfDb(cn0Dbhz),
    integrationS: 1,
  };
  const ifDual = (value: number): number | null => (separationHz > 0 ? value : null);
  const twoWayS = (ifDual(theory.dualPnSigmaS(link)) ?? theory.groupDelaySigmaS(link)) / Math.SQRT2;
  return {
    cn0_dbhz: cn0Dbhz,
    group_delay_eq11_s: theory.groupDelaySigmaS(link),
    phase_eq12_rad: theory.phaseSigmaRad(link),
    group_delay_eq20_s: theory.mainLobeSigmaS(link),
    phase_eq21_rad: theory.phaseSigmaRad(link),
    dual_pn_eq25_s: ifDual(theory.dualPnSigmaS(link)),
    min_chip_rate_eq27_hz: ifDual(theory.minChipRateHz(link)),
    dual_pn_eq30_s: ifDual(theory.restrictedSigmaS(link)),
    min_chip_rate_eq31_hz: ifDual(theory.restrictedMinChipRateHz(link)),
    two_way_s: twoWayS,
    // The middle of a quadratic through N even readings has 9/4 the variance of their mean.
    two_way_session_s: twoWayS * Math.min(1, 1.5 / Math.sqrt(schedule.trackS)),
    ambiguity_margin_sigma: ifDual(theory.ambiguityMargin(link)),
    ambiguity_margin_track_sigma: ifDual(theory.ambiguityMargin({ ...link, integrationS: schedule.trackS })),
  };
}

function planBands({ signal }: Campaign, { sampler }: Station): BandPlan[] {
  const rateHz = sampler && outputRateHz(sampler);
  if (!sampler || !rateHz) return [];
  const { decimation, centerHz } = sampler;
  const filter = decimation > 1 ? samplerFilterOf(sampler) : undefined;
  return signal.carriersHz.map((carrierHz) => {
    const { frequencyHz, inverted } = aliasOf(carrierHz, rateHz, centerHz);
    const folded =
      filter &&
      theory.foldedNoiseRatio({
        filter,
        decimation,
        carrierHz: carrierHz - (centerHz ?? 0),
        halfWidthHz: halfBandwidthHz(signal),
      });
    return {
      carrier_hz: carrierHz,
      alias_hz: frequencyHz,
      inverted,
      folded_noise_db: folded ? theory.dbOfRatio(folded) : null,
    };
  });
}

function planStation(campaign: Campaign, station: Station, sessionCount: number): StationPlan {
  const { sampler } = station;
  const { trackS, lockTimeS } = campaign.schedule;
  const rateHz = (sampler && outputRateHz(sampler)) ?? null;
  const bytes = trackBytes(station, campaign.schedule) || null;
  return {
    station: station.id,
    sample_rate_hz: rateHz,
    bands: planBands(campaign, station),
    recording_bytes: bytes,
    all_recordings_bytes: bytes && bytes * sessionCount,
    on_air_s: sessionCount * (lockTimeS + trackS),
  };
}

/** Where a coarse quantiser mixes a station's echo, taken to be as strong as the partner, onto the partner's signal. */
function* fewBitWarnings({ signal, stations, receiver }: Campaign, cn0Dbhz: number): Iterable<string> {
  if (signal.carriersHz.length < 2) return;
  const cn0Hz = theory.ratioOfDb(cn0Dbhz + DISTORTION_MARGIN_DB);
  for (const { id, sampler } of stations) {
    const { bits, rateHz } = sampler ?? {};
    if (!sampler || !bits || !rateHz || !hasFewBits({ bits })) continue;
    if (!receiver.cancel) {
      yield `${id}: ${bits}-bit samples mix the echo into the partner's signal, and without receiver.cancel that bias is neither removed nor flagged.`;
      continue;
    }
    const noiseHz = (rateHz / (sampler.filter ? sampler.decimation : 1)) * (sampler.centerHz === undefined ? 0.5 : 1);
    const codeToNoise = ((sampler.channels?.length === 2 ? 1 : 2) * cn0Hz) / noiseHz;
    const share = codeToNoise / (1 + 2 * codeToNoise);
    const { rms, noiseGain } = WELL_SET[bits];
    const sigmaRad = Math.SQRT2 * noiseGain * theory.phaseSigmaRad({ cn0Hz, integrationS: 1 });
    if (mixingDoubtRad({ bits }, rms, share, share) < sigmaRad) continue;
    yield `${id}: at ${cn0Dbhz.toFixed(1)} dBHz with an echo as strong, ${bits}-bit samples are near or past being flagged distorted, and such readings are not used. Record more bits, or at a higher rate.`;
  }
}

function* warningsOf(
  campaign: Campaign,
  precision: Precision,
  stations: StationPlan[],
  running: Session[],
): Iterable<string> {
  let worstFolding = 0;
  for (const { station, bands } of stations) {
    for (const { carrier_hz, folded_noise_db } of bands) {
      if (folded_noise_db === null) continue;
      const ratio = theory.ratioOfDb(folded_noise_db);
      worstFolding = Math.max(worstFolding, ratio);
      if (folded_noise_db < HEAVY_FOLDING_DB) continue;
      yield `${station}: folded noise costs the band at ${formatQuantity(carrier_hz, "Hz")} ${theory.dbOfRatio(1 + ratio).toFixed(1)} dB of C/N0. A carrier in the middle of a passband loses less.`;
    }
  }
  const margin = (precision.ambiguity_margin_track_sigma ?? Infinity) / Math.sqrt(1 + worstFolding);
  if (margin < THIN_MARGIN_SIGMA) {
    yield `The ambiguity margin is thin: ${margin.toFixed(1)}σ over a track, where ${THIN_MARGIN_SIGMA}σ is safe. Sessions may be flagged. Raise C/N0, the chip rate or the track's length.`;
  }
  yield* fewBitWarnings(campaign, precision.cn0_dbhz);
  if (running.length === 0) yield "Every session is skipped.";
}

/** What a campaign will do and achieve at the given C/N0. It touches no instrument or file. */
export function planCampaign(campaign: Campaign, cn0Dbhz: number): Plan {
  const { schedule, signal } = campaign;
  const sessions = plannedSessions(campaign);
  const running = sessions.filter(({ skipReason }) => !skipReason);
  const precision = planPrecision(campaign, cn0Dbhz);
  const counts = new Map<string, number>();
  for (const id of running.flatMap(({ stations }) => stations)) counts.set(id, (counts.get(id) ?? 0) + 1);
  const stations = campaign.stations.map((station) => planStation(campaign, station, counts.get(station.id) ?? 0));
  const diskBytes = diskNeeds(campaign, campaign.stations, running).peakBytes + campaign.operation.minFreeBytes;
  return {
    name: campaign.name,
    open_ended: schedule.durationS === undefined,
    session_count: sessions.length,
    skipped_count: sessions.length - running.length,
    sessions: sessions.map(({ id, stations, trackStartUnixS, trackS, skipReason }) => ({
      id,
      stations,
      track_start_utc: isoOf(trackStartUnixS),
      track_s: trackS,
      skip_reason: skipReason ?? null,
    })),
    separation_hz: separationOf(campaign),
    occupied_bandwidth_hz: 2 * halfBandwidthHz(signal) * signal.carriersHz.length,
    precision,
    stations,
    disk_bytes: Number.isFinite(diskBytes) ? diskBytes : null,
    warnings: [...warningsOf(campaign, precision, stations, running)],
  };
}
