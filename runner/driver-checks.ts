// Finds the faults of `files` and `command` drivers that would otherwise show only once a slot has begun.
import { captureValues, samplerValues, slotValues, trackValues, waveformValues } from "../drivers/command/values.js";
import { type Encoding, encodingOf } from "../drivers/recordings/encoding.js";
import { SAMPLE_BITS } from "../drivers/simulator/front-end.js";
import type { GeneratorSettings } from "../schemas/campaign/generator.js";
import type { Draft } from "../schemas/campaign/resolve.js";
import type { SamplerSettings } from "../schemas/campaign/sampler.js";
import type { Pair } from "../schemas/campaign/types.js";
import { messageOf } from "../schemas/errors.js";
import { fillPlaceholders, type PlaceholderValues, placeholdersIn } from "../schemas/placeholders.js";
import { isoOf } from "../schemas/time.js";
import type { KeyPath, Problem } from "../schemas/yaml/faults.js";
import { sessionsOf } from "./schedule.js";

/** Over a year of the standard cycle. */
const MOST_TRACKS_COMPARED = 5000;

function* checkTemplate(at: KeyPath, template: string, values: PlaceholderValues): Iterable<Problem> {
  const known = Object.keys(values).map((name) => `{${name}}`);
  for (const name of placeholdersIn(template)) {
    if (Object.hasOwn(values, name)) continue;
    const remedy = `Use ${known.join(", ")}. For the text itself write {{${name}}}.`;
    yield { at, message: `{${name}} is not a placeholder here.`, remedy };
  }
}

function* checkWords(at: KeyPath, words: string[] | undefined, values: PlaceholderValues): Iterable<Problem> {
  if (words?.[0].trim() === "")
    yield { at, message: "The program's name is empty.", remedy: "Put it first in the list." };
  for (const [index, word] of (words ?? []).entries()) yield* checkTemplate([...at, index], word, values);
}

function* checkGenerator(at: KeyPath, station: string, generator: GeneratorSettings): Iterable<Problem> {
  if (generator.driver !== "command") return;
  const waveform = waveformValues(station, { waveformPath: "", overlayPath: "" }, { rateHz: 0, samples: [] });
  const slot = { ...waveform, ...slotValues({ fromUnixS: 0, untilUnixS: 0 }) };
  yield* checkWords([...at, "prepare"], generator.prepare, slot);
  yield* checkWords([...at, "start"], generator.start, slot);
  yield* checkWords([...at, "stop"], generator.stop, { station });
  yield* checkWords([...at, "check"], generator.check, waveform);
}

function* checkFormat(at: KeyPath, sampler: SamplerSettings): Iterable<Problem> {
  const { format, centerHz, rateHz, bits, channels = [], channelCount = 1 } = sampler;
  if (format === undefined) return;
  let encoding: Encoding;
  try {
    encoding = encodingOf(format);
  } catch (error) {
    yield { at: [...at, "format"], message: messageOf(error), remedy: "For SigMF, K5 and VDIF leave this key out." };
    return;
  }
  if (encoding.complex !== (centerHz !== undefined)) {
    const message = `${format} is ${encoding.complex ? "complex, but the sampler has no" : "real, but the sampler has a"} center.`;
    yield { at: [...at, "format"], message, remedy: "Give center for complex samples, and only for those." };
  }
  if (rateHz === undefined) {
    yield { at: [...at, "format"], message: "A headerless file does not tell its rate.", remedy: "Give rate too." };
  }
  if (bits !== undefined && bits !== encoding.bits) {
    const remedy = "Make them agree, or leave bits out.";
    yield { at: [...at, "bits"], message: `${format} has ${encoding.bits} bits, not ${bits}.`, remedy };
  }
  if (channels.some((channel) => channel >= channelCount)) {
    yield {
      at: [...at, "channel"],
      message: `The file is declared to have ${channelCount === 1 ? "one channel" : `${channelCount} channels`}.`,
      remedy: "Count channels from 0, and give channel_count.",
    };
  }
}

/** The starts of two of the station's tracks that would read one file, if there are such. */
function tracksOfOneFile(path: string, station: string, { schedule, pairs }: Draft): number[] | undefined {
  const names = placeholdersIn(path);
  const known = trackValues(station, 0);
  const own = pairs.filter((pair): pair is Pair => pair?.stations.includes(station) === true);
  if (!schedule || own.length === 0 || names.some((name) => name.startsWith("start") || !Object.hasOwn(known, name)))
    return undefined;
  const starts = new Map<string, number>();
  for (const { trackStartUnixS } of sessionsOf({ schedule, pairs: own })) {
    const file = fillPlaceholders(path, trackValues(station, trackStartUnixS));
    const earlierUnixS = starts.get(file);
    if (earlierUnixS !== undefined) return [earlierUnixS, trackStartUnixS];
    if (starts.set(file, trackStartUnixS).size === MOST_TRACKS_COMPARED) break;
  }
  return undefined;
}

function* checkSampler(at: KeyPath, station: string, sampler: SamplerSettings, draft: Draft): Iterable<Problem> {
  yield* checkFormat(at, sampler);
  if (sampler.startOffsetS >= (draft.schedule?.trackS ?? Infinity)) {
    const remedy = "Check its unit: a number without one is in seconds.";
    yield { at: [...at, "start_offset"], message: "The recording would start after the track has ended.", remedy };
  }
  if (sampler.driver === "simulator" && !SAMPLE_BITS.includes(sampler.bits ?? 8)) {
    const message = `The simulator makes no samples of ${sampler.bits} bits.`;
    yield { at: [...at, "bits"], message, remedy: `Use ${SAMPLE_BITS.join(", ")}.` };
  }
  if (sampler.driver === "files") {
    yield* checkTemplate([...at, "path"], sampler.path, trackValues(station, 0));
    const tracks = sampler.format && tracksOfOneFile(sampler.path, station, draft);
    if (tracks) {
      const message = `The tracks of ${tracks.map(isoOf).join(" and ")} would read one file, and a headerless file has no time to show the mistake.`;
      yield { at: [...at, "path"], message, remedy: "Put {start} in the path." };
    }
  }
  if (sampler.driver === "command") {
    const values = captureValues(station, sampler, { startUnixS: 0, durationS: 0, output: "" });
    yield* checkWords([...at, "capture"], sampler.capture, values);
    yield* checkWords([...at, "check"], sampler.check, samplerValues(station, sampler));
    if (!sampler.capture.flatMap(placeholdersIn).includes("output")) {
      const message = "The program is not told where to write the recording.";
      yield { at: [...at, "capture"], message, remedy: 'Add "{output}" to its arguments.' };
    }
  }
}

export function* checkDrivers(draft: Draft): Iterable<Problem> {
  for (const { id, generator, sampler } of draft.stations) {
    if (generator) yield* checkGenerator(["stations", id, "generator"], id, generator);
    if (sampler) yield* checkSampler(["stations", id, "sampler"], id, sampler, draft);
  }
}
