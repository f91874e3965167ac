import { InputError } from "../schemas/errors.js";
import type { DriverContext, Generator, Sampler } from "./instruments.js";

// Each driver is imported when a station names it, so that a campaign loads only what it uses.

export async function openGenerator(context: DriverContext): Promise<Generator> {
  const { id, generator } = context.station;
  switch (generator?.driver) {
    case "simulator":
      return (await import("./simulator/index.js")).openSimulatedGenerator(context);
    case "scpi":
      return (await import("./scpi/generator.js")).openScpiGenerator(context, generator);
    case "command":
      return (await import("./command/generator.js")).openCommandGenerator(context, generator);
    case "module":
      return (await import("./module.js")).openModuleGenerator(context, generator);
    default:
      throw new InputError(`Station ${id} has no generator.`);
  }
}

export async function openSampler(context: DriverContext): Promise<Sampler> {
  const { id, sampler } = context.station;
  switch (sampler?.driver) {
    case "simulator":
      return (await import("./simulator/index.js")).openSimulatedSampler(context);
    case "files":
      return (await import("./files.js")).openFilesSampler(context, sampler);
    case "command":
      return (await import("./command/sampler.js")).openCommandSampler(context, sampler);
    case "module":
      return (await import("./module.js")).openModuleSampler(context, sampler);
    default:
      throw new InputError(`Station ${id} has no sampler.`);
  }
}
