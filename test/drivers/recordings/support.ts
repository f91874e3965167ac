import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openRecording } from "../../../drivers/recordings/open.js";
import { scratchDir } from "../../support/scratch.js";

export const START = Date.UTC(2026, 0, 5, 0, 1) / 1000;

const folder = scratchDir();
let files = 0;

export function freshPath(): string {
  return join(folder, `file${files++}`);
}

export function fileOf(...parts: Uint8Array[]): string {
  const path = freshPath();
  writeFileSync(path, Buffer.concat(parts));
  return path;
}

export function sigmfOf(data: Uint8Array, global: object = {}, captures: unknown = undefined): string {
  const stem = freshPath();
  const meta = {
    global: { "core:datatype": "ri8", "core:sample_rate": 1000, "core:version": "1.2.0", ...global },
    captures: captures ?? [{ "core:sample_start": 0, "core:datetime": "2026-01-05T00:01:00Z" }],
    annotations: [],
  };
  writeFileSync(`${stem}.sigmf-data`, data);
  writeFileSync(`${stem}.sigmf-meta`, JSON.stringify(meta));
  return `${stem}.sigmf-meta`;
}

export function randomCodes(count: number, bits: number, seed = 1): Uint32Array {
  const codes = new Uint32Array(count);
  let state = Math.imul(seed, 0x9e3779b1);
  for (let n = 0; n < count; n++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    codes[n] = state >>> (32 - bits);
  }
  return codes;
}

/** What docs/recordings.md says that offset-binary codes are read as. */
export function valuesOf(codes: Uint32Array, bits: number): Float32Array {
  const values = new Float32Array(codes.length);
  for (let n = 0; n < codes.length; n++)
    values[n] = bits < 8 ? 2 * codes[n] - (2 ** bits - 1) : codes[n] - 2 ** (bits - 1);
  return values;
}

/** Reads all. `spans` are the unbroken stretches as [from, until], and `values` each channel's, gaps closed up. */
export async function readAll(path: string, options = {}) {
  const recording = await openRecording(path, options);
  const spans: [number, number][] = [];
  const blocks: Float32Array[][] = [];
  for await (const { firstSample, channels } of recording.blocks) {
    const until = firstSample + channels[0].length / (recording.format.complex ? 2 : 1);
    const last = spans.at(-1);
    if (last?.[1] === firstSample) last[1] = until;
    else spans.push([firstSample, until]);
    blocks.push(channels.map((channel) => new Float32Array(channel)));
  }
  const values = recording.channels.map(
    (_, n) => new Float32Array(new Uint8Array(Buffer.concat(blocks.map((block) => bytesOf(block[n])))).buffer),
  );
  return { ...recording, spans, values, said: recording.warnings.join("\n") };
}

export function bytesOf(values: ArrayBufferView): Buffer {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength);
}

/** Whether each sample that was read lies where it lay in `truth`, which begins `skipped` samples earlier. */
export function inPlace({ spans, values, format }, truth: Float32Array, { channel = 0, skipped = 0 } = {}): boolean {
  const parts = format.complex ? 2 : 1;
  const expected = spans.map(([from, until]) =>
    bytesOf(truth.subarray((from + skipped) * parts, (until + skipped) * parts)),
  );
  return spans.length > 0 && Buffer.concat(expected).equals(bytesOf(values[channel]));
}
