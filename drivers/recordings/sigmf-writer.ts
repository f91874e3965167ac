import { randomBytes } from "node:crypto";
import { type FileHandle, open, readdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { SampleArray, SampleFormat, SampleStream } from "../../dsp/samples.js";
import { codeOf, messageOf } from "../../schemas/errors.js";
import { typeNameOf } from "./encoding.js";
import { isoOfInstant } from "./instant.js";
import { DATA_EXTENSION, META_EXTENSION } from "./sigmf/meta.js";

export interface SigmfOptions {
  /** The whole UTC second in which the stream's first sample lies. */
  startUnixS: number;
  description?: string;
  abort?: AbortSignal;
  /** False: do not wait for the samples to reach the disk. */
  durable?: boolean;
}

/** What the data file turned out to hold. */
interface Written {
  datatype: string;
  channelCount: number;
  /** Where each unbroken stretch begins: in the file, and in the stream. */
  stretches: { sampleStart: number; globalIndex: number }[];
}

const PARTIAL = ".partial-";

function bytesOf(values: SampleArray): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

function interleave(channels: SampleArray[], sampleBytes: number, out: Uint8Array): Uint8Array {
  const step = sampleBytes * channels.length;
  for (const [channel, bytes] of channels.map(bytesOf).entries()) {
    for (let part = 0; part < sampleBytes; part++) {
      let at = channel * sampleBytes + part;
      for (let n = part; n < bytes.length; n += sampleBytes, at += step) out[at] = bytes[n];
    }
  }
  return out.subarray(0, channels[0].byteLength * channels.length);
}

async function writeSamples(file: FileHandle, stream: SampleStream, abort?: AbortSignal): Promise<Written> {
  const { complex } = stream.format;
  const components = complex ? 2 : 1;
  const stretches = [{ sampleStart: 0, globalIndex: 0 }];
  let written: Written | undefined;
  let interleaved = new Uint8Array(0);
  let stored = 0;
  let next = 0;
  for await (const { firstSample, channels } of stream.blocks) {
    abort?.throwIfAborted();
    const [first] = channels;
    if (first.length === 0) continue;
    const number = first instanceof Float32Array ? "float" : "signed";
    const datatype = typeNameOf({ number, bits: 8 * first.BYTES_PER_ELEMENT, complex });
    written ??= { datatype, channelCount: channels.length, stretches };
    const alike = channels.every((values) => values.length === first.length && values.byteLength === first.byteLength);
    if (!alike || datatype !== written.datatype || channels.length !== written.channelCount) {
      throw new Error(`the samples change their type or channels at sample ${firstSample}`);
    }
    if (firstSample < next) throw new Error(`the samples run back in time at sample ${firstSample}`);
    if (firstSample > next) stretches.push({ sampleStart: stored, globalIndex: firstSample });
    const length = first.byteLength * channels.length;
    if (channels.length > 1 && interleaved.length < length) interleaved = new Uint8Array(length);
    const sampleBytes = components * first.BYTES_PER_ELEMENT;
    await file.writeFile(channels.length > 1 ? interleave(channels, sampleBytes, interleaved) : bytesOf(first));
    stored += first.length / components;
    next = firstSample + first.length / components;
  }
  if (!written) throw new Error("there are no samples");
  return written;
}

function metaText(format: SampleFormat, written: Written, { startUnixS, description }: SigmfOptions): string {
  const start = isoOfInstant({ unixS: startUnixS, fractionS: format.startFractionS });
  const meta = {
    global: {
      "core:version": "1.2.0",
      "core:datatype": written.datatype,
      "core:sample_rate": format.sampleRateHz,
      "core:num_channels": written.channelCount,
      "core:description": description,
      "core:recorder": "twinband",
      "core:extensions": [{ name: "twinband", version: "1.0.0", optional: true }],
      "twinband:bits": format.bits,
      "twinband:full_scale": format.fullScale,
      "twinband:channels_are_bands": written.channelCount > 1 || undefined,
    },
    captures: written.stretches.map(({ sampleStart, globalIndex }, index) => ({
      "core:sample_start": sampleStart,
      "core:global_index": globalIndex,
      "core:datetime": index === 0 ? start : undefined,
      "core:frequency": format.complex ? format.centerHz : undefined,
    })),
    annotations: [],
  };
  return `${JSON.stringify(meta, null, 2)}\n`;
}

async function writeNew<T>(path: string, durable: boolean, write: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, "wx");
  try {
    const result = await write(file);
    if (durable) await file.sync();
    return result;
  } finally {
    await file.close();
  }
}

async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and does not need to.
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  await folder.sync().finally(() => folder.close());
}

/** A writer that was killed leaves up to a whole recording behind. */
async function removePartials(stem: string): Promise<void> {
  const names = (await readdir(dirname(stem))).filter((name) => name.startsWith(basename(stem) + PARTIAL));
  for (const name of names) await rm(join(dirname(stem), name), { force: true });
}

/**
 * Writes STEM.sigmf-data and STEM.sigmf-meta, and returns the latter's path. The metadata appears last, so a
 * recording that has it is complete. A system error keeps its `code`, such as ENOSPC.
 */
export async function writeSigmf(stem: string, stream: SampleStream, options: SigmfOptions): Promise<string> {
  const partial = stem + PARTIAL + randomBytes(6).toString("hex");
  const [partialData, partialMeta] = [`${partial}-data`, `${partial}-meta`];
  const metaPath = stem + META_EXTENSION;
  const { durable = true } = options;
  try {
    await removePartials(stem);
    const written = await writeNew(partialData, durable, (file) => writeSamples(file, stream, options.abort));
    await writeNew(partialMeta, durable, (file) => file.writeFile(metaText(stream.format, written, options)));
    // Older metadata must never be seen beside the new samples.
    await rm(metaPath, { force: true });
    await rename(partialData, stem + DATA_EXTENSION);
    await rename(partialMeta, metaPath);
    if (durable) await syncFolder(dirname(stem));
    return metaPath;
  } catch (error) {
    await Promise.allSettled([rm(partialData), rm(partialMeta)]);
    if (options.abort?.aborted || (error instanceof Error && error.name !== "Error")) throw error;
    const code = codeOf(error);
    const cause = code === "ENOSPC" ? "the disk is full (ENOSPC)" : messageOf(error).replace(/\.$/, "");
    throw Object.assign(new Error(`Cannot write ${metaPath}: ${cause}.`, { cause: error }), code && { code });
  }
}
