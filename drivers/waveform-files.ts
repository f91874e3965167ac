import writeFileAtomic from "write-file-atomic";
import type { Waveform } from "../dsp/waveform.js";

export interface WaveformFiles {
  waveformPath: string;
  overlayPath: string;
}

export function waveformFilesAt(path: string): WaveformFiles {
  return { waveformPath: path, overlayPath: `${path}.overlay` };
}

/** One code period at `path`, a signed byte a sample. At PATH.overlay, a signed byte (+1 or -1) for each period. */
export async function writeWaveformFiles(path: string, { samples, overlay }: Waveform): Promise<WaveformFiles> {
  const files = waveformFilesAt(path);
  await writeFileAtomic(files.waveformPath, Buffer.from(samples));
  await writeFileAtomic(files.overlayPath, Buffer.from(overlay));
  return files;
}
