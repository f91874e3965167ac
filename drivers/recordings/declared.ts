// Sets what the user declared of a recording against what its headers say.

import type { SampleFormat } from "../../dsp/samples.js";
import { InputError } from "../../schemas/errors.js";
import { LIMITS } from "../../schemas/limits.js";
import { formatQuantity } from "../../schemas/units.js";
import type { DamageLog } from "./damage.js";
import { encodingOf, fullScaleOf, typeNameOf } from "./encoding.js";
import { isoOfInstant } from "./instant.js";
import type { Contents, RecordingOptions } from "./types.js";

const MOST_INSPECTED_CHANNELS = 16;
/** Rates and times that differ by less than this differ only in how they were written. */
const SAME_RATIO = 1e-14;
const SAME_S = 1e-14;

export const GIVE_RATE = "Give --rate, or `rate` in the campaign's sampler";

export function contradiction(what: string, recorded: string, declared: string): InputError {
  return new InputError(`the recording gives its ${what} as ${recorded}, but ${declared} was declared`);
}

export function checkOptions({ sampleRateHz = 1, channelCount = 1, startFractionS = 0 }: RecordingOptions): void {
  if (!(sampleRateHz >= 1 && sampleRateHz <= LIMITS.recordingRateHz)) {
    throw new InputError(`a sample rate must be from 1 sps to 1000 Gsps, not ${sampleRateHz} sps`);
  }
  if (!Number.isInteger(channelCount) || channelCount < 1 || channelCount > LIMITS.recordingChannels) {
    throw new InputError(`the count of channels must be from 1 to ${LIMITS.recordingChannels}, not ${channelCount}`);
  }
  if (!(startFractionS >= 0 && startFractionS < 1)) {
    throw new InputError(`the first sample must lie from 0 to under 1 s into its second, not ${startFractionS} s`);
  }
}

function checkFrequency(what: string, unit: string, recorded?: number, declared?: number): void {
  if (recorded === undefined || declared === undefined) return;
  if (Math.abs(recorded - declared) <= SAME_RATIO * Math.abs(recorded)) return;
  throw contradiction(what, formatQuantity(recorded, unit, 15), formatQuantity(declared, unit, 15));
}

function checkLayout({ kind, encoding, channelCount }: Contents, options: RecordingOptions): void {
  if (options.format !== undefined) {
    const recorded = kind === "k5" || kind === "vdif" ? `${kind.toUpperCase()} frames` : typeNameOf(encoding);
    if (recorded !== typeNameOf(encodingOf(options.format))) throw contradiction("format", recorded, options.format);
  }
  if (options.channelCount !== undefined && options.channelCount !== channelCount) {
    throw contradiction("count of channels", String(channelCount), String(options.channelCount));
  }
}

function centerOf({ encoding, centerHz }: Contents, options: RecordingOptions, log: DamageLog): number {
  if (!encoding.complex) {
    if (options.centerHz) throw new InputError("its samples are real, but a centre frequency was declared");
    return 0;
  }
  checkFrequency("centre frequency", "Hz", centerHz, options.centerHz);
  const known = centerHz ?? options.centerHz;
  if (known !== undefined) return known;
  if (!options.inspecting) {
    throw new InputError(
      "complex samples need the frequency they are tuned to. Give --center, or `center` in the campaign's sampler",
    );
  }
  log.warn("The centre frequency is unknown, and is taken as 0 Hz. Give it with --center.");
  return 0;
}

export function startOf(
  { start: recorded }: Contents,
  { start, startFractionS, expectedStart }: RecordingOptions,
  log: DamageLog,
): { unixS?: number; fractionS: number } {
  if (!recorded) {
    const declared = start ?? (startFractionS === undefined ? expectedStart : { fractionS: startFractionS });
    if (declared) return declared;
    log.warn(
      "The recording holds no time: its first sample is taken to be on a second. Give --start or --start-offset.",
    );
    return { fractionS: 0 };
  }
  const { unixS, fractionS } = recorded;
  if (start && unixS !== undefined && Math.abs(start.unixS - unixS + (start.fractionS - fractionS)) > SAME_S) {
    throw contradiction("start", isoOfInstant({ unixS, fractionS }), isoOfInstant(start));
  }
  if (startFractionS !== undefined && Math.abs(startFractionS - fractionS) > SAME_S) {
    throw contradiction("start", `${fractionS} s into the second`, `${startFractionS} s`);
  }
  return recorded;
}

export function formatOf(
  contents: Contents,
  options: RecordingOptions,
  log: DamageLog,
): Omit<SampleFormat, "startFractionS"> {
  const { encoding, sampleRateHz } = contents;
  checkLayout(contents, options);
  checkFrequency("sample rate", "sps", sampleRateHz, options.sampleRateHz);
  const { bits, fullScale } = contents.depth ?? { bits: encoding.bits, fullScale: fullScaleOf(encoding) };
  return { sampleRateHz, complex: encoding.complex, centerHz: centerOf(contents, options, log), bits, fullScale };
}

export function channelsOf({ channelCount, defaultChannels }: Contents, options: RecordingOptions): number[] {
  const all = Array.from({ length: Math.min(channelCount, MOST_INSPECTED_CHANNELS) }, (_, channel) => channel);
  const channels = options.channels ?? (options.inspecting ? all : (defaultChannels ?? [0]));
  if (channels.length === 0) throw new InputError("no channel was chosen");
  const absent = channels.find((channel) => !Number.isInteger(channel) || channel < 0 || channel >= channelCount);
  if (absent === undefined) return channels;
  const held = channelCount === 1 ? "only channel 0" : `channels 0 to ${channelCount - 1}`;
  throw new InputError(`there is no channel ${absent}: the recording has ${held}`);
}
