import { resolve } from "node:path";
import type { Command } from "commander";
import { waveformFilesAt, writeWaveformFiles } from "../../drivers/waveform-files.js";
import { buildCode } from "../../dsp/codes.js";
import { buildWaveform } from "../../dsp/waveform.js";
import { stationOf } from "../../schemas/campaign/lookup.js";
import { InputError } from "../../schemas/errors.js";
import { formatQuantity } from "../../schemas/units.js";
import { loadCampaign } from "../load.js";
import { type OutputOptions, printResult } from "./output.js";

interface WaveformOptions extends OutputOptions {
  station: string;
  out: string;
}

async function writeWaveform(path: string, options: WaveformOptions): Promise<void> {
  const { campaign, baseDir, files } = loadCampaign(path);
  const outputs = Object.values(waveformFilesAt(resolve(options.out)));
  const input = files.find((file) => outputs.includes(resolve(baseDir, file.path)));
  if (input)
    throw new InputError(`That would overwrite ${input.path}, which is part of the campaign. Choose another --out.`);
  const { signal } = campaign;
  const waveform = buildWaveform(signal, buildCode(stationOf(campaign, options.station).code, signal.chipRateHz));
  const { waveformPath, overlayPath } = await writeWaveformFiles(options.out, waveform);
  const { samples, overlay, rateHz } = waveform;
  const document = {
    waveform_path: waveformPath,
    overlay_path: overlayPath,
    samples: samples.length,
    sample_rate_hz: rateHz,
    overlay: [...overlay],
  };
  printResult(options, document, () =>
    [
      `${waveformPath}: ${samples.length} signed 8-bit samples at ${formatQuantity(rateHz, "sps")}`,
      `${overlayPath}: ${overlay.length} signs`,
    ].join("\n"),
  );
}

export function define(command: Command): void {
  command
    .argument("<campaign>", "the YAML file")
    .requiredOption("--station <id>", "whose code")
    .requiredOption("--out <file>", "for the samples; the overlay goes to <file>.overlay")
    .addHelpText("after", "\nExample:\n  twinband waveform campaign.yaml --station EAST01 --out east.bin")
    .action(writeWaveform);
}
