import { resolve } from "node:path";
import type { Waveform } from "../../dsp/waveform.js";
import type { CommandGeneratorSettings } from "../../schemas/campaign/generator.js";
import type { PlaceholderValues } from "../../schemas/placeholders.js";
import type { DriverContext, Generator, Transmission } from "../instruments.js";
import { waveformFilesAt, writeWaveformFiles } from "../waveform-files.js";
import { checkProgram, runCheck } from "./checks.js";
import { type CommandOptions, runCommand } from "./run.js";
import { slotValues, waveformValues } from "./values.js";

/** A generator that is worked by its vendor's programs. */
export function openCommandGenerator(context: DriverContext, settings: CommandGeneratorSettings): Generator {
  const station = context.station.id;
  const waveformPath = resolve(context.workDir, `${station}.waveform`);
  let stopping = new AbortController();
  let underWay: Promise<unknown> = Promise.resolve();

  const optionsFor = (values: PlaceholderValues, abort?: AbortSignal): CommandOptions => ({
    values,
    cwd: context.baseDir,
    timeoutS: settings.timeoutS,
    abort,
    log: context.log,
  });
  const valuesOf = (waveform: Waveform): PlaceholderValues =>
    waveformValues(station, waveformFilesAt(waveformPath), waveform);

  /** `stop` interrupts a step and waits for its end, so that a slow `start` cannot turn the output on after it. */
  async function step(
    words: string[] | undefined,
    transmission: Transmission,
    abort: AbortSignal,
    before?: Promise<unknown>,
  ): Promise<void> {
    const values = { ...valuesOf(transmission.waveform), ...slotValues(transmission) };
    const options = optionsFor(values, AbortSignal.any([abort, stopping.signal]));
    const work = Promise.resolve(before).then(() => words && runCommand(words, options));
    underWay = Promise.allSettled([underWay, work]).then(() => undefined);
    await work;
  }

  async function interrupt(): Promise<void> {
    stopping.abort(new Error("The generator was stopped."));
    stopping = new AbortController();
    await underWay;
  }

  return {
    prepare: (transmission, abort) =>
      step(settings.prepare, transmission, abort, writeWaveformFiles(waveformPath, transmission.waveform)),
    start: (transmission, abort) => step(settings.start, transmission, abort),
    async stop() {
      await interrupt();
      await runCommand(settings.stop, optionsFor({ station }));
    },
    async check(waveform) {
      await writeWaveformFiles(waveformPath, waveform);
      const values = valuesOf(waveform);
      const options = optionsFor({ ...values, ...slotValues({ fromUnixS: 0, untilUnixS: 0 }) });
      const programs = (["prepare", "start", "stop"] as const).flatMap((key) => {
        const words = settings[key];
        return words ? [checkProgram(key, words, options)] : [];
      });
      return [...programs, await runCheck(settings.check, optionsFor(values))];
    },
    close: interrupt,
  };
}
