// What each placeholder of the `command` and `files` drivers stands for. `validate` takes the names from here too.
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { type PlaceholderValues, timePlaceholders } from "../../schemas/placeholders.js";
import type { WaveformFiles } from "../waveform-files.js";

export function trackValues(station: string, startUnixS: number): PlaceholderValues {
  return { station, ...timePlaceholders(startUnixS) };
}

/** A key that the campaign leaves out has no placeholder. */
export function samplerValues(station: string, { rateHz = 0, bits, centerHz }: Sampling): PlaceholderValues {
  return {
    station,
    rate: rateHz,
    rate_mhz: rateHz / 1e6,
    ...(bits !== undefined && { bits }),
    ...(centerHz !== undefined && { center: centerHz }),
  };
}

export function captureValues(
  station: string,
  sampling: Sampling,
  { startUnixS, durationS, output }: { startUnixS: number; durationS: number; output: string },
): PlaceholderValues {
  return {
    ...trackValues(station, startUnixS),
    ...samplerValues(station, sampling),
    duration: durationS,
    samples: Math.round((durationS * (sampling.rateHz ?? 0)) / sampling.decimation),
    output,
  };
}

export function waveformValues(
  station: string,
  { waveformPath, overlayPath }: WaveformFiles,
  { rateHz, samples }: { rateHz: number; samples: { length: number } },
): PlaceholderValues {
  return { station, waveform: waveformPath, overlay: overlayPath, rate: rateHz, samples: samples.length };
}

export function slotValues({ fromUnixS, untilUnixS }: { fromUnixS: number; untilUnixS: number }): PlaceholderValues {
  return { ...timePlaceholders(fromUnixS), duration: untilUnixS - fromUnixS };
}
