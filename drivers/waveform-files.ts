import { existsSync, statSync } from "node:fs";
import { rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Waveform } from "../dsp/waveform.js";
import { InputError } from "../schemas/errors.js";

export interface WaveformFiles {
  waveformPath: string;
  overlayPath: string;
}

export function waveformFilesAt(path: string): WaveformFiles {
  return { waveformPath: path, overlayPath: `${path}.overlay` };
}

/** A generator must never be given a file that a full disk has cut short. */
async function writeWhole(path: string, values: Int8Array): Promise<void> {
  if (!existsSync(`${dirname(path)}/`)) throw new InputError(`Cannot write ${path}: its folder does not exist.`);
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new InputError(`Cannot write ${path}: it exists, and is not an ordinary file.`);
  }
  const partial = `${path}.partial`;
  try {
    await writeFile(partial, values);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}

/** One code period at `path`, a signed byte a sample. At PATH.overlay, a signed byte (+1 or -1) for each period. */
export async function writeWaveformFiles(path: string, { samples, overlay }: Waveform): Promise<WaveformFiles> {
  const files = waveformFilesAt(path);
  await writeWhole(files.waveformPath, samples);
  await writeWhole(files.overlayPath, overlay);
  return files;
}
