import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { FilesSamplerSettings } from "../schemas/campaign/sampler.js";
import { fillPlaceholders } from "../schemas/placeholders.js";
import { trackValues } from "./command/values.js";
import type { DriverContext, Sampler } from "./instruments.js";
import { checkRecording } from "./recordings/coverage.js";

/** Recordings already made. They are read where they lie, and never changed. */
export function openFilesSampler(
  { campaign, station, baseDir }: DriverContext,
  settings: FilesSamplerSettings,
): Sampler {
  const pathAt = (startUnixS: number): string =>
    resolve(baseDir, fillPlaceholders(settings.path, trackValues(station.id, startUnixS)));
  return {
    async capture(request, abort) {
      abort.throwIfAborted();
      const found = { path: pathAt(request.startUnixS), borrowed: true };
      return { ...found, warnings: (await checkRecording(found, settings, request)).shortfalls };
    },
    async check() {
      const { schedule, pairs } = campaign;
      const offsetsS = pairs.filter(({ stations }) => stations.includes(station.id)).map(({ offsetS }) => offsetS);
      const path = pathAt(schedule.startUnixS + (offsetsS.length > 0 ? Math.min(...offsetsS) : 0) + schedule.lockTimeS);
      const name = "recordings";
      if (existsSync(path)) return [{ name, status: "ok", detail: `The first track's is ${path}.` }];
      if (!existsSync(dirname(path)))
        return [{ name, status: "failed", detail: `There is no folder ${dirname(path)}.` }];
      return [{ name, status: "warning", detail: `The first track has none: ${path} does not exist.` }];
    },
    close: async () => {},
  };
}
