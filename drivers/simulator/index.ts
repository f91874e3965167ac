export { openSimulatedGenerator } from "./generator.js";
export { openSimulatedSampler } from "./sampler.js";
