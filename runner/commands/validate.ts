import type { Command } from "commander";
import { FaultsError } from "../../schemas/yaml/faults.js";
import { loadCampaign } from "../load.js";
import { type OutputOptions, printResult, printWarning } from "./output.js";

function validate(path: string, options: OutputOptions): void {
  try {
    const { campaign, warnings } = loadCampaign(path);
    warnings.forEach(printWarning);
    printResult(options, { valid: true, faults: [], warnings }, () => {
      const pairs = campaign.pairs.map(({ stations }) => stations.join("-"));
      return `${path} is valid: ${campaign.stations.length} stations, ${pairs.join(", ")}.`;
    });
  } catch (error) {
    if (!(error instanceof FaultsError) || !options.json) throw error;
    process.stderr.write(`${error.message}\n`);
    printResult(options, { valid: false, faults: error.faults, warnings: [] }, () => "");
    process.exitCode = 2;
  }
}

export function define(command: Command): void {
  command
    .argument("<campaign>", "the YAML file")
    .addHelpText("after", "\nExample:\n  twinband validate campaign.yaml")
    .action(validate);
}
