import type { SampleBlock } from "../../dsp/samples.js";
import { outputRateHz } from "../../schemas/campaign/lookup.js";
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { InputError } from "../../schemas/errors.js";
import { leapSecondsBetween } from "../../schemas/time.js";
import { DamageLog } from "./damage.js";
import { channelsOf, checkOptions, formatOf, startOf } from "./declared.js";
import { shifted } from "./instant.js";
import { type Opened, recognise } from "./recognise.js";
import type { Recording, RecordingOptions } from "./types.js";

/** One such value would spoil every sum that it entered. Returns how many there were. */
function zeroNonFinite(values: Float32Array): number {
  let count = 0;
  for (let n = 0; n < values.length; n++) {
    if (Number.isFinite(values[n])) continue;
    values[n] = 0;
    count++;
  }
  return count;
}

function recordingOf(
  name: string,
  { contents, source, files }: Opened,
  options: RecordingOptions,
  log: DamageLog,
): Recording {
  const { kind, encoding, channelCount, samples, details, sampleRateHz } = contents;
  if (samples === 0) throw new InputError("it holds no samples");
  const format = formatOf(contents, options, log);
  const { unixS: startUnixS, fractionS: startFractionS } = startOf(contents, options, log);
  const channels = channelsOf(contents, options);

  async function* blocks(): AsyncGenerator<SampleBlock> {
    let nonFinite = 0;
    let end = 0;
    try {
      for await (const block of contents.blocks(channels)) {
        if (encoding.number === "float") {
          for (const values of block.channels) nonFinite += zeroNonFinite(values as Float32Array);
        }
        end = block.firstSample + block.channels[0].length / (encoding.complex ? 2 : 1);
        yield block;
      }
    } finally {
      await source.close();
    }
    if (end === 0) throw new InputError(`${name}: it holds no usable samples. ${log.warnings[0] ?? ""}`.trimEnd());
    if (nonFinite > 0) log.warn(`Values that are infinite or not a number, and were read as 0: ${nonFinite}.`);
    const lastS = startFractionS + (end - 1) / sampleRateHz;
    if (startUnixS !== undefined && leapSecondsBetween(startUnixS, startUnixS + lastS) > 0) {
      log.warn("The recording runs through a leap second. Its times are elapsed seconds: UTC is 1 s behind after it.");
    }
  }

  return {
    kind,
    format: { ...format, startFractionS },
    startUnixS,
    channelCount,
    channels,
    samples,
    details,
    files,
    warnings: log.warnings,
    blocks: blocks(),
    offerMemory: (memory) => source.readInto(memory),
    close: () => source.close(),
  };
}

/** Opens a recording of any format; "-" is standard input. What cannot be used is an InputError with the cause. */
export async function openRecording(path: string, options: RecordingOptions = {}): Promise<Recording> {
  const name = path === "-" ? "Standard input" : path;
  const log = new DamageLog(options.lengthChecked);
  let opened: Opened | undefined;
  try {
    checkOptions(options);
    opened = await recognise(path, options, log);
    return recordingOf(name, opened, options, log);
  } catch (error) {
    await opened?.source.close();
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${name}: ${error.message.replace(/\.?$/, ".")}`);
  }
}

/** What a campaign declares of a sampler's own recordings. A copy made by `writeSigmf` needs no options. */
export function recordingOptionsOf(sampler: Sampling, trackStartUnixS: number): RecordingOptions {
  return {
    format: sampler.format,
    sampleRateHz: outputRateHz(sampler),
    centerHz: sampler.centerHz,
    channelCount: sampler.channelCount,
    channels: sampler.channels,
    expectedStart: shifted({ unixS: trackStartUnixS, fractionS: 0 }, sampler.startOffsetS),
    lengthChecked: true,
  };
}
