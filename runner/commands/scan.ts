import type { Command } from "commander";
import { chipsOf, GOLD_CHIPS, goldChips, MAX_PRN } from "../../dsp/codes.js";
import { scan } from "../../dsp/receiver/scan.js";
import { samplerFilterOf } from "../../schemas/campaign/lookup.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";
import { parseFlag } from "./recording-options.js";
import {
  addSignalOptions,
  parsePrn,
  type Reception,
  receptionFrom,
  type SignalFlags,
  withRecording,
} from "./signal-options.js";

interface ScanFlags extends SignalFlags, OutputOptions {
  prn?: string;
}

interface Candidate {
  /** Null for chips from a file. */
  prn: number | null;
  station: string | null;
  chips: Int8Array;
}

interface Found extends Omit<Candidate, "chips"> {
  code_offset_s: number;
  carrier_offset_hz: number;
  /** The mean over the bands. */
  cn0_dbhz: number;
  band_cn0_dbhz: number[];
}

/** The campaign's codes and all Gold codes of their length, or those asked for. Each comes once: 37 repeats 34. */
function candidatesFrom(flags: ScanFlags, { campaign }: Reception): Candidate[] {
  const asked = parseFlag("--prn", flags.prn, (text) => text.split(",").map(parsePrn));
  const stations = (campaign?.stations ?? [])
    .map(({ id, code }): Candidate => ({ prn: "prn" in code ? code.prn : null, station: id, chips: chipsOf(code) }))
    .filter(({ prn }) => !asked || asked.includes(prn ?? 0));
  const goldCount = stations.every(({ chips }) => chips.length === GOLD_CHIPS) ? MAX_PRN : 0;
  const prns = asked ?? Array.from({ length: goldCount }, (_, n) => n + 1);
  const byChips = new Map<string, Candidate>();
  for (const candidate of [...stations, ...prns.map((prn) => ({ prn, station: null, chips: goldChips(prn) }))]) {
    if (!byChips.has(candidate.chips.join())) byChips.set(candidate.chips.join(), candidate);
  }
  return [...byChips.values()].sort((a, b) => (a.prn ?? 0) - (b.prn ?? 0));
}

function describe(signals: Found[]): string {
  if (signals.length === 0) return "No signal was found.";
  const lines = signals.map((found) =>
    [
      String(found.prn ?? "-").padStart(3),
      (found.code_offset_s * 1e3).toFixed(6).padStart(15),
      found.carrier_offset_hz.toFixed(1).padStart(18),
      found.band_cn0_dbhz
        .map((cn0) => cn0.toFixed(1).padStart(4))
        .join(" ")
        .padStart(10),
      found.station ?? "",
    ]
      .join(" ")
      .trimEnd(),
  );
  return ["PRN  code offset/ms  carrier offset/Hz  C/N0/dBHz", ...lines].join("\n");
}

async function scanRecording(path: string, flags: ScanFlags): Promise<void> {
  const reception = await receptionFrom(flags);
  const { signal, searchHz, station } = reception;
  const candidates = candidatesFrom(flags, reception);
  const samplerFilter = station?.sampler && samplerFilterOf(station.sampler);
  const settings = { signal, searchHz, samplerFilter, codes: candidates.map(({ chips }) => chips) };
  const { result, recording } = await withRecording(path, flags, reception, (stream) => scan(stream, settings));
  const decibels = (cn0Hz: number): number => 10 * Math.log10(Math.max(1, cn0Hz));
  const signals = result.map(
    ({ code, codeOffsetS, carrierOffsetHz, cn0Hz }): Found => ({
      prn: candidates[code].prn,
      station: candidates[code].station,
      code_offset_s: codeOffsetS,
      carrier_offset_hz: carrierOffsetHz,
      cn0_dbhz: decibels(cn0Hz.reduce((sum, value) => sum + value, 0) / cn0Hz.length),
      band_cn0_dbhz: cn0Hz.map(decibels),
    }),
  );
  recording.warnings.forEach(printWarning);
  printResult(flags, { signals, warnings: recording.warnings }, () => describe(signals));
}

export function define(command: Command): void {
  addSignalOptions(command)
    .option("--prn <list>", "look only for these codes, such as 1,2")
    .addHelpText(
      "after",
      `
Example:
  twinband scan track.sigmf-meta --campaign campaign.yaml
  twinband scan gps.bin --format ri8 --rate 12Msps --carriers 3MHz --chip-rate 1.023Mcps`,
    )
    .action(scanRecording);
}
