// Finds the faults of `files` and `command` drivers that would otherwise show only once a slot has begun.
import { captureValues, samplerValues, slotValues, trackValues, waveformValues } from "../drivers/command/values.js";
import { encodingOf } from "../drivers/recordings/encoding.js";
import type { GeneratorSettings } from "../schemas/campaign/generator.js";
import type { Draft } from "../schemas/campaign/resolve.js";
import type { SamplerSettings } from "../schemas/campaign/sampler.js";
import { messageOf } from "../schemas/errors.js";
import { type PlaceholderValues, placeholdersIn } from "../schemas/placeholders.js";
import type { KeyPath, Problem } from "../schemas/yaml/faults.js";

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

function* checkFormat(at: KeyPath, { format, centerHz, rateHz }: SamplerSettings): Iterable<Problem> {
  if (format === undefined) return;
  let complex: boolean;
  try {
    complex = encodingOf(format).complex;
  } catch (error) {
    yield { at: [...at, "format"], message: messageOf(error), remedy: "For SigMF, K5 and VDIF leave this key out." };
    return;
  }
  if (complex !== (centerHz !== undefined)) {
    const message = `${format} is ${complex ? "complex, but the sampler has no" : "real, but the sampler has a"} center.`;
    yield { at: [...at, "format"], message, remedy: "Give center for complex samples, and only for those." };
  }
  if (rateHz === undefined) {
    yield { at: [...at, "format"], message: "A headerless file does not tell its rate.", remedy: "Give rate too." };
  }
}

function* checkSampler(at: KeyPath, station: string, sampler: SamplerSettings, oneTrack: boolean): Iterable<Problem> {
  yield* checkFormat(at, sampler);
  if (sampler.driver === "files") {
    yield* checkTemplate([...at, "path"], sampler.path, trackValues(station, 0));
    if (sampler.format && !oneTrack && placeholdersIn(sampler.path).every((name) => name === "station")) {
      const message = "Every track would read this one file, and a headerless file has no time to show the mistake.";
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

export function* checkDrivers({ stations, pairs, schedule }: Draft): Iterable<Problem> {
  const oneCycle = !schedule || (schedule.durationS ?? Infinity) <= schedule.everyS;
  for (const { id, generator, sampler } of stations) {
    const oneTrack = oneCycle && pairs.filter((pair) => pair?.stations.includes(id)).length <= 1;
    if (generator) yield* checkGenerator(["stations", id, "generator"], id, generator);
    if (sampler) yield* checkSampler(["stations", id, "sampler"], id, sampler, oneTrack);
  }
}
