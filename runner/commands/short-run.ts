import { setFlagsFromString } from "node:v8";

/**
 * Makes V8 optimise later and less. A command that spends its one second in kernels never earns that work back.
 * Call it once the modules are loaded: Node cannot use its own compiled code after a flag has changed.
 */
export function tuneForShortRun(): void {
  // Later versions have a cheap middle tier, and complain of the budget's flag.
  if (!process.versions.v8.startsWith("11.3.")) return;
  setFlagsFromString("--no-turbo-inlining");
  setFlagsFromString("--interrupt-budget=350000");
}
