import type { Measurement, Point, Track } from "../dsp/receiver/types.js";
import type { Session } from "../schemas/campaign/types.js";
import type { Reception, TrackSummary } from "./input.js";
import { packSeries, unpackSeries } from "./packing.js";

// At 10 ns/s a microsecond of time tag is worth 10 fs of delay.
const TIME_STEPS_PER_S = 1e6;
const DELAY_STEPS_PER_S = 1e14;
const STEPS_PER_DB = 10;
const SPECTRUM_BINS = 256;

interface TrackInput {
  session: Session;
  /** The receiving station. */
  station: string;
  measurement: Measurement;
  /** From the track's start to the recording's first sample. */
  firstSampleOffsetS: number;
}

/** Reduces a measurement to what the report needs. Fitting is left to the report, which may shift cycles first. */
export function summariseTrack({ session, station, measurement, firstSampleOffsetS }: TrackInput): TrackSummary {
  const echo = measurement.others.find((track) => track.name === station && track.points.length > 0);
  return {
    partner: summariseReception(measurement.wanted, session.trackS, firstSampleOffsetS),
    ...(echo && { echo: summariseReception(echo, session.trackS, firstSampleOffsetS) }),
    spectrum: summariseSpectrum(measurement.spectrum),
    warnings: measurement.warnings,
  };
}

/** Whether any second of the partner's signal is missing or flagged, so that the recording is worth a look. */
export function isTrackFlagged({ partner }: TrackSummary, trackS: number): boolean {
  return Object.keys(partner.flags).length > 0 || partner.arcs.reduce((sum, arc) => sum + arc.readings, 0) < trackS;
}

export function unpackReception(reception: Reception): { timesS: number[]; delaysS: number[] } {
  return {
    timesS: unpackSeries(reception.times, TIME_STEPS_PER_S),
    delaysS: unpackSeries(reception.delays, DELAY_STEPS_PER_S),
  };
}

export function unpackSpectrumDb(spectrum: TrackSummary["spectrum"]): number[] {
  return unpackSeries(spectrum.power, STEPS_PER_DB);
}

function meanOf<T>(items: T[], valueOfItem: (item: T) => number): number {
  return items.reduce((sum, item) => sum + valueOfItem(item), 0) / items.length;
}

function summariseReception(track: Track, trackS: number, offsetS: number): Reception {
  const inTrack = track.points.filter(({ t_s }) => t_s + offsetS >= 0 && t_s + offsetS < trackS);
  const usable = inTrack.filter((point) => point.flags.every((flag) => flag === "ambiguous"));
  const flags: Record<string, number> = {};
  for (const flag of inTrack.flatMap((point) => point.flags)) flags[flag] = (flags[flag] ?? 0) + 1;
  // A bench test's delay can sit on the wrap from 1 s to 0.
  const unwrappedS = (point: Point): number => point.delay_s - Math.round(point.delay_s - usable[0].delay_s);
  const heard = usable.length > 0 ? usable : inTrack;
  return {
    times: packSeries(usable.map((point) => Math.round((point.t_s + offsetS) * TIME_STEPS_PER_S))),
    delays: packSeries(usable.map((point) => Math.round(unwrappedS(point) * DELAY_STEPS_PER_S))),
    arcs: track.arcs.map((arc, index) => ({ ...arc, readings: usable.filter((point) => point.arc === index).length })),
    declared_band_phase_rad: track.declared_band_phase_rad,
    sigma_s: usable.length > 0 ? Math.sqrt(meanOf(usable, (point) => point.sigma_s ** 2)) : 0,
    cn0_dbhz: (heard[0]?.cn0_dbhz ?? []).map(
      (_, band) => Math.round(100 * meanOf(heard, (point) => point.cn0_dbhz[band])) / 100,
    ),
    flags,
  };
}

function summariseSpectrum({ from_hz, step_hz, power_db }: Measurement["spectrum"]): TrackSummary["spectrum"] {
  const merged = Math.max(1, Math.round(power_db.length / SPECTRUM_BINS));
  const power = Array.from({ length: Math.floor(power_db.length / merged) }, (_, bin) => {
    const mean = meanOf(power_db.slice(bin * merged, (bin + 1) * merged), (db) => 10 ** (db / 10));
    // The floor keeps a silent recording's spectrum finite.
    return Math.round(STEPS_PER_DB * 10 * Math.log10(Math.max(mean, 1e-30)));
  });
  return { from_hz: from_hz + (step_hz * (merged - 1)) / 2, step_hz: step_hz * merged, power: packSeries(power) };
}
