import { type Command, Option } from "commander";
import type { RecordingOptions } from "../../drivers/recordings/types.js";
import { InputError } from "../../schemas/errors.js";
import { quoted } from "../../schemas/numbers.js";
import { parseInstant } from "../../schemas/time.js";
import { parseQuantity } from "../../schemas/units.js";

export interface RecordingFlags {
  format?: string;
  rate?: string;
  center?: string;
  start?: string;
  startOffset?: string;
  channel?: string;
  channelCount?: string;
}

export function addRecordingOptions(command: Command): Command {
  const startOffset = new Option("--start-offset <time>", "how long after a 1 PPS the first sample lies, such as 0.5s");
  return command
    .option("--format <type>", "sample type of a headerless file, such as ri8 or ci16_le")
    .option("--rate <rate>", "sample rate, where the recording has none, such as 12Msps")
    .option("--center <frequency>", "the frequency that complex samples are tuned to")
    .option("--start <time>", "UTC of the first sample, where the recording has none")
    .addOption(startOffset.conflicts("start"))
    .option("--channel <list>", "the channel to read, from 0, or one for each band, such as 0,2")
    .option("--channel-count <n>", "how many channels a headerless file interleaves");
}

export function parseFlag<T>(flag: string, text: string | undefined, parse: (text: string) => T): T | undefined {
  try {
    return text === undefined ? undefined : parse(text);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${flag}: ${error.message}`) : error;
  }
}

export function parseCount(text: string): number {
  if (!/^\s*\d+\s*$/.test(text)) throw new InputError(`${quoted(text)} is not a whole number.`);
  return Number(text);
}

export function recordingOptionsFrom(flags: RecordingFlags): RecordingOptions {
  return {
    format: flags.format,
    sampleRateHz: parseFlag("--rate", flags.rate, (text) => parseQuantity(text, "rate")),
    centerHz: parseFlag("--center", flags.center, (text) => parseQuantity(text, "frequency")),
    start: parseFlag("--start", flags.start, parseInstant),
    startFractionS: parseFlag("--start-offset", flags.startOffset, (text) => parseQuantity(text, "time")),
    channels: parseFlag("--channel", flags.channel, (text) => text.split(",").map(parseCount)),
    channelCount: parseFlag("--channel-count", flags.channelCount, parseCount),
  };
}
