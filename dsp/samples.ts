/** Zero-centred values. Complex samples alternate I and Q. */
export type SampleArray = Int8Array | Int16Array | Float32Array;

export interface SampleFormat {
  sampleRateHz: number;
  complex: boolean;
  /** The frequency that complex samples are tuned to; 0 for real ones. */
  centerHz: number;
  /** Bits of one real component as recorded. */
  bits: number;
  /** A value this large in magnitude is clipped. Absent for floating point, and for 4 bits or fewer. */
  fullScale?: number;
  /** How far into its UTC second the first sample lies, in [0, 1). */
  startFractionS: number;
}

export interface SampleBlock {
  /** Counted from the stream's first sample. It runs ahead of the previous block's end where samples are missing. */
  firstSample: number;
  /** One array for all bands, or one for each band. The producer may reuse them for its next block. */
  channels: SampleArray[];
}

export interface SampleStream {
  format: SampleFormat;
  /** Can be read once. Blocks have any length. */
  blocks: AsyncIterable<SampleBlock> | Iterable<SampleBlock>;
  /** Offers memory in which the reader can use a block without copying it. The producer is free to ignore it. */
  offerMemory?(memory: Uint8Array<ArrayBuffer>): void;
}
