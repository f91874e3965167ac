import { dirname } from "node:path";
import type { Capture } from "../../drivers/instruments.js";
import { openSampler } from "../../drivers/open.js";
import { buildCode } from "../../dsp/codes.js";
import { SignalError } from "../../dsp/errors.js";
import { buildWaveform, type Waveform } from "../../dsp/waveform.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Session } from "../../schemas/campaign/types.js";
import { InputError, messageOf } from "../../schemas/errors.js";
import type { StoredRecording } from "../../schemas/stored.js";
import { alteredFile } from "../folder/recordings.js";
import { captureLengthS } from "../scope.js";
import { bookingsHeardIn } from "../stages/on-air.js";
import type { WrittenReport } from "../write-report.js";
import { measureRecording, sealRecording } from "./recording-tasks.js";

// What the pool's threads run. Arguments and results are plain data.

const waveforms = new Map<string, Waveform>();

function waveformOf({ campaign, station }: { campaign: Campaign; station: string }): Waveform {
  const { code } = stationOf(campaign, station);
  const key = JSON.stringify([campaign.signal, code]);
  const waveform = waveforms.get(key) ?? buildWaveform(campaign.signal, buildCode(code, campaign.signal.chipRateHz));
  waveforms.set(key, waveform);
  return waveform;
}

interface SimulateTask {
  campaign: Campaign;
  station: string;
  session: Session;
  outputStem: string;
  disposable: boolean;
}

async function simulate({ campaign, station: id, session, outputStem, disposable }: SimulateTask): Promise<Capture> {
  const station = stationOf(campaign, id);
  // `reproduce` comes here with settings from a folder, and must never reach a command or a module.
  if (station.sampler?.driver !== "simulator") throw new InputError(`The sampler of ${id} is not simulated.`);
  const workDir = dirname(outputStem);
  const sampler = await openSampler({ campaign, station, baseDir: workDir, workDir, log: () => {} });
  const onAir = bookingsHeardIn(campaign, session).map((booking) => ({
    ...booking,
    waveform: waveformOf({ campaign, station: booking.station }),
  }));
  const request = {
    startUnixS: session.trackStartUnixS,
    durationS: captureLengthS(session),
    outputStem,
    onAir,
    disposable,
  };
  return sampler.capture(request, new AbortController().signal).finally(() => sampler.close());
}

// These two load the campaign reader and the reporter, which a thread that only measures does without.

async function refreshLogs({ runDir, baseDir }: { runDir: string; baseDir: string }): Promise<string[]> {
  return (await import("../folder/growing-logs.js")).refreshLogs(runDir, baseDir);
}

async function report({ runDir, outDir }: { runDir: string; outDir: string }): Promise<WrittenReport> {
  const [{ readRunResults }, { writeReport }] = await Promise.all([
    import("../folder/results.js"),
    import("../write-report.js"),
  ]);
  return writeReport([await readRunResults(runDir)], { outDir });
}

const TASKS = {
  waveform: waveformOf,
  simulate,
  seal: sealRecording,
  verify: ({ folder, recording }: { folder: string; recording: StoredRecording }) => alteredFile(folder, recording),
  measure: measureRecording,
  refreshLogs,
  report,
};

export type Tasks = typeof TASKS;

/** An error loses its class between threads, and bad input must be told from bad luck. */
export type Reply<T> = { value: T } | { error: string; badInput: boolean; stack?: string };

export default async function runTask({ name, task }: { name: keyof Tasks; task: never }): Promise<Reply<unknown>> {
  try {
    return { value: await TASKS[name](task) };
  } catch (error) {
    const badInput = error instanceof InputError || error instanceof SignalError;
    return { error: messageOf(error), badInput, stack: error instanceof Error ? error.stack : undefined };
  }
}
