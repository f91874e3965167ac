import { SignalError } from "../errors.js";
import type { SampleStream } from "../samples.js";
import { buildTrack } from "./arcs.js";
import { Baseband, eachSecond } from "./baseband.js";
import { receivedCode } from "./code-fit.js";
import { lineMaker } from "./code-lines.js";
import { planReception } from "./plan.js";
import { Receiver } from "./receiver.js";
import { SpectrumMeter } from "./spectrum.js";
import { Tracker } from "./tracker.js";
import type { Emitter, Flag, Measurement, ReceiverSettings, Track } from "./types.js";

/** Faults of the equipment or of the campaign, which someone has to put right. */
const ADVICE: Partial<Record<Flag, string>> = {
  slip: "the delay steps, as it does when a sample is lost or repeated or a clock is reset",
  clipped: "the samples are clipped; lower the sampler's input level",
  distorted: "the signals are too strong for so few bits, and mix with each other; record more bits",
  "missing-band": "one band is missing, so the delay is only the coarse one",
  "band-phase": "the declared band phase disagrees with the measured one",
  overlay: "the overlay repeats within a second, so whole code periods of the delay are unknown",
};

const NOTABLE_SHARPNESS = 0.2;

function warningsOf({ name, points }: Track, { overlayRefused }: Tracker): string[] {
  if (points.length === 0 && overlayRefused) {
    return [`${name}: the code is on air, but not with the expected overlay, or for too short a time.`];
  }
  return Object.entries(ADVICE).flatMap(([flag, advice]) => {
    const flagged = points.filter((point) => point.flags.includes(flag));
    if (flagged.length === 0) return [];
    const fromS = flagged[0].t_s.toFixed(1);
    return [`${name}: ${advice} (${flagged.length} of ${points.length} points, from ${fromS} s).`];
  });
}

function shapeWarnings({ emitter, sharpness, readings }: Tracker): string[] {
  if (readings.length === 0 || Math.abs(sharpness - 1) < NOTABLE_SHARPNESS) return [];
  const how = sharpness < 1 ? "narrower" : "wider";
  return [`${emitter.name}: the received band is ${how} than declared. Check the transmit filter's cutoff.`];
}

function checkCodesDiffer(emitters: Emitter[]): void {
  emitters.forEach(({ name, code }, at) => {
    const twin = emitters.slice(0, at).find((other) => other.code.chips.every((chip, n) => chip === code.chips[n]));
    if (twin) throw new SignalError(`${twin.name} and ${name} are the same code, so they cannot be told apart.`);
  });
}

/** Measures the wanted code's delay once a second, and cancels and measures the others. */
export async function measure(stream: SampleStream, settings: ReceiverSettings): Promise<Measurement> {
  const emitters = [settings.wanted, ...settings.others];
  const chipCounts = emitters.map(({ code }) => code.chips.length);
  const plan = planReception(stream.format, { ...settings, chipCounts });
  checkCodesDiffer(emitters);
  const linesOf = lineMaker(settings.signal, chipCounts[0]);
  const trackers = emitters.map(
    (emitter) => new Tracker(plan, emitter, receivedCode(plan, linesOf(emitter.code.chips))),
  );
  const receiver = new Receiver(trackers[0], trackers.slice(1));
  const baseband = new Baseband(plan, eachSecond(plan));
  stream.offerMemory?.(baseband.inputMemory);
  const spectrum = new SpectrumMeter(stream.format);

  for await (const block of stream.blocks) {
    spectrum.push(block);
    for (const window of baseband.push(block)) receiver.receive(window);
  }
  for (const window of baseband.finish()) receiver.receive(window);

  const tracks = trackers.map((tracker) => buildTrack(plan, tracker));
  const warnings = tracks.flatMap((track, at) => [...warningsOf(track, trackers[at]), ...shapeWarnings(trackers[at])]);
  return { wanted: tracks[0], others: tracks.slice(1), spectrum: spectrum.result(), warnings };
}
