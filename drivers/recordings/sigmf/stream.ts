import { InputError } from "../../../schemas/errors.js";
import type { DamageLog } from "../damage.js";
import { GIVE_RATE } from "../declared.js";
import { payloadReader, stepBytesOf } from "../payload.js";
import type { ByteSource } from "../source.js";
import type { Contents, RecordingOptions } from "../types.js";
import type { SigmfMeta } from "./meta.js";
import { timelineOf } from "./timeline.js";

const HASH_BYTES = 1 << 20;

async function sha512Of(source: ByteSource, size: number): Promise<string> {
  const hash = (await import("node:crypto")).createHash("sha512");
  for (let position = 0; position < size; position += HASH_BYTES) {
    source.release(position);
    hash.update(await source.bytesAt(position, HASH_BYTES));
  }
  return hash.digest("hex");
}

/** `source` is the data file. */
export function readSigmf(meta: SigmfMeta, source: ByteSource, options: RecordingOptions, log: DamageLog): Contents {
  const { encoding, channelCount } = meta;
  const { size } = source;
  if (size === undefined) throw new InputError("its data file is not an ordinary file");
  const sampleRateHz = meta.sampleRateHz ?? options.sampleRateHz;
  if (sampleRateHz === undefined) {
    throw new InputError(`the SigMF metadata has no core:sample_rate. ${GIVE_RATE}`);
  }
  if (meta.strayTime) log.warn("core:datetime is ignored in `global`. Put the first sample's time in captures[0].");
  const { start, stretches } = timelineOf(meta, sampleRateHz, size, log);
  return {
    kind: "sigmf",
    encoding,
    depth: meta.depth,
    sampleRateHz,
    centerHz: meta.captures[0].frequencyHz,
    start,
    channelCount,
    defaultChannels: meta.channelsAreBands ? Array.from({ length: channelCount }, (_, n) => n) : undefined,
    samples: stretches.reduce((sum, { bytes }) => sum + bytes, 0) / stepBytesOf(encoding, channelCount),
    details: meta.details,
    async *blocks(channels) {
      const read = payloadReader(source, meta, channels);
      for (const stretch of stretches) yield* read(stretch);
      if (options.inspecting && meta.sha512 && meta.sha512 !== (await sha512Of(source, size))) {
        log.warn("The data file does not match core:sha512: it has been altered or cut short.");
      }
    },
  };
}
