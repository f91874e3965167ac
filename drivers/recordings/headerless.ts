import { InputError } from "../../schemas/errors.js";
import type { DamageLog } from "./damage.js";
import { GIVE_RATE } from "./declared.js";
import { encodingOf } from "./encoding.js";
import { payloadReader, stepBytesOf } from "./payload.js";
import type { ByteSource } from "./source.js";
import type { Contents, RecordingOptions } from "./types.js";

export function readHeaderless(
  source: ByteSource,
  { format, sampleRateHz, channelCount = 1 }: RecordingOptions & { format: string },
  log: DamageLog,
): Contents {
  const encoding = encodingOf(format);
  if (sampleRateHz === undefined) {
    throw new InputError(`a headerless file needs its sample rate. ${GIVE_RATE}`);
  }
  const stepBytes = stepBytesOf(encoding, channelCount);
  return {
    kind: "headerless",
    encoding,
    sampleRateHz,
    channelCount,
    samples: source.size === undefined ? undefined : Math.floor(source.size / stepBytes),
    details: { datatype: format },
    async *blocks(channels) {
      const read = payloadReader(source, { encoding, channelCount }, channels);
      const spare = (yield* read({ position: 0, bytes: Infinity, firstSample: 0 })) % stepBytes;
      if (spare > 0) log.warn(`The last sample has ${spare} of its ${stepBytes} bytes, and is left out.`);
    },
  };
}
