import { wrapLongitudeDeg } from "../angles.js";
import type { CampaignDocument, PairDocument, StationDocument } from "../definitions/campaign.schema.js";
import type { Checked } from "../yaml/check.js";
import { isMapping } from "../yaml/normalise.js";
import { resolveGenerator } from "./generator.js";
import type { ReadReference } from "./references.js";
import { resolveSampler } from "./sampler.js";
import { readSigns } from "./signs.js";
import { readDelayLog, readEphemeris, readWeatherLog } from "./tables.js";
import type { Campaign, Pair, Satellite, Schedule, SignalSettings, Station } from "./types.js";

/** A station with whichever of its parts are free of faults. */
export type DraftStation = Partial<Station> & { id: string };

/** The parts of a campaign that are free of faults so far, so that one fault does not hide another. */
export interface Draft {
  signal?: SignalSettings;
  satellite?: Satellite;
  stations: DraftStation[];
  /** In the file's order, with holes. */
  pairs: (Pair | undefined)[];
  schedule?: Schedule;
  receiver?: Campaign["receiver"];
}

const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789abcdefghijklmnopqrstuvwxyz";

function resolveSignal(written: CampaignDocument["signal"]): SignalSettings {
  return {
    carriersHz: written.carriers,
    chipRateHz: written.chip_rate,
    generatorRateHz: written.generator_rate,
    filter: written.filter && { cutoffHz: written.filter.cutoff, taps: written.filter.taps },
  };
}

function resolveSatellite(written: CampaignDocument["satellite"], read: ReadReference): Satellite {
  return {
    name: written.name,
    link: written.link,
    longitudeDeg: wrapLongitudeDeg(written.longitude),
    uplinkHz: written.uplink,
    downlinkHz: written.downlink,
    ephemeris: read(["satellite", "ephemeris"], written.ephemeris, readEphemeris),
    tle: written.tle && [written.tle[0].trim(), written.tle[1].trim()],
  };
}

function resolveStation(
  id: string,
  written: StationDocument,
  checked: Checked<unknown>,
  read: ReadReference,
): DraftStation {
  const at = ["stations", id];
  const sound = (key: keyof StationDocument): boolean => checked.sound(...at, key);
  const { position, prn, generator, sampler } = written;
  const chips = read([...at, "chips"], written.chips, readSigns);
  const overlay = read([...at, "overlay"], written.overlay, readSigns);
  const code = chips ? { chips, overlay } : prn !== undefined && sound("prn") ? { prn, overlay } : undefined;
  const changes = sound("esdvar") ? written.esdvar.toSorted((a, b) => a.from - b.from) : [];
  return {
    id,
    lab: written.lab,
    letter: written.letter,
    position: sound("position")
      ? { latitudeDeg: position.latitude, longitudeDeg: wrapLongitudeDeg(position.longitude), heightM: position.height }
      : undefined,
    code,
    bandPhaseDeg: written.band_phase,
    referenceDelayS: written.reference_delay,
    referenceDelayUncertaintyS: written.reference_delay_uncertainty,
    referenceDelayLog: read([...at, "reference_delay_log"], written.reference_delay_log, readDelayLog),
    delayChanges: changes.map(({ from, value, uncertainty }) => ({
      unixS: from,
      delayS: value,
      uncertaintyS: uncertainty,
    })),
    weatherLog: read([...at, "weather_log"], written.weather_log, readWeatherLog),
    tecPerM2: written.tec,
    modem: written.modem,
    generator: generator && sound("generator") ? resolveGenerator(generator, [...at, "generator"], read) : undefined,
    sampler: sampler && sound("sampler") ? resolveSampler(sampler) : undefined,
  };
}

/** In order of id, so that the order of the file does not matter. */
function assignLetters(stations: DraftStation[]): void {
  for (const station of stations.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
    const free = (letter: string): boolean => stations.every((other) => other.letter !== letter);
    station.letter ??= [...station.id.toUpperCase(), ...LETTERS].find(free);
  }
}

function resolvePair(written: PairDocument, schedule: Schedule | undefined): Pair {
  const slotS = schedule ? schedule.lockTimeS + schedule.trackS : 0;
  return {
    stations: written.stations,
    offsetS: written.offset ?? (written.slot ?? 0) * slotS,
    calibrations: written.calibration.map((calibration) => ({
      id: calibration.id,
      type: calibration.type,
      mjd: calibration.mjd,
      valueS: calibration.value,
      uncertaintyS: calibration.uncertainty,
      switch: calibration.switch,
      validFromUnixS: calibration.valid_from,
      validUntilUnixS: calibration.valid_until,
    })),
    transponderDelayS: written.transponder_delay,
  };
}

function resolveSchedule(written: CampaignDocument["schedule"]): Schedule {
  return {
    startUnixS: written.start,
    durationS: written.duration,
    everyS: written.every,
    lockTimeS: written.lock_time,
    trackS: written.track,
    exclusions: written.exclude.map(({ from, until, reason }) => ({ fromUnixS: from, untilUnixS: until, reason })),
  };
}

export function resolveDraft(checked: Checked<CampaignDocument>, read: ReadReference): Draft {
  const { value, sound } = checked;
  const schedule = sound("schedule") ? resolveSchedule(value.schedule) : undefined;
  const stations = Object.entries(isMapping(value.stations) ? value.stations : {}).map(([id, written]) =>
    isMapping(written) ? resolveStation(id, written, checked, read) : { id },
  );
  assignLetters(stations);
  const pairs = Array.isArray(value.pairs) ? value.pairs : [];
  return {
    signal: sound("signal") ? resolveSignal(value.signal) : undefined,
    satellite: sound("satellite") ? resolveSatellite(value.satellite, read) : undefined,
    stations,
    pairs: pairs.map((written, index) => (sound("pairs", index) ? resolvePair(written, schedule) : undefined)),
    schedule,
    receiver: sound("receiver") ? { searchHz: value.receiver.search, cancel: value.receiver.cancel } : undefined,
  };
}
