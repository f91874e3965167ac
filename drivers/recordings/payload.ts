import type { SampleBlock } from "../../dsp/samples.js";
import { type Encoding, sampleBitsOf } from "./encoding.js";
import type { ByteSource } from "./source.js";
import { unpackerOf } from "./unpack.js";

/** Small enough to be still in the processor's cache when the receiver reads it. */
const BLOCK_BYTES = 1 << 19;

/** Unbroken samples in a file. */
export interface Stretch {
  position: number;
  /** It ends sooner if the file does. */
  bytes: number;
  firstSample: number;
}

/** Gives a stretch's blocks, and returns the number of bytes that it had. */
export type PayloadReader = (stretch: Stretch) => AsyncGenerator<SampleBlock, number>;

/** The bytes of one sample in all channels; a fraction where a byte holds several. */
export function stepBytesOf(encoding: Encoding, channelCount: number): number {
  return (sampleBitsOf(encoding) * channelCount) / 8;
}

export function payloadReader(
  source: ByteSource,
  layout: { encoding: Encoding; channelCount: number },
  channels: number[],
): PayloadReader {
  const unpack = unpackerOf(layout.encoding, layout.channelCount, channels);
  const stepBytes = stepBytesOf(layout.encoding, layout.channelCount);
  const blockBytes = Math.floor(BLOCK_BYTES / Math.max(1, stepBytes)) * stepBytes;
  return async function* ({ position, bytes, firstSample }) {
    let done = 0;
    while (done < bytes) {
      source.release(position + done);
      const asked = Math.min(blockBytes, bytes - done);
      const piece = await source.bytesAt(position + done, asked);
      const samples = Math.floor(piece.length / stepBytes);
      if (samples > 0) yield { firstSample: firstSample + done / stepBytes, channels: unpack(piece, samples) };
      done += piece.length;
      if (piece.length < asked) break;
    }
    return done;
  };
}
