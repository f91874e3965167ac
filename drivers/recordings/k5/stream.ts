import { InputError } from "../../../schemas/errors.js";
import { isoOf } from "../../../schemas/time.js";
import { formatQuantity } from "../../../schemas/units.js";
import type { DamageLog } from "../damage.js";
import { contradiction } from "../declared.js";
import type { Encoding } from "../encoding.js";
import { payloadBytesIn } from "../frames.js";
import { payloadReader, stepBytesOf } from "../payload.js";
import type { ByteSource } from "../source.js";
import type { Contents, RecordingOptions } from "../types.js";
import { nearestWithSecond, type TimedFrame, timedFrames } from "./clock.js";
import type { K5Layout } from "./layout.js";

function timeOfDay(timeS: number): string {
  return isoOf(timeS).slice(11, 19);
}

/** A header without a date takes it from what was declared. */
function startUnixSOf({ header, timeS }: TimedFrame, options: RecordingOptions, log: DamageLog): number | undefined {
  if (header.dayUnixS !== undefined) return timeS;
  const { start, expectedStart = start } = options;
  if (!expectedStart) {
    log.warn(`The headers give the time of day, ${timeOfDay(timeS)}, but no date. Give both with --start.`);
    return undefined;
  }
  const unixS = nearestWithSecond(timeS, (start ?? expectedStart).unixS);
  if (start && start.unixS !== unixS) throw contradiction("time of day", timeOfDay(timeS), timeOfDay(start.unixS));
  return unixS;
}

export async function readK5(
  source: ByteSource,
  layout: K5Layout,
  options: RecordingOptions,
  log: DamageLog,
): Promise<Contents> {
  const { header, framing, sampleRateHz, details } = layout;
  if (sampleRateHz !== header.sampleRateHz && options.sampleRateHz === undefined) {
    const [stated, spaced] = [header.sampleRateHz, sampleRateHz].map((rateHz) => formatQuantity(rateHz, "sps"));
    log.warn(`The headers say ${stated}, but are spaced for ${spaced}, as after decimation. ${spaced} is used.`);
  }
  const frames = timedFrames(source, layout, log);
  const { value: first, done } = await frames.next();
  if (done) throw new InputError(`none of its K5 frames can be used. ${log.warnings[0]}`);
  const { channelCount, headerBytes } = header;
  const encoding: Encoding = { number: "offset", bits: header.bits, complex: false };
  const heldBytes = source.size === undefined ? undefined : payloadBytesIn(source.size - first.position, framing);
  return {
    kind: "k5",
    encoding,
    sampleRateHz,
    start: { unixS: startUnixSOf(first, options, log), fractionS: 0 },
    channelCount,
    samples: heldBytes && Math.floor(heldBytes / stepBytesOf(encoding, channelCount)),
    details,
    async *blocks(channels) {
      const read = payloadReader(source, { encoding, channelCount }, channels);
      const payloadOf = ({ position, timeS }: TimedFrame): ReturnType<typeof read> =>
        read({
          position: position + headerBytes,
          bytes: framing.frameBytes - headerBytes,
          firstSample: (timeS - first.timeS) * sampleRateHz,
        });
      yield* payloadOf(first);
      for await (const frame of frames) yield* payloadOf(frame);
    },
  };
}
