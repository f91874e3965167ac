import { LIMITS } from "../../limits.js";
import { formatHz, formatQuantity } from "../../units.js";
import type { Problem } from "../../yaml/faults.js";
import type { Draft, DraftStation } from "../resolve.js";
import type { SignalSettings } from "../types.js";

const GOLD_CHIPS = 1023;
/** 64 kB at one bit a period (Amagai and Gotoh, table 2). */
const OVERLAY_MEMORY_PERIODS = 64 * 1024 * 8;

function chipCount({ code }: DraftStation): number | undefined {
  return code && ("prn" in code ? GOLD_CHIPS : code.chips.length);
}

function nearestMultiples(value: number, step: number, unit: string): string {
  const below = Math.max(1, Math.floor(value / step)) * step;
  return `${formatQuantity(below, unit)} or ${formatQuantity(below + step, unit)}`;
}

function* checkCarriers(
  { carriersHz, generatorRateHz, chipRateHz, filter }: SignalSettings,
  periodsPerS: number,
): Iterable<Problem> {
  if (carriersHz.length < 1 || carriersHz.length > 2) {
    yield {
      at: ["signal", "carriers"],
      message: `There are ${carriersHz.length} carriers.`,
      remedy: "Give two, or one for single PN. Inside brackets a comma ends the value, so use decimal points.",
    };
  } else if (carriersHz[1] < carriersHz[0]) {
    yield {
      at: ["signal", "carriers"],
      message: "The higher carrier comes first.",
      remedy: "Put the lower one first, since band phase is the second's less the first's.",
    };
  }
  for (const [index, carrierHz] of carriersHz.entries()) {
    const at = ["signal", "carriers", index];
    const cycles = carrierHz / periodsPerS;
    if (Number.isInteger(periodsPerS) && !Number.isInteger(cycles)) {
      yield {
        at,
        message: `${formatHz(carrierHz)} makes ${Number(cycles.toFixed(4))} cycles in a ${formatQuantity(1 / periodsPerS, "s", 6)} code period.`,
        remedy: `The waveform would jump at each repeat. Use ${nearestMultiples(carrierHz, periodsPerS, "Hz")}.`,
      };
    }
    const halfWidthHz = filter?.cutoffHz ?? chipRateHz;
    if (carrierHz <= halfWidthHz || carrierHz + halfWidthHz >= generatorRateHz / 2) {
      yield {
        at,
        message: `The band at ${formatHz(carrierHz)} does not fit between 0 and half of the generator's rate, ${formatHz(generatorRateHz / 2)}.`,
        remedy: "Give the carrier at IF, or raise signal.generator_rate.",
      };
    }
  }
}

function* checkRates({ chipRateHz, generatorRateHz, filter }: SignalSettings, chips: number): Iterable<Problem> {
  const periodsPerS = chipRateHz / chips;
  if (!Number.isInteger(periodsPerS)) {
    yield {
      at: ["signal", "chip_rate"],
      message: `A second holds ${Number(periodsPerS.toFixed(4))} periods of ${chips} chips.`,
      remedy: `The code would not start on each 1 PPS. Use ${nearestMultiples(chipRateHz, chips, "cps")}.`,
    };
  } else if (!Number.isInteger(generatorRateHz / chipRateHz)) {
    yield {
      at: ["signal", "generator_rate"],
      message: `At ${formatQuantity(generatorRateHz, "sps")} a chip lasts ${Number((generatorRateHz / chipRateHz).toFixed(4))} samples.`,
      remedy: `It must last a whole number. Set generator_rate to ${nearestMultiples(generatorRateHz, chipRateHz, "sps")}.`,
    };
  }
  if (periodsPerS > OVERLAY_MEMORY_PERIODS) {
    yield {
      at: ["signal", "chip_rate"],
      message: `The overlay would need ${periodsPerS} signs.`,
      remedy: `The limit is ${OVERLAY_MEMORY_PERIODS}. Use a longer code.`,
    };
  }
  if (!filter) return;
  if (filter.taps % 2 === 0) {
    yield {
      at: ["signal", "filter", "taps"],
      message: "An even count of taps would delay the code by half a sample.",
      remedy: `Use ${filter.taps + 1}.`,
    };
  } else if (filter.taps > generatorRateHz / periodsPerS) {
    yield {
      at: ["signal", "filter", "taps"],
      message: "The filter is longer than a code period.",
      remedy: `Use at most ${Math.floor(generatorRateHz / periodsPerS)} taps.`,
    };
  }
}

function* checkStation(station: DraftStation, signal: SignalSettings, chips: number): Iterable<Problem> {
  const at = ["stations", station.id];
  const periodsPerS = signal.chipRateHz / chips;
  if ((chipCount(station) ?? chips) !== chips) {
    yield {
      at,
      message: `Its code has ${chipCount(station)} chips, and the first station's has ${chips}.`,
      remedy: "Give all stations codes of one length.",
    };
  }
  const overlay = station.code?.overlay;
  if (overlay && Number.isInteger(periodsPerS) && overlay.length !== periodsPerS) {
    yield {
      at: [...at, "overlay"],
      message: `The overlay has ${overlay.length} signs.`,
      remedy: `Give ${periodsPerS}, one for each code period of a second.`,
    };
  }
  const samples = Math.ceil(signal.generatorRateHz / periodsPerS);
  const memory = Math.min(station.generator?.memorySamples ?? Infinity, LIMITS.waveformSamples);
  if (samples > memory) {
    yield {
      at: [...at, "generator"],
      message: `A code period takes ${samples} samples, and the generator's memory is limited to ${memory}.`,
      remedy: "Raise the chip rate, lower signal.generator_rate, or declare a larger `memory` if the generator has it.",
    };
  }
}

/** Whether one code period can be built, stored and repeated without a jump. */
export function* checkWaveform({ signal, stations }: Draft): Iterable<Problem> {
  if (!signal) return;
  const chips = stations.map(chipCount).find(Boolean) ?? GOLD_CHIPS;
  yield* checkRates(signal, chips);
  yield* checkCarriers(signal, signal.chipRateHz / chips);
  for (const station of stations) yield* checkStation(station, signal, chips);
}
