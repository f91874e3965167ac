import { buildCode, chipsOf } from "../dsp/codes.js";
import { SignalError } from "../dsp/errors.js";
import { MIN_PERIODS_PER_SECOND, planReception } from "../dsp/receiver/plan.js";
import { aliasOf, halfBandwidthHz, type Signal } from "../dsp/signal.js";
import { outputRateHz } from "../schemas/campaign/lookup.js";
import type { Draft } from "../schemas/campaign/resolve.js";
import type { Sampling } from "../schemas/campaign/sampler.js";
import { formatHz, formatQuantity } from "../schemas/units.js";
import { type KeyPath, type Problem, problemOf } from "../schemas/yaml/faults.js";

function* checkAliases(signal: Signal, sampling: Sampling, rateHz: number, at: KeyPath): Iterable<Problem> {
  const halfHz = halfBandwidthHz(signal);
  const complex = sampling.centerHz !== undefined;
  const rate = formatQuantity(rateHz, "sps");
  const aliasesHz = signal.carriersHz.map((carrierHz) => aliasOf(carrierHz, rateHz, sampling.centerHz).frequencyHz);
  for (const [band, aliasHz] of aliasesHz.entries()) {
    const touchesZero = !complex && aliasHz <= halfHz;
    if (!touchesZero && Math.abs(aliasHz) + halfHz < rateHz / 2) continue;
    yield {
      at,
      message: `At ${rate}, ${formatHz(signal.carriersHz[band])} lands on ${formatHz(aliasHz)}, and its band of ±${formatHz(halfHz)} touches ${touchesZero ? "0 Hz" : "half the sample rate"}.`,
      remedy: "The band would fold onto itself. Move the carrier, or choose another rate.",
    };
  }
  const apartHz = Math.abs(aliasesHz[1] - aliasesHz[0]);
  const apartOnAir = Math.abs(signal.carriersHz[1] - signal.carriersHz[0]) >= 2 * halfHz;
  if (apartOnAir && apartHz < 2 * halfHz && sampling.channels?.length !== 2) {
    yield {
      at,
      message: `At ${rate} the bands land on ${aliasesHz.map(formatHz).join(" and ")}, and overlap.`,
      remedy: `They must land at least ${formatHz(2 * halfHz)} apart. Move a carrier, or choose another rate.`,
    };
  }
}

function* checkSamplerFilter(signal: Signal, { filter, rateHz, centerHz }: Sampling, at: KeyPath): Iterable<Problem> {
  if (!filter || rateHz === undefined) return;
  const edgesHz = filter.passbandsHz.toSorted((a, b) => a[0] - b[0]).flat();
  if (edgesHz.some((edgeHz, k) => edgeHz > rateHz / 2 || edgeHz <= edgesHz[k - 1])) {
    yield {
      at,
      message: `The passbands must not meet, and must each go from low to high within 0 to ${formatHz(rateHz / 2)}.`,
      remedy: "Give them as the converter folds them, before decimation.",
    };
    return;
  }
  for (const carrierHz of signal.carriersHz) {
    const aliasHz = Math.abs(aliasOf(carrierHz, rateHz, centerHz).frequencyHz);
    if (filter.passbandsHz.some(([lowHz, highHz]) => lowHz <= aliasHz && aliasHz <= highHz)) continue;
    yield {
      at,
      message: `${formatHz(carrierHz)} lands on ${formatHz(aliasHz)}, outside every passband.`,
      remedy: "Move the carrier or a passband.",
    };
  }
}

function* checkSampler(signal: Signal, sampling: Sampling, at: KeyPath): Iterable<Problem> {
  const rateHz = outputRateHz(sampling);
  if (sampling.channels && sampling.channels.length !== 1 && sampling.channels.length !== signal.carriersHz.length) {
    yield {
      at: [...at, "channel"],
      message: `There are ${sampling.channels.length} channels for ${signal.carriersHz.length} bands.`,
      remedy: "Give one, or one for each band.",
    };
  }
  if (rateHz === undefined) {
    if (sampling.filter || sampling.decimation > 1)
      yield { at, message: "A filter or decimation needs the converter's rate.", remedy: "Add rate." };
    return;
  }
  if (!Number.isInteger(rateHz)) {
    yield {
      at: [...at, "decimation"],
      message: `It leaves ${rateHz} samples a second.`,
      remedy: "Choose one that divides the rate.",
    };
  }
  yield* checkAliases(signal, sampling, rateHz, [...at, "rate"]);
  yield* checkSamplerFilter(signal, sampling, [...at, "filter", "passbands"]);
}

/** Whether the bands are apart on air, and still apart and whole in each sampler's output. */
export function* checkBands({ signal, stations }: Draft): Iterable<Problem> {
  if (!signal || signal.carriersHz.length > 2) return;
  const [lowHz, highHz] = signal.carriersHz;
  if (Math.abs(highHz - lowHz) < 2 * halfBandwidthHz(signal)) {
    yield {
      at: ["signal", "carriers"],
      message: "The two bands overlap.",
      remedy: `Keep the carriers at least ${formatHz(2 * halfBandwidthHz(signal))} apart.`,
    };
  }
  for (const { id, sampler } of stations)
    if (sampler) yield* checkSampler(signal, sampler, ["stations", id, "sampler"]);
}

/** Puts each sampler's output to the receiver, which would otherwise refuse it only once a track had been recorded. */
export function* checkReception({ signal, stations, receiver }: Draft): Iterable<Problem> {
  const code = stations.find((station) => station.code)?.code;
  if (!signal || !code || !stations.some(({ sampler }) => sampler)) return;
  const chips = chipsOf(code).length;
  const periodsPerS = signal.chipRateHz / chips;
  if (!Number.isInteger(periodsPerS)) return;
  if (periodsPerS < MIN_PERIODS_PER_SECOND) {
    yield {
      at: ["signal", "chip_rate"],
      message: `A second holds ${periodsPerS} code periods, and the receiver needs ${MIN_PERIODS_PER_SECOND}.`,
      remedy: `Use at least ${formatQuantity(MIN_PERIODS_PER_SECOND * chips, "cps")}, or a shorter code.`,
    };
    return;
  }
  for (const { id, sampler } of stations) {
    const sampleRateHz = sampler && outputRateHz(sampler);
    if (!sampleRateHz || !Number.isInteger(sampleRateHz)) continue;
    const { bits = 8, centerHz } = sampler;
    const format = { sampleRateHz, bits, complex: centerHz !== undefined, centerHz: centerHz ?? 0, startFractionS: 0 };
    try {
      planReception(format, { signal, chipCounts: [chips], searchHz: receiver?.searchHz ?? 0 });
    } catch (error) {
      if (!(error instanceof SignalError)) throw error;
      yield problemOf(["stations", id, "sampler", "rate"], error, "Change the rate, the signal or receiver.search.");
    }
  }
}

/** The places where the sign changes, cyclically. A sequence and its negative give the same. */
function signChanges(signs: Int8Array): string {
  return Array.from(signs, (sign, k) => (sign === signs[(k + 1) % signs.length] ? "0" : "1")).join("");
}

/** Whether the codes tell the stations apart, and each overlay marks the second. */
export function* checkCodes({ signal, stations }: Draft): Iterable<Problem> {
  const seen: { id: string; twice: string }[] = [];
  for (const { id, code } of stations) {
    if (!code) continue;
    const changes = signChanges(chipsOf(code));
    const twin = seen.find(({ twice }) => twice.length === 2 * changes.length && twice.includes(changes));
    if (twin) {
      yield {
        at: ["stations", id, "prn" in code ? "prn" : "chips"],
        message: `${id} has the same code as ${twin.id}.`,
        remedy:
          "No receiver could tell them apart. Choose another; PRN 34 and 37 are one code, and so are shifted or negated chips.",
      };
    }
    seen.push({ id, twice: changes + changes });
    const periods = (signal?.chipRateHz ?? Number.NaN) / changes.length;
    if (!signal || !Number.isInteger(periods) || periods !== (code.overlay?.length ?? periods)) continue;
    const overlay = signChanges(buildCode(code, signal.chipRateHz).overlay);
    const repeatsAfter = (overlay + overlay).indexOf(overlay, 1);
    if (repeatsAfter < periods) {
      yield {
        at: ["stations", id, "overlay"],
        message: `The overlay repeats, or turns into its negative, after ${repeatsAfter} of its ${periods} periods.`,
        remedy: "It would not mark the 1 PPS. Give a file with an overlay that does not repeat within a second.",
      };
    }
  }
}
