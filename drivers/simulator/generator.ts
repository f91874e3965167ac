import type { Waveform } from "../../dsp/waveform.js";
import { LIMITS } from "../../schemas/limits.js";
import type { DriverContext, Generator, Transmission } from "../instruments.js";

/** The 64 kB of Amagai and Gotoh's generator (table 2), at a bit a sign. */
const OVERLAY_SIGNS = 64 * 1024 * 8;

function faultOf({ samples, overlay }: Waveform, memorySamples: number): string | undefined {
  if (samples.length === 0 || overlay.length === 0) return "The waveform or its overlay is empty.";
  if (samples.length > memorySamples) {
    return `The waveform has ${samples.length} samples, but the memory holds ${memorySamples}.`;
  }
  if (overlay.length > OVERLAY_SIGNS) {
    return `The overlay has ${overlay.length} signs, but the memory holds ${OVERLAY_SIGNS}.`;
  }
  if (samples.includes(-128)) return "The waveform reaches -128, whose negative does not fit in 8 bits.";
  if (overlay.some((sign) => Math.abs(sign) !== 1)) return "The overlay holds a value that is neither +1 nor -1.";
  return undefined;
}

function sameWaveform(a: Waveform, b: Waveform): boolean {
  const bytes = (values: Int8Array) => Buffer.from(values.buffer, values.byteOffset, values.length);
  return (
    a.rateHz === b.rateHz && bytes(a.samples).equals(bytes(b.samples)) && bytes(a.overlay).equals(bytes(b.overlay))
  );
}

/** It refuses what an instrument would. The signal itself reaches samplers through `CaptureRequest.onAir`. */
export function openSimulatedGenerator({ station }: DriverContext): Generator {
  const memorySamples = station.generator?.memorySamples ?? LIMITS.waveformSamples;
  let loaded: Waveform | undefined;
  let onAir = false;

  function refuse(reason: string): never {
    throw new Error(`The simulated generator of ${station.id} refuses. ${reason}`);
  }

  function admit(transmission: Transmission, abort: AbortSignal): void {
    abort.throwIfAborted();
    if (transmission.station !== station.id) refuse(`The transmission is ${transmission.station}'s.`);
    if (onAir) refuse("It is still on air.");
  }

  return {
    async prepare(transmission, abort) {
      onAir = false;
      loaded = undefined;
      admit(transmission, abort);
      const fault = faultOf(transmission.waveform, memorySamples);
      if (fault) refuse(fault);
      loaded = transmission.waveform;
    },
    async start(transmission, abort) {
      admit(transmission, abort);
      if (!loaded || !sameWaveform(loaded, transmission.waveform)) refuse("That waveform has not been loaded.");
      onAir = true;
    },
    async stop() {
      onAir = false;
    },
    async check(waveform) {
      const fault = faultOf(waveform, memorySamples);
      const used = `${waveform.samples.length} of ${memorySamples} samples`;
      return [
        { name: "identity", status: "ok", detail: "Simulated generator; nothing goes on air" },
        { name: "memory", status: fault ? "failed" : "ok", detail: fault ?? used },
      ];
    },
    async close() {
      onAir = false;
      loaded = undefined;
    },
  };
}
