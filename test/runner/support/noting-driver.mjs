// A laboratory's own driver that notes each call in calls.jsonl. Files beside that make it misbehave.
import { appendFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

function note({ baseDir }, call, detail = {}) {
  appendFileSync(join(baseDir, "calls.jsonl"), `${JSON.stringify({ call, atS: Date.now() / 1000, ...detail })}\n`);
}

export function openGenerator(context) {
  const flag = (name) => join(context.baseDir, name);
  // Never cleared: the runner must exit all the same.
  setInterval(() => {
    if (!existsSync(flag("throw"))) return;
    rmSync(flag("throw"));
    throw new Error("a bug in the driver");
  }, 20);
  return {
    prepare: async () => note(context, "prepare"),
    start: async ({ fromUnixS, untilUnixS }) => note(context, "on", { fromUnixS, untilUnixS }),
    async stop() {
      note(context, "stopping");
      while (existsSync(flag("slow-stop"))) await sleep(20);
      note(context, "off");
    },
  };
}

export function openSampler(context) {
  return {
    async capture({ startUnixS, durationS, outputStem }, signal) {
      note(context, "armed", { startUnixS });
      await sleep((startUnixS + durationS) * 1000 - Date.now(), undefined, { signal });
      writeFileSync(
        `${outputStem}.dat`,
        Int8Array.from({ length: 240_000 * durationS }, (_, n) => ((n * n) % 23) - 11),
      );
      return { path: `${outputStem}.dat` };
    },
  };
}
