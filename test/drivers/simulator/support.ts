import { simulateReception } from "../../../drivers/simulator/reception.js";
import { buildCode } from "../../../dsp/codes.js";
import { buildWaveform } from "../../../dsp/waveform.js";
import { stationOf } from "../../../schemas/campaign/lookup.js";

export const PAPER_CHAIN = {
  rate: "64 Msps",
  decimation: 8,
  filter: {
    taps: 64,
    passbands: [
      ["2 MHz", "4 MHz"],
      ["22 MHz", "24 MHz"],
    ],
  },
};

const waveforms = new Map();

/** On air through the schedule's first day, unless `changes` says otherwise. */
export function transmission(campaign, id, changes = {}) {
  const { signal, schedule } = campaign;
  const { code } = stationOf(campaign, id);
  const key = JSON.stringify([signal, code]);
  if (!waveforms.has(key)) waveforms.set(key, buildWaveform(signal, buildCode(code, signal.chipRateHz)));
  const times = { fromUnixS: schedule.startUnixS, untilUnixS: schedule.startUnixS + 86_400 };
  return { station: id, waveform: waveforms.get(key), ...times, ...changes };
}

/** All the values that a station records, from `atS` into the schedule. */
export function record(campaign, { id = "EAST01", atS = 60, durationS = 1, onAir = undefined } = {}) {
  const { format, blocks } = simulateReception({
    campaign,
    station: stationOf(campaign, id),
    startUnixS: campaign.schedule.startUnixS + atS,
    durationS,
    onAir: onAir ?? [transmission(campaign, id === "EAST01" ? "WEST01" : "EAST01")],
  });
  const parts = format.complex ? 2 : 1;
  const values = new Int16Array(Math.round(durationS * format.sampleRateHz) * parts);
  let next = 0;
  for (const { firstSample, channels } of blocks) {
    if (firstSample * parts !== next) throw new Error(`A block starts at ${firstSample}, not at ${next / parts}.`);
    values.set(channels[0], next);
    next += channels[0].length;
  }
  if (next !== values.length) throw new Error(`There are ${next} values, not ${values.length}.`);
  return values;
}

export function mean(values, of = (value) => value) {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += of(values[n], n);
  return sum / values.length;
}

export const rms = (values) => Math.sqrt(mean(values, (value) => value * value));

export const same = (a, b) => a.length === b.length && a.every((value, n) => value === b[n]);
