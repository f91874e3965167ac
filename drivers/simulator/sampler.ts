import { formatQuantity } from "../../schemas/units.js";
import type { DriverContext, Sampler } from "../instruments.js";
import { writeSigmf } from "../recordings/sigmf-writer.js";
import { frontEndOf } from "./front-end.js";
import { simulateReception } from "./reception.js";

export function openSimulatedSampler({ campaign, station }: DriverContext): Sampler {
  return {
    async capture({ startUnixS, durationS, outputStem, onAir, disposable }, abort) {
      abort.throwIfAborted();
      const stream = simulateReception({ campaign, station, startUnixS, durationS, onAir });
      const description = `Simulated by twinband: station ${station.id}, seed ${campaign.simulation.seed}`;
      return {
        path: await writeSigmf(outputStem, stream, { startUnixS, description, abort, durable: !disposable }),
        borrowed: false,
        warnings: [],
      };
    },
    async check() {
      const { sampleRateHz, bits, complex } = frontEndOf(station).format;
      const samples = `${complex ? "complex" : "real"} ${bits}-bit samples at ${formatQuantity(sampleRateHz, "sps")}`;
      return [{ name: "identity", status: "ok", detail: `Simulated sampler; ${samples}` }];
    },
    async close() {},
  };
}
