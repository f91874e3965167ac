import type { Command } from "commander";
import { type ChannelInspection, type Inspection, inspectRecording } from "../../drivers/recordings/inspection.js";
import { openRecording } from "../../drivers/recordings/open.js";
import type { Spectrum } from "../../drivers/recordings/spectrum.js";
import { formatQuantity } from "../../schemas/units.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { addRecordingOptions, type RecordingFlags, recordingOptionsFrom } from "./recording-options.js";

const FORMAT_NAMES = { sigmf: "SigMF", k5: "K5", vdif: "VDIF", headerless: "headerless" };
const SPECTRUM_ROWS = 32;
const BAR_DB = 0.5;
const LONGEST_BAR = 48;

const rounded = (value: number): number => Number(value.toPrecision(4));
const percent = (fraction: number): string => `${Number((100 * fraction).toPrecision(3))} %`;

function factLines(found: Inspection): string[] {
  const { start_utc, center_hz, missing_samples } = found;
  const tuning = center_hz === null ? "real" : `complex, centred on ${formatQuantity(center_hz, "Hz")}`;
  const missing = missing_samples > 0 ? `, ${missing_samples} missing` : "";
  const header = Object.entries(found.header).filter(([, value]) => value !== undefined && value !== "");
  const facts = [
    ["Format", FORMAT_NAMES[found.format]],
    ["Start", start_utc ?? "unknown"],
    ["Samples", `${formatQuantity(found.sample_rate_hz, "sps")}, ${found.bits}-bit, ${tuning}`],
    ["Length", `${Number(found.duration_s.toFixed(9))} s (${found.samples} samples${missing})`],
    ["Channels", found.channels],
    // As JSON, so that a header's control characters never reach the terminal.
    ["Header", header.map(([key, value]) => `${key} ${JSON.stringify(value)}`).join(", ")],
  ];
  return facts.map(([name, value]) => `${String(name).padEnd(10)}${value}`);
}

function levelLine(levels: ChannelInspection, fullScale: number | null): string {
  const { channel, mean, rms, peak, clipped_fraction, code_fractions } = levels;
  const headroom = fullScale && rms > 0 ? ` (${(20 * Math.log10(rms / fullScale)).toFixed(1)} dBFS)` : "";
  const parts = [`mean ${rounded(mean)}`, `rms ${rounded(rms)}${headroom}`, `peak ${rounded(peak)}`];
  if (clipped_fraction !== null) parts.push(`clipped ${percent(clipped_fraction)}`);
  if (code_fractions) parts.push(`codes ${code_fractions.map((share) => (100 * share).toFixed(1)).join(" ")} %`);
  return `Channel ${channel}: ${parts.join(", ")}`;
}

/** Each row shows its strongest step, so that a narrow band or a tone is not averaged away. */
function spectrumLines(channel: number, { from_hz, step_hz, power_db }: Spectrum): string[] {
  const size = Math.floor(power_db.length / SPECTRUM_ROWS);
  const rows = Array.from({ length: SPECTRUM_ROWS }, (_, row) => {
    const steps = power_db.slice(row * size, row === SPECTRUM_ROWS - 1 ? undefined : (row + 1) * size);
    return { from: formatQuantity(from_hz + row * size * step_hz, "Hz", 6), db: Math.max(...steps) };
  });
  const lowest = Math.min(...rows.map(({ db }) => db));
  const perMark = Math.max(BAR_DB, (Math.max(...power_db) - lowest) / LONGEST_BAR);
  const bar = (db: number): string => "#".repeat(1 + Math.round((db - lowest) / perMark));
  return [
    `Spectrum of channel ${channel}: the strongest ${formatQuantity(step_hz, "Hz", 3)} from each frequency to the next`,
    ...rows.map(({ from, db }) => `${from.padStart(13)} ${db.toFixed(1).padStart(6)} dB ${bar(db)}`),
  ];
}

function describe(found: Inspection): string {
  const [{ channel, spectrum }] = found.levels;
  const sections = [factLines(found), found.levels.map((levels) => levelLine(levels, found.full_scale))];
  if (spectrum) sections.push(spectrumLines(channel, spectrum));
  return sections.map((lines) => lines.join("\n")).join("\n\n");
}

export function define(command: Command): void {
  addRecordingOptions(command.argument("<recording>", "a SigMF, K5, VDIF or headerless file; - for standard input"))
    .addHelpText(
      "after",
      "\nExample:\n  twinband inspect track.sigmf-meta\n  twinband inspect track.bin --format ri8 --rate 12Msps",
    )
    .action(async (path: string, flags: RecordingFlags & OutputOptions) => {
      const recording = await openRecording(path, { ...recordingOptionsFrom(flags), inspecting: true });
      const found = await inspectRecording(recording).finally(() => recording.close());
      printResult(flags, found, () => describe(found));
      found.warnings.forEach(printWarning);
    });
}
