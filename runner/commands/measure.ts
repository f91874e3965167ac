import { type Command, Option } from "commander";
import { isoOfInstant } from "../../drivers/recordings/instant.js";
import { buildCode } from "../../dsp/codes.js";
import { measure } from "../../dsp/receiver/measure.js";
import { hasFewBits } from "../../dsp/receiver/quantiser.js";
import type { Emitter, Point, ReceiverSettings, Track } from "../../dsp/receiver/types.js";
import type { SampleFormat } from "../../dsp/samples.js";
import { RAD_PER_DEG } from "../../schemas/angles.js";
import { samplerFilterOf } from "../../schemas/campaign/lookup.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { formatQuantity, parseQuantity } from "../../schemas/units.js";
import { stationEmitter } from "../receiver-settings.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { parseFlag } from "./recording-options.js";
import { tuneForShortRun } from "./short-run.js";
import {
  addSignalOptions,
  parsePrn,
  type Reception,
  receptionFrom,
  type SignalFlags,
  withRecording,
} from "./signal-options.js";

interface MeasureFlags extends SignalFlags, OutputOptions {
  prn?: string;
  from?: string;
  others?: string;
  bandPhase?: string;
  overlay: boolean;
}

/** An undeclared band phase is worth a warning beyond this many sigma plus this much. */
const SIGNIFICANT = { sigmas: 4, rad: 2 * RAD_PER_DEG };

/** The campaign's station with that code, or else the bare code. */
function prnEmitter(prn: number, { campaign, station, signal }: Reception): Emitter {
  const sender = campaign?.stations.find(({ code }) => "prn" in code && code.prn === prn);
  if (campaign && sender) return stationEmitter(campaign, sender.id, station);
  return { name: `PRN ${prn}`, code: buildCode({ prn }, signal.chipRateHz) };
}

function onlyPartner({ pairs }: Campaign, id: string | undefined): string | undefined {
  const partners = pairs.flatMap(({ stations: [a, b] }) => (a === id ? [b] : b === id ? [a] : []));
  return partners.length === 1 ? partners[0] : undefined;
}

function wantedEmitter(flags: MeasureFlags, reception: Reception): Emitter {
  const { campaign, station } = reception;
  const prn = parseFlag("--prn", flags.prn, parsePrn);
  if (prn !== undefined) return prnEmitter(prn, reception);
  if (!campaign) throw new InputError("Say which code to measure with --prn N. `twinband scan` lists those present.");
  const senderId = flags.from ?? onlyPartner(campaign, station?.id);
  if (senderId !== undefined) return stationEmitter(campaign, senderId, station);
  const ids = campaign.stations.map(({ id }) => id).join(", ");
  throw new InputError(`Say whose signal to measure with --from STATION or --prn N. The campaign has ${ids}.`);
}

function otherEmitters(flags: MeasureFlags, reception: Reception, wanted: Emitter): Emitter[] {
  const { campaign, station } = reception;
  const prns = parseFlag("--others", flags.others, (text) => (text === "none" ? [] : text.split(",").map(parsePrn)));
  if (prns) return [...new Set(prns)].map((prn) => prnEmitter(prn, reception));
  if (!campaign?.receiver.cancel) return [];
  return campaign.stations
    .filter(({ id }) => id !== wanted.name)
    .map(({ id }) => stationEmitter(campaign, id, station));
}

function settingsFrom(flags: MeasureFlags, reception: Reception): ReceiverSettings {
  const { signal, searchHz, station } = reception;
  const wanted = wantedEmitter(flags, reception);
  const bandPhaseDeg = parseFlag("--band-phase", flags.bandPhase, (text) => parseQuantity(text, "angle"));
  if (bandPhaseDeg !== undefined) {
    if (signal.carriersHz.length < 2) throw new InputError("--band-phase needs two carriers.");
    wanted.bandPhaseRad = bandPhaseDeg * RAD_PER_DEG;
  }
  const others = otherEmitters(flags, reception, wanted);
  if (!flags.overlay) for (const { code } of [wanted, ...others]) code.overlay.fill(1);
  return { signal, wanted, others, searchHz, samplerFilter: station?.sampler && samplerFilterOf(station.sampler) };
}

function stationWarnings({ campaign, station }: Reception): string[] {
  const declaring = campaign?.stations.filter((s) => s.sampler?.filter || Object.keys(s.bandPhaseDeg).length > 0);
  if (station || !declaring?.length) return [];
  const ids = declaring.map(({ id }) => id).join(" or ");
  return [`No sampler filter or band phase of the campaign is applied. If ${ids} made the recording, give --station.`];
}

function fewBitsWarnings(format: SampleFormat, { others, signal }: ReceiverSettings): string[] {
  if (!hasFewBits(format) || others.length > 0 || signal.carriersHz.length < 2) return [];
  return [`With ${format.bits}-bit samples, any other code on air shifts the delay unless it is listed in --others.`];
}

function bandPhaseWarnings({ arcs }: Track, { wanted, signal }: ReceiverSettings): string[] {
  if (wanted.bandPhaseRad !== undefined) return [];
  const [best] = arcs
    .flatMap(({ band_phase_rad: rad, band_phase_sigma_rad: sigma }) => (rad === null || !sigma ? [] : [{ rad, sigma }]))
    .sort((a, b) => a.sigma - b.sigma);
  if (!best || Math.abs(best.rad) < SIGNIFICANT.sigmas * best.sigma + SIGNIFICANT.rad) return [];
  const shiftS = -best.rad / (2 * Math.PI * (signal.carriersHz[1] - signal.carriersHz[0]));
  const [deg, sigmaDeg] = [best.rad, best.sigma].map((rad) => (rad / RAD_PER_DEG).toFixed(1));
  return [
    `The band phase is ${deg}° ± ${sigmaDeg}°, which shifts every delay by ${(shiftS * 1e9).toFixed(2)} ns. Declare it with --band-phase ${deg} to take it out.`,
  ];
}

function pointLine(point: Point): string {
  const cells = [
    point.t_s.toFixed(6).padStart(12),
    point.delay_s.toFixed(13).padStart(16),
    (point.sigma_s * 1e12).toFixed(1).padStart(9),
    point.carrier_offset_hz.toFixed(2).padStart(10),
    point.cn0_dbhz
      .map((cn0) => cn0.toFixed(1).padStart(4))
      .join(" ")
      .padStart(10),
  ];
  return [...cells, ...point.flags].join(" ");
}

function describe({ name, points, arcs }: Track): string {
  if (points.length === 0) return `${name}: not found`;
  const flagged = points.filter(({ flags }) => flags.length > 0).length;
  const arcLines = arcs.map(({ from_s, to_s, band_phase_rad: rad, band_phase_sigma_rad: sigma }) => {
    const degrees = [rad, sigma].map((value) => `${((value ?? 0) / RAD_PER_DEG).toFixed(1)}°`);
    const phase = rad === null ? "" : `, band phase ${degrees.join(" ± ")}`;
    return `Arc from ${from_s.toFixed(2)} s to ${to_s.toFixed(2)} s${phase}`;
  });
  const header = "         t/s          delay/s  sigma/ps  offset/Hz  C/N0/dBHz flags";
  return [`${name}: ${points.length} points, ${flagged} flagged`, header, ...points.map(pointLine), ...arcLines].join(
    "\n",
  );
}

async function measureRecording(path: string, flags: MeasureFlags): Promise<void> {
  const reception = await receptionFrom(flags);
  const settings = settingsFrom(flags, reception);
  const { result, recording } = await withRecording(path, flags, reception, (stream) => {
    tuneForShortRun();
    return measure(stream, settings);
  });
  const { wanted, others, spectrum } = result;
  const warnings = [
    ...recording.warnings,
    ...stationWarnings(reception),
    ...fewBitsWarnings(recording.format, settings),
    ...result.warnings,
    ...bandPhaseWarnings(wanted, settings),
  ];
  warnings.forEach(printWarning);
  const { startUnixS: unixS, format } = recording;
  const start_utc = unixS === undefined ? null : isoOfInstant({ unixS, fractionS: format.startFractionS });
  const document = { ...wanted, start_utc, others, spectrum, warnings };
  if (wanted.points.length > 0)
    return printResult(flags, document, () => [wanted, ...others].map(describe).join("\n\n"));

  const error = `No signal of ${wanted.name} was found within ±${formatQuantity(settings.searchHz, "Hz")} of the carriers. Check the carriers, chip rate and code; \`twinband scan\` lists the codes present.`;
  process.stderr.write(`${error}\n`);
  if (flags.json) printResult(flags, { error, ...document }, () => "");
  process.exitCode = 1;
}

export function define(command: Command): void {
  addSignalOptions(command)
    .option("--prn <n>", "the code to measure")
    .addOption(
      new Option("--from <id>", "with --campaign: the station to measure, if not the only partner").conflicts("prn"),
    )
    .option("--others <list>", "codes to cancel and measure too, such as 7,9, or none (default: the campaign's)")
    .option("--band-phase <degrees>", "the second band's instrumental phase less the first's")
    .option("--no-overlay", "the signal has none, so delays are known only modulo a code period")
    .addHelpText(
      "after",
      `
Example:
  twinband measure track.sigmf-meta --campaign campaign.yaml --station EAST01
  twinband measure track.sigmf-meta --carriers 66.88MHz,87.12MHz --chip-rate 204.6kcps --cutoff 100kHz --prn 2 --others 1`,
    )
    .action(measureRecording);
}
