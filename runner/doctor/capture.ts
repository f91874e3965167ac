import { join } from "node:path";
import type { Check, DriverContext, Sampler } from "../../drivers/instruments.js";
import { checkRecording } from "../../drivers/recordings/coverage.js";
import { type ChannelInspection, type Inspection, inspectRecording } from "../../drivers/recordings/inspection.js";
import { openRecording, recordingOptionsOf } from "../../drivers/recordings/open.js";
import type { Sampling } from "../../schemas/campaign/sampler.js";
import { formatQuantity } from "../../schemas/units.js";

/** Two frames of a K5 file, so that their spacing is checked. */
const DURATION_S = 2;
/** Time for a recorder to start up. A campaign that prepares later than this gives it no more here. */
const ARM_AHEAD_S = 10;
const MOST_CLIPPED = 0.001;
/** In steps of the converter. Below it, rounding adds over 8 % to the noise. */
const LEAST_RMS = 1;
/** Of two bits or more, no code takes this share of well-set noise; of one bit, neither should. */
const MOST_IN_ONE_CODE = 0.75;

const percent = (fraction: number): string => `${Number((100 * fraction).toPrecision(2))} %`;

function checkLevel(levels: ChannelInspection, fullScale: number | null): Check {
  const { channel, mean, rms, clipped_fraction: clipped, code_fractions: codes } = levels;
  const name = `level of channel ${channel}`;
  const spread = Math.sqrt(Math.max(0, rms ** 2 - mean ** 2));
  const level = `${Number(spread.toPrecision(3))} rms${fullScale ? ` of ${fullScale} full scale` : ""}`;
  if (spread === 0) return { name, status: "failed", detail: `Every sample is ${mean}. Check the input's cable.` };
  if (clipped !== null && clipped > MOST_CLIPPED) {
    return { name, status: "warning", detail: `${level}, and ${percent(clipped)} clipped. Lower the gain.` };
  }
  if (fullScale && spread < LEAST_RMS) return { name, status: "warning", detail: `Only ${level}. Raise the gain.` };
  if (codes && Math.max(...codes) > MOST_IN_ONE_CODE) {
    const detail = `One code takes ${percent(Math.max(...codes))} of the samples. Check the gain and the DC offset.`;
    return { name, status: "warning", detail };
  }
  return { name, status: "ok", detail: `${level}.` };
}

function describe({ duration_s, format, bits, sample_rate_hz, start_utc }: Inspection): string {
  const samples = `${bits}-bit samples at ${formatQuantity(sample_rate_hz, "sps")}`;
  return `${formatQuantity(duration_s, "s", 4)} of ${samples} from ${start_utc} (${format}).`;
}

/** Records for a moment with nothing of ours on air, and reads the result as a session would. */
export async function checkCapture(
  sampler: Sampler,
  settings: Sampling & { driver: string },
  { campaign, workDir }: DriverContext,
  abort: AbortSignal,
): Promise<Check[]> {
  const startUnixS =
    settings.driver === "simulator"
      ? campaign.schedule.startUnixS
      : Math.ceil(Date.now() / 1000) + Math.min(campaign.operation.prepareAheadS, ARM_AHEAD_S);
  const request = {
    startUnixS,
    durationS: DURATION_S,
    outputStem: join(workDir, "trial"),
    onAir: [],
    disposable: true,
  };
  const capture = await sampler.capture(request, abort);
  const { shortfalls } = await checkRecording(capture, settings, request);
  const recording = await openRecording(capture.path, recordingOptionsOf(settings, startUnixS));
  const inspection = await inspectRecording(recording).finally(() => recording.close());
  const warnings = [...new Set([...capture.warnings, ...shortfalls, ...inspection.warnings])];
  return [
    {
      name: "capture",
      status: warnings.length > 0 ? "warning" : "ok",
      detail: [describe(inspection), ...warnings].join(" "),
    },
    ...inspection.levels.map((levels) => checkLevel(levels, inspection.full_scale)),
  ];
}
