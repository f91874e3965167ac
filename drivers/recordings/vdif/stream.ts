import type { SampleBlock } from "../../../dsp/samples.js";
import { InputError } from "../../../schemas/errors.js";
import { LIMITS } from "../../../schemas/limits.js";
import type { DamageLog } from "../damage.js";
import type { Encoding } from "../encoding.js";
import { payloadBytesIn, walkFrames } from "../frames.js";
import { stepBytesOf } from "../payload.js";
import type { ByteSource } from "../source.js";
import type { Contents, RecordingOptions } from "../types.js";
import { unpackerOf } from "../unpack.js";
import { unixOfElapsed } from "./header.js";
import type { VdifLayout } from "./layout.js";
import { rateOf } from "./rate.js";
import { type FrameSet, FrameSorter } from "./sorter.js";
import { type Survey, surveyVdif } from "./survey.js";

const READABLE_BITS = [1, 2, 4, 8, 16, 32];
/** This many frames in a row with a time that is already taken mean that the clock was set back. */
const BACKWARD_FRAMES = 16;

const REFUSALS = {
  repeated: "it repeats an earlier frame",
  contested: "another frame has the same time, and is left out too",
  late: "its time is already past",
};

interface Vdif extends VdifLayout, Survey {
  source: ByteSource;
  encoding: Encoding;
  stepBytes: number;
  samplesPerFrame: number;
  sampleRateHz: number;
}

/** The frames of the `wanted` threads in order of time. Returns why they ended before the file did, if they did. */
async function* sortedSets(vdif: Vdif, wanted: number[], log: DamageLog): AsyncGenerator<FrameSet, string | undefined> {
  const { source, framing, first, threads } = vdif;
  const payloadBytes = framing.frameBytes - framing.headerBytes;
  const framesPerSecond = vdif.sampleRateHz / vdif.samplesPerFrame;
  const sorter = new FrameSorter(wanted.length, payloadBytes);
  const leaveOut = (position: number, cause: string): void =>
    log.fault(`The frame at byte ${position} is left out: ${cause}.`);

  function* takeUsable(): Generator<FrameSet> {
    const { set, stray } = sorter.take();
    if (stray) log.fault("A frame is left out: its time does not fit its neighbours'.");
    else if (set.lengths.includes(0) && sorter.empty) log.cutShort("The last frames lack a thread, and are left out.");
    else if (!set.contested && !set.lengths.includes(0)) yield set;
  }

  let backward = 0;
  let ending: string | undefined;
  for await (const { header, position } of walkFrames(source, framing, log)) {
    const slot = wanted.indexOf(header.thread);
    if (slot < 0 && threads.includes(header.thread)) continue;
    if (header.invalid) leaveOut(position, "it is marked invalid");
    else if (slot < 0) leaveOut(position, `thread ${header.thread} is not one of those at the start`);
    else if (header.frameNumber >= framesPerSecond) leaveOut(position, `a second has no frame ${header.frameNumber}`);
    else {
      const index = (header.elapsedS - first.elapsedS) * framesPerSecond + header.frameNumber - first.frameNumber;
      const admission = sorter.add(index, slot, await source.bytesAt(position + framing.headerBytes, payloadBytes));
      if (admission !== "accepted") leaveOut(position, REFUSALS[admission]);
      backward = admission === "late" || admission === "contested" ? backward + 1 : 0;
      if (backward === BACKWARD_FRAMES) {
        ending = `before byte ${position}, time runs back`;
        break;
      }
      if (sorter.full) yield* takeUsable();
    }
  }
  while (!sorter.empty) yield* takeUsable();
  return ending;
}

async function* blocksOf(vdif: Vdif, channels: number[], log: DamageLog): AsyncGenerator<SampleBlock> {
  const { sampleRateHz, samplesPerFrame } = vdif;
  const perThread = vdif.header.channelCount;
  const threadOf = channels.map((channel) => vdif.threads[Math.floor(channel / perThread)]);
  const wanted = [...new Set(threadOf)];
  const slots = threadOf.map((thread) => wanted.indexOf(thread));
  const unpackers = channels.map((channel) => unpackerOf(vdif.encoding, perThread, [channel % perThread]));
  const sets = sortedSets(vdif, wanted, log);
  let next = 0;
  for (;;) {
    const { value: set, done } = await sets.next();
    if (done) {
      if (set) log.end(next, sampleRateHz, set);
      return;
    }
    const firstSample = set.index * samplesPerFrame;
    if (firstSample - next > LIMITS.recordingGapS * sampleRateHz) {
      log.end(next, sampleRateHz, "time jumps by more than a day");
      return;
    }
    if (firstSample > next) log.gap(next, firstSample, sampleRateHz);
    const samples = Math.floor(Math.min(...set.lengths) / vdif.stepBytes);
    next = firstSample + samples;
    if (samples === 0) continue;
    yield { firstSample, channels: unpackers.flatMap((unpack, n) => unpack(set.payloads[slots[n]], samples)) };
  }
}

/** Channels are numbered through the threads in ascending order. */
export async function readVdif(
  source: ByteSource,
  layout: VdifLayout,
  options: RecordingOptions,
  log: DamageLog,
): Promise<Contents> {
  const { bits, complex, channelCount, headerBytes, frameBytes, edv, station } = layout.header;
  if (!READABLE_BITS.includes(bits)) {
    throw new InputError(`its VDIF samples have ${bits} bits; those that can be read have ${READABLE_BITS.join(", ")}`);
  }
  const encoding: Encoding = { number: "offset", bits, complex };
  const stepBytes = stepBytesOf(encoding, channelCount);
  const samplesPerFrame = (frameBytes - headerBytes) / stepBytes;
  if (!Number.isInteger(samplesPerFrame)) {
    throw new InputError(
      `its VDIF frames of ${frameBytes} bytes cannot hold whole samples of ${channelCount} channels`,
    );
  }
  const survey = await surveyVdif(source, layout);
  const { threads, first } = survey;
  const sampleRateHz = rateOf(survey, samplesPerFrame, options.sampleRateHz, log);
  const vdif = { ...layout, ...survey, source, encoding, stepBytes, samplesPerFrame, sampleRateHz };
  return {
    kind: "vdif",
    encoding,
    sampleRateHz,
    start: { unixS: unixOfElapsed(first.elapsedS), fractionS: (first.frameNumber * samplesPerFrame) / sampleRateHz },
    channelCount: threads.length * channelCount,
    samples: source.size && Math.floor(payloadBytesIn(source.size, layout.framing) / (threads.length * stepBytes)),
    details: { edv, station_id: station, threads, frame_bytes: frameBytes },
    blocks: (channels) => blocksOf(vdif, channels, log),
  };
}
