// Preloaded into a process that is being timed: at its end, writes what it used to descriptor 3.
import { readFileSync, writeSync } from "node:fs";

/** On Linux, maxRSS starts from the parent's size at the fork, so the kernel's own high-water mark is read instead. */
function peakBytes(): number {
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

process.on("exit", () => {
  const { user, system } = process.cpuUsage();
  writeSync(3, JSON.stringify({ cpuS: (user + system) / 1e6, peakBytes: peakBytes() }));
});
