import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Command } from "commander";
import { codeOf, InputError, messageOf } from "../../schemas/errors.js";
import { PACKAGE_DIR } from "../package.js";
import { type OutputOptions, printResult } from "./output.js";

function init(path: string, options: OutputOptions): void {
  const starter = readFileSync(join(PACKAGE_DIR, "campaigns", "starter.yaml"), "utf8");
  const schemaUrl = pathToFileURL(join(PACKAGE_DIR, "schemas", "campaign.schema.json"));
  try {
    writeFileSync(
      path,
      starter.replace(/\$schema=.*/, () => `$schema=${schemaUrl}`),
      { flag: "wx" },
    );
  } catch (error) {
    const cause = codeOf(error) === "EEXIST" ? "it exists already. Give another name" : messageOf(error);
    throw new InputError(`Cannot write ${path}: ${cause}.`);
  }
  printResult(
    options,
    { path },
    () => `Wrote ${path}. Next:\n  twinband plan ${path}\n  twinband run ${path} --out run`,
  );
}

export function define(command: Command): void {
  command
    .argument("[campaign]", "the file to write; an existing one is never overwritten", "campaign.yaml")
    .addHelpText("after", "\nExample:\n  twinband init east-west.yaml")
    .action(init);
}
