import { type Command, Option } from "commander";
import { openRecording } from "../../drivers/recordings/open.js";
import type { Recording, RecordingOptions } from "../../drivers/recordings/types.js";
import { GOLD_CHIPS, MAX_PRN } from "../../dsp/codes.js";
import { modulo, type Signal } from "../../dsp/signal.js";
import { outputRateHz, stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { InputError } from "../../schemas/errors.js";
import { LIMITS } from "../../schemas/limits.js";
import { formatQuantity, parseQuantity } from "../../schemas/units.js";
import {
  addRecordingOptions,
  parseCount,
  parseFlag,
  type RecordingFlags,
  recordingOptionsFrom,
} from "./recording-options.js";

export interface SignalFlags extends RecordingFlags {
  campaign?: string;
  station?: string;
  carriers?: string;
  chipRate?: string;
  cutoff?: string;
  taps?: string;
  search?: string;
}

/** What `scan` and `measure` are told of the signal and of who recorded it. */
export interface Reception {
  signal: Signal;
  searchHz: number;
  campaign?: Campaign;
  station?: Station;
}

/** The paper's generator, scaled to the chip rate. */
const SAMPLES_PER_CHIP = 1000;
const DEFAULT_TAPS = 16_385;
const DEFAULT_SEARCH_HZ = 50e3;

export function addSignalOptions(command: Command): Command {
  const signalFlags = ["carriers", "chipRate", "cutoff", "taps"];
  command
    .argument("<recording>", "a SigMF, K5, VDIF or headerless file; - for standard input")
    .addOption(new Option("--campaign <file>", "take the signal and the codes from a campaign").conflicts(signalFlags))
    .option("--station <id>", "with --campaign: the station that made the recording")
    .option("--carriers <list>", "one or two carriers at IF, such as 66.88MHz,87.12MHz")
    .option("--chip-rate <rate>", "such as 204.6kcps")
    .option("--cutoff <frequency>", "of the transmit filter, such as 100kHz; none for unfiltered chips")
    .option("--taps <n>", `of the transmit filter, at ${SAMPLES_PER_CHIP} a chip (default: ${DEFAULT_TAPS})`)
    .option("--search <frequency>", "the largest carrier offset (default: 50kHz, or the campaign's)");
  return addRecordingOptions(command);
}

function positive(kind: "frequency" | "rate"): (text: string) => number {
  return (text) => {
    const value = parseQuantity(text, kind);
    if (!(value > 0)) throw new InputError(`it must be above zero, not ${value}.`);
    return value;
  };
}

export function parsePrn(text: string): number {
  const prn = parseCount(text);
  if (prn < 1 || prn > MAX_PRN) throw new InputError(`a code number is from 1 to ${MAX_PRN}, not ${prn}.`);
  return prn;
}

function parseCarriers(text: string): number[] {
  const carriersHz = text.split(",").map((part) => parseQuantity(part, "frequency"));
  if (carriersHz.length > 2 || carriersHz[0] >= carriersHz[1]) {
    throw new InputError("give one carrier, or two in ascending order.");
  }
  if (carriersHz.length === 2 && !Number.isInteger(carriersHz[1] - carriersHz[0])) {
    throw new InputError("the carriers must be a whole number of hertz apart.");
  }
  return carriersHz;
}

function signalFrom(flags: SignalFlags): Signal {
  const carriersHz = parseFlag("--carriers", flags.carriers, parseCarriers);
  const chipRateHz = parseFlag("--chip-rate", flags.chipRate, positive("rate"));
  if (!carriersHz || !chipRateHz) {
    throw new InputError("Describe the signal with --campaign FILE, or with --carriers and --chip-rate.");
  }
  const cutoffHz = parseFlag("--cutoff", flags.cutoff, positive("frequency"));
  const taps = parseFlag("--taps", flags.taps, parseCount) ?? DEFAULT_TAPS;
  const generatorRateHz = SAMPLES_PER_CHIP * chipRateHz;
  if (cutoffHz === undefined) {
    if (flags.taps !== undefined) throw new InputError("--taps needs --cutoff.");
    return { carriersHz, chipRateHz, generatorRateHz };
  }
  if (taps < 3 || taps > LIMITS.transmitTaps || taps % 2 === 0) {
    throw new InputError(`--taps: it must be an odd count from 3 to ${LIMITS.transmitTaps}, not ${taps}.`);
  }
  if (cutoffHz < (10 * chipRateHz) / GOLD_CHIPS || cutoffHz >= generatorRateHz / 2) {
    throw new InputError(
      `--cutoff: ${formatQuantity(cutoffHz, "Hz")} does not suit chips at ${formatQuantity(chipRateHz, "cps")}. About half the chip rate is usual.`,
    );
  }
  return { carriersHz, chipRateHz, generatorRateHz, filter: { cutoffHz, taps } };
}

export async function receptionFrom(flags: SignalFlags): Promise<Reception> {
  const searchHz = parseFlag("--search", flags.search, positive("frequency"));
  if (flags.campaign === undefined) {
    if (flags.station !== undefined) throw new InputError("--station needs --campaign.");
    return { signal: signalFrom(flags), searchHz: searchHz ?? DEFAULT_SEARCH_HZ };
  }
  const { campaign } = (await import("../load.js")).loadCampaign(flags.campaign);
  const station = flags.station === undefined ? undefined : stationOf(campaign, flags.station);
  return { signal: campaign.signal, searchHz: searchHz ?? campaign.receiver.searchHz, campaign, station };
}

/** The flags, over what the station's sampler declares of its own files. A SigMF file, as a run keeps, needs none. */
function recordingOptionsFor(path: string, flags: SignalFlags, { station }: Reception): RecordingOptions {
  const given = recordingOptionsFrom(flags);
  const sampler = station?.sampler;
  if (!sampler || /\.sigmf(-meta|-data)?$/i.test(path)) return given;
  const timeless = sampler.format !== undefined && !given.start;
  return {
    format: given.format ?? sampler.format,
    sampleRateHz: given.sampleRateHz ?? outputRateHz(sampler),
    centerHz: given.centerHz ?? sampler.centerHz,
    channelCount: given.channelCount ?? sampler.channelCount,
    channels: given.channels ?? sampler.channels,
    start: given.start,
    startFractionS: given.startFractionS ?? (timeless ? modulo(sampler.startOffsetS, 1) : undefined),
  };
}

/** Runs `work` on the recording, and closes it whatever happens. */
export async function withRecording<T>(
  path: string,
  flags: SignalFlags,
  reception: Reception,
  work: (recording: Recording) => Promise<T>,
): Promise<{ result: T; recording: Recording }> {
  const recording = await openRecording(path, recordingOptionsFor(path, flags, reception));
  try {
    const { station } = reception;
    const declaredHz = station?.sampler?.filter && outputRateHz(station.sampler);
    const { sampleRateHz } = recording.format;
    if (declaredHz !== undefined && declaredHz !== sampleRateHz) {
      throw new InputError(
        `${station?.id}'s sampler filters down to ${formatQuantity(declaredHz, "sps")}, but the recording is at ${formatQuantity(sampleRateHz, "sps")}. Is --station right?`,
      );
    }
    return { result: await work(recording), recording };
  } finally {
    await recording.close();
  }
}
