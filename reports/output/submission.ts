import { halfBandwidthHz } from "../../dsp/signal.js";
import type { Calibration, Campaign, Station } from "../../schemas/campaign/types.js";
import { isoOf, mjdOf, unixOfMjd } from "../../schemas/time.js";
import type { Analysis } from "../analysis.js";
import { isSimulated } from "../estimate/join-campaigns.js";
import { type OneWay, readingsOf } from "../estimate/one-way.js";
import { UNCALIBRATED_SWITCH } from "../estimate/partner.js";
import { delayChangeAt, referenceDelayAt, weatherAt } from "../estimate/station-logs.js";
import type { LinkContext, SessionResult } from "../estimate/two-way.js";
import { dailyFileName } from "../itu/fields.js";
import type { ItuHeader, ItuRow } from "../itu/types.js";
import { writeDailyFile } from "../itu/write.js";
import { writeReadingsFile } from "../itu/write-readings.js";
import type { OutputFile } from "./folder.js";

interface DailyOutput extends OutputFile {
  lab: string;
  mjd: number;
  /** None of the laboratory's sessions of that day is still to come. */
  complete: boolean;
}

/** One station's side of one session. */
interface Part {
  link: LinkContext;
  result: SessionResult;
  side: number;
}

/** Undefined where REFDELAY is not known: such a row would be of no use, and could be misread. */
function rowOf(campaign: Campaign, { link, result, side }: Part, fit: OneWay, remote: string): ItuRow | undefined {
  const station = link.stations[side];
  const { trackStartUnixS, trackS } = result.record;
  const unixS = trackStartUnixS + link.settings.epochS;
  const referenceDelay = referenceDelayAt(station, unixS, link.maxLogGapS);
  if (!referenceDelay) return undefined;
  const ranging = remote === station.id;
  const calibration = ranging ? undefined : result.calibration;
  const delayChange = ranging ? undefined : delayChangeAt(station, unixS);
  const { mjd, sod } = mjdOf(trackStartUnixS);
  const { temperatureC, humidityPercent, pressureHpa } = weatherAt(station, unixS, link.maxLogGapS);
  return {
    local: station.id,
    remote,
    link: campaign.satellite.link,
    mjd,
    startSod: sod,
    nominalLengthS: trackS - 1,
    twS: fit.twS,
    residualRmsS: fit.rmsS,
    readings: fit.readings,
    actualLengthS: fit.spanS,
    referenceDelayS: referenceDelay.delayS,
    referenceDelayUncertaintyS: referenceDelay.uncertaintyS,
    calibrationId: calibration?.id,
    switch: calibration?.switch ?? UNCALIBRATED_SWITCH,
    calibrationS: calibration && result.ends[side]?.calibrationS,
    delayChangeS: delayChange?.delayS,
    delayChangeUncertaintyS: delayChange?.uncertaintyS,
    temperatureC,
    humidityPercent,
    pressureHpa,
  };
}

function rowsOf(campaign: Campaign, part: Part): ItuRow[] {
  const { result, side } = part;
  const [fit, echo] = [result.ends[side]?.fit, result.echoes[side]?.fit];
  const rows = [
    fit && rowOf(campaign, part, fit, result.record.stations[1 - side]),
    echo && !("flag" in echo) ? rowOf(campaign, part, echo, result.record.stations[side]) : undefined,
  ];
  return rows.filter((row) => row !== undefined);
}

/** XPNDR belongs to the LINK line, which all of a laboratory's partners share. Only S = 0 uses it. */
function transponderDelayOf(parts: Part[], warn: (message: string) => void): number | undefined {
  const apart = parts.filter(({ result }) => result.calibration?.switch === 0);
  const values = new Set(
    (apart.length > 0 ? apart : parts).map(({ link: { pair }, side }) =>
      pair.transponderDelayS === undefined ? undefined : pair.transponderDelayS * (side === 0 ? 1 : -1),
    ),
  );
  if (values.size === 1) return [...values][0];
  if (apart.length > 0)
    warn("its pairs with S = 0 differ in XPNDR, and a LINK line holds one; it is written as missing");
  return undefined;
}

function headerOf(analysis: Analysis, stations: Station[], parts: Part[], warn: (message: string) => void): ItuHeader {
  const { campaign } = analysis;
  const { satellite, signal } = campaign;
  const { report, schedule } = analysis.homes.get(stations[0].id) ?? campaign;
  const calibrations = new Map<number, Calibration>();
  for (const { result } of parts) if (result.calibration) calibrations.set(result.calibration.id, result.calibration);
  const modems = new Set(stations.flatMap(({ modem }) => modem ?? []));
  return {
    lab: stations[0].lab,
    revisionDate: isoOf(report.revisionUnixS ?? schedule.startUnixS).slice(0, 10),
    stations: stations.map(({ id, position }) => ({ id, position })),
    referenceFrame: report.referenceFrame,
    links: [
      {
        id: satellite.link,
        satellite: satellite.name,
        longitudeDeg: satellite.longitudeDeg,
        transponderDelayS: transponderDelayOf(parts, warn),
        downlinkHz: satellite.downlinkHz,
        uplinkHz: satellite.uplinkHz,
        bandwidthHz: 2 * halfBandwidthHz(signal) * signal.carriersHz.length,
      },
    ],
    calibrations: [...calibrations.values()].sort((a, b) => a.id - b.id),
    modem: [...modems].join("; ") || `TWINBAND, ${signal.carriersHz.length > 1 ? "DUAL" : "SINGLE"} PN`,
    epoch: report.epochS ?? "NTL/2",
    simulated: campaign.stations.some(isSimulated),
    comments: report.comments,
  };
}

/** Each laboratory's parts, by the name of the daily file that they belong in. */
function partsByFile(analysis: Analysis): Map<string, Part[]> {
  const files = new Map<string, Part[]>();
  for (const { context: link, results } of analysis.links) {
    for (const result of results) {
      link.stations.forEach(({ lab }, side) => {
        const name = dailyFileName(lab, mjdOf(result.record.trackStartUnixS).mjd);
        const parts = files.get(name) ?? [];
        parts.push({ link, result, side });
        files.set(name, parts);
      });
    }
  }
  return files;
}

/** An open-ended schedule lists only the sessions so far, so the day must be seen to reach its end. */
function isComplete({ schedule }: Campaign, parts: Part[], mjd: number): boolean {
  if (parts.some(({ result }) => result.outcome === "pending")) return false;
  if (schedule.durationS !== undefined) return true;
  const lastStarts = new Map(parts.map(({ link, result }) => [link, result.record.trackStartUnixS]));
  return [...lastStarts.values()].every((unixS) => unixS + schedule.everyS >= unixOfMjd(mjd + 1));
}

/** The daily files of the laboratories that we measured for. A reading in doubt gets no row. */
export function dailyFiles(analysis: Analysis, warn: (message: string) => void): DailyOutput[] {
  const { campaign } = analysis;
  return [...partsByFile(analysis)].flatMap(([name, parts]): DailyOutput[] => {
    const rows = parts.flatMap((part) => rowsOf(campaign, part));
    if (rows.length === 0) return [];
    const { lab } = parts[0].link.stations[parts[0].side];
    const stations = campaign.stations.filter((station) => station.lab.toUpperCase() === lab.toUpperCase());
    const header = headerOf(analysis, stations, parts, (message) => warn(`${name}: ${message}`));
    const { mjd } = rows[0];
    const { text, problems } = writeDailyFile(header, mjd, rows);
    problems.forEach(warn);
    return [{ path: `itu/${name}`, content: text, lab, mjd, complete: isComplete(campaign, parts, mjd) }];
  });
}

/** The files of 1-s readings, one at a time: a year of them would fill the memory. */
export function* readingsFiles(analysis: Analysis, warn: (message: string) => void): Generator<OutputFile> {
  const simulated = analysis.campaign.stations.some(isSimulated);
  // Some file systems take two names that differ only in case for one.
  const names = new Set<string>();
  for (const { context, results } of analysis.links) {
    for (const { record, ends } of results) {
      for (const [side, end] of ends.entries()) {
        if (!end?.fit) continue;
        const { name, bytes, problems } = writeReadingsFile({
          localLetter: context.stations[side].letter,
          remoteLetter: context.stations[1 - side].letter,
          startUnixS: record.trackStartUnixS,
          referenceDelayS: end.referenceDelay.delayS,
          readingsS: readingsOf(end.fit),
          simulated,
        });
        problems.forEach(warn);
        if (names.has(name.toUpperCase())) {
          warn(`${record.id}: another track's readings already have the name ${name}, so these are not written`);
          continue;
        }
        names.add(name.toUpperCase());
        yield { path: `itu-readings/${mjdOf(record.trackStartUnixS).mjd}/${name}`, content: bytes };
      }
    }
  }
}
