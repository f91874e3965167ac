/** Every command has --json. */
export interface OutputOptions {
  json?: boolean;
}

/** A command's one result on standard output. */
export function printResult(options: OutputOptions, document: unknown, text: () => string): void {
  process.stdout.write(`${options.json ? JSON.stringify(document, null, 2) : text().trimEnd()}\n`);
}

export function printWarning(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}
