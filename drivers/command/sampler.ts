import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import type { CommandSamplerSettings } from "../../schemas/campaign/sampler.js";
import { messageOf } from "../../schemas/errors.js";
import { isoOf } from "../../schemas/time.js";
import type { Capture, CaptureRequest, DriverContext, Sampler } from "../instruments.js";
import { checkRecording } from "../recordings/coverage.js";
import { DATA_EXTENSION, META_EXTENSION } from "../recordings/sigmf/meta.js";
import { checkProgram, runCheck } from "./checks.js";
import { lastWords, runCommand } from "./run.js";
import { captureValues, samplerValues } from "./values.js";

const OUTPUT_EXTENSION = ".dat";
/** What the host's clock may be off by, before a program's end counts as too early. */
const CLOCK_SLACK_S = 0.5;

const nowS = (): number => Date.now() / 1000;

/** A program that starts on the next 1 PPS must be launched in the second before the one that is wanted. */
async function waitForLaunch(startUnixS: number, leadTimeS: number, abort: AbortSignal): Promise<void> {
  const waitS = startUnixS - leadTimeS - nowS();
  if (waitS > 0) await setTimeout(1000 * waitS, undefined, { signal: abort }).catch(() => abort.throwIfAborted());
  if (nowS() >= startUnixS) throw new Error(`The capture program was not started: ${isoOf(startUnixS)} has passed.`);
}

async function capture(
  { station, baseDir, log }: DriverContext,
  settings: CommandSamplerSettings,
  request: CaptureRequest,
  abort: AbortSignal,
): Promise<Capture> {
  const { startUnixS, durationS } = request;
  const output = resolve(request.outputStem + OUTPUT_EXTENSION);
  const [metaPath, dataPath] = [output + META_EXTENSION, output + DATA_EXTENSION];
  // What an earlier attempt left must not pass for this recording.
  for (const path of [output, metaPath, dataPath]) await rm(path, { force: true });
  if (settings.leadTimeS !== undefined) await waitForLaunch(startUnixS, settings.leadTimeS, abort);
  const endUnixS = startUnixS + settings.startOffsetS + durationS;
  const printed = await runCommand(settings.capture, {
    values: captureValues(station.id, settings, { startUnixS, durationS, output }),
    cwd: baseDir,
    timeoutS: Math.max(0, endUnixS - nowS()) + settings.timeoutS,
    abort,
    log,
  });
  const finishedS = nowS() - startUnixS;
  const path = existsSync(metaPath) ? metaPath : output;
  try {
    const { shortfalls: warnings, ...extent } = await checkRecording({ path, borrowed: false }, settings, request);
    if (extent.kind === "headerless") {
      // Its size and the time at which it was finished are all that can show a wrong type, rate or start.
      if (extent.lengthS > durationS + 1) {
        warnings.push(`The file holds more than the ${durationS} s asked for. Check the sampler's format and rate.`);
      } else if (finishedS < extent.fromS + extent.lengthS - CLOCK_SLACK_S) {
        warnings.push("The program ended before its last sample was due, so it did not wait for the start.");
      }
    }
    return { path, borrowed: false, warnings };
  } catch (error) {
    const message = `${settings.capture[0]} left no usable recording. ${messageOf(error)}${lastWords(printed)}`;
    throw new Error(message, { cause: error });
  }
}

/** A sampler that is worked by its vendor's recording program. */
export function openCommandSampler(context: DriverContext, settings: CommandSamplerSettings): Sampler {
  return {
    capture: (request, abort) => capture(context, settings, request, abort),
    async check() {
      const { id } = context.station;
      const options = { values: samplerValues(id, settings), cwd: context.baseDir, timeoutS: settings.timeoutS };
      const values = captureValues(id, settings, { startUnixS: 0, durationS: 0, output: "" });
      return [
        checkProgram("capture", settings.capture, { ...options, values }),
        await runCheck(settings.check, options),
      ];
    },
    close: async () => {},
  };
}
