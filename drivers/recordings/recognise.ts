import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../schemas/errors.js";
import { readText } from "../../schemas/text.js";
import type { DamageLog } from "./damage.js";
import { readHeaderless } from "./headerless.js";
import { DATA_EXTENSION, META_EXTENSION, parseMeta } from "./sigmf/meta.js";
import { readSigmf } from "./sigmf/stream.js";
import { ByteSource } from "./source.js";
import type { Contents, RecordingOptions } from "./types.js";

const HEAD_BYTES = 512;
/** An opening brace and a key, after any byte-order mark, in one or two bytes a character. */
const JSON_HEAD = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{[\s\0]*"[\w:\0]{3,}"[\s\0]*:/;

/** Files that are often mistaken for recordings. */
const CONTAINERS: [RegExp, string][] = [
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the formats' signatures
  [/^(?:\x1f\x8b\x08|\xfd7zXZ|\x28\xb5\x2f\xfd|BZh\d1AY|PK\x03\x04)/, "it is compressed. Unpack it first"],
  [
    /^.{257}ustar/s,
    "it is a tar archive, as a .sigmf file is. Unpack it with `tar -xf`, and name the .sigmf-meta file",
  ],
  [/^(?:RIFF|RF64).{4}WAVE/s, "it is a WAV file, which is not read. Convert it to SigMF"],
];

export interface Opened {
  contents: Contents;
  source: ByteSource;
  files: string[];
}

/** Closes the source if `use` fails. */
async function withSource<T>(source: ByteSource, use: () => Promise<T>): Promise<T> {
  try {
    return await use();
  } catch (error) {
    await source.close();
    throw error;
  }
}

function stemOf(path: string): string {
  return path.replace(/\.sigmf-(?:meta|data)$|\.json$/, "");
}

/** The metadata that belongs to a SigMF data file, or to a name without its extension. */
function metaPathOf(path: string): string | undefined {
  if (path.endsWith(META_EXTENSION)) return path;
  const candidate = stemOf(path) + META_EXTENSION;
  return (path.endsWith(DATA_EXTENSION) || !existsSync(path)) && existsSync(candidate) ? candidate : undefined;
}

async function openSigmf(metaPath: string, options: RecordingOptions, log: DamageLog): Promise<Opened> {
  const meta = parseMeta(readText(metaPath));
  const dataPath = meta.dataset ? join(dirname(metaPath), meta.dataset) : stemOf(metaPath) + DATA_EXTENSION;
  const source = await ByteSource.open(dataPath).catch((error: Error) => {
    throw new InputError(`its data file ${dataPath} cannot be read: ${error.message}`);
  });
  const contents = await withSource(source, async () => readSigmf(meta, source, options, log));
  return { contents, source, files: [metaPath, dataPath] };
}

async function readSingleFile(source: ByteSource, options: RecordingOptions, log: DamageLog): Promise<Contents> {
  const { format } = options;
  // Loaded only here, since a SigMF recording needs none of them and start-up counts.
  const [{ findK5Layout }, { readK5 }, { findVdifLayout }, { readVdif }] = await Promise.all([
    import("./k5/layout.js"),
    import("./k5/stream.js"),
    import("./vdif/layout.js"),
    import("./vdif/stream.js"),
  ]);
  // The search for a header beyond a damaged start is slow, and is not for a file declared to have none.
  for (const search of format === undefined ? [false, true] : [false]) {
    const k5 = await findK5Layout(source, search);
    if (k5) return readK5(source, k5, options, log);
    const vdif = await findVdifLayout(source, search);
    if (vdif) return readVdif(source, vdif, options, log);
  }
  if (format !== undefined) return readHeaderless(source, { ...options, format }, log);
  throw new InputError(
    "it has no SigMF metadata, and no K5 or VDIF header was found. " +
      "For a headerless file give --format and --rate, or `format` and `rate` in the campaign's sampler",
  );
}

/** Finds the format from the content, and from the name only where SigMF pairs two files by it. */
export async function recognise(path: string, options: RecordingOptions, log: DamageLog): Promise<Opened> {
  const metaPath = path === "-" ? undefined : metaPathOf(path);
  if (metaPath && existsSync(metaPath)) return openSigmf(metaPath, options, log);
  const source = await ByteSource.open(path);
  return withSource(source, async () => {
    const head = (await source.bytesAt(0, HEAD_BYTES)).toString("latin1");
    if (head === "") throw new InputError("it is empty");
    if (JSON_HEAD.test(head)) {
      if (source.size === undefined) throw new InputError("SigMF is two files. Name the .sigmf-meta file, not a pipe");
      await source.close();
      return openSigmf(path, options, log);
    }
    const container = CONTAINERS.find(([signature]) => signature.test(head));
    if (container) throw new InputError(container[1]);
    return { contents: await readSingleFile(source, options, log), source, files: path === "-" ? [] : [path] };
  });
}
