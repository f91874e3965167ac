// @ts-check
// An example driver module, for instruments behind a laboratory's own HTTP service. The paths below belong to no
// product: put in those of your service. In a campaign:
//
//   generator: { driver: module, module: drivers/http-station.mjs, options: { url: "http://station.example:8080" } }
import { writeFile } from "node:fs/promises";

const TIMEOUT_MS = 10_000;

/** @param {import("twinband").ModuleContext} context */
function serviceOf({ options }) {
  if (typeof options.url !== "string") throw new Error("http-station.mjs needs options.url.");
  const base = options.url.replace(/\/$/, "");
  /** @param {string} path @param {RequestInit} request */
  return async (path, request = {}) => {
    const response = await fetch(`${base}/${path}`, {
      ...request,
      signal: request.signal ?? AbortSignal.timeout(TIMEOUT_MS),
    });
    if (!response.ok) throw new Error(`${base}/${path} answers ${response.status}: ${await response.text()}`);
    return response;
  };
}

/**
 * @param {import("twinband").ModuleContext} context
 * @returns {import("twinband").ModuleGenerator}
 */
export function openGenerator(context) {
  const call = serviceOf(context);
  return {
    async prepare({ waveform }, signal) {
      await call("off", { method: "POST", signal });
      await call(`waveform?rate=${waveform.rateHz}`, { method: "PUT", body: waveform.samples.slice(), signal });
      await call("overlay", { method: "PUT", body: waveform.overlay.slice(), signal });
    },
    async start(_transmission, signal) {
      await call("on-at-next-pulse", { method: "POST", signal });
    },
    // It needs nothing from prepare or start, so it also works first thing after a crash.
    async stop() {
      await call("off", { method: "POST" });
    },
    async check() {
      return [{ name: "identity", status: "ok", detail: await (await call("identity")).text() }];
    },
  };
}

/**
 * @param {import("twinband").ModuleContext} context
 * @returns {import("twinband").ModuleSampler}
 */
export function openSampler(context) {
  const call = serviceOf(context);
  return {
    // The samples have no header, so the campaign's sampler declares their `format` and `rate`.
    async capture({ startUnixS, durationS, outputStem }, signal) {
      const { body } = await call(`samples?start=${startUnixS}&seconds=${durationS}`, { signal });
      const path = `${outputStem}.raw`;
      await writeFile(path, body ?? "", { signal });
      return { path };
    },
  };
}
