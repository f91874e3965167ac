import { describe, expect, it } from "vitest";
import { linkOf } from "../../../drivers/simulator/link.js";
import { buildCode } from "../../../dsp/codes.js";
import { samplerTaps } from "../../../dsp/fir.js";
import { modulo } from "../../../dsp/signal.js";
import { shapedChips } from "../../../dsp/waveform.js";
import { samplerFilterOf } from "../../../schemas/campaign/lookup.js";
import { merge, testCampaign } from "../../support/campaign.js";
import { PAPER_CHAIN, record, rms, transmission } from "./support.js";

const AT_S = 60;

function strong(sampler, overrides = {}) {
  const simulation = {
    cn0: "110 dBHz",
    orbit: { eccentricity: 4e-4, inclination: 0.1 },
    transponder: { offset: "31.2345 kHz", phase_walk: 0 },
    stations: { WEST01: { transmit_band_phase: 50, tec: "300 TECU" } },
  };
  return testCampaign(merge({ stations: { EAST01: { sampler: { bits: 16, ...sampler } } }, simulation }, overrides));
}

/** The received signal by its formula, from the code and not the waveform: each band as [re, im] at a local time. */
function formula(campaign, secondS) {
  const { signal } = campaign;
  const [receiver, sender] = campaign.stations;
  const code = buildCode(sender.code, signal.chipRateHz);
  const shape = shapedChips(signal, code.chips);
  const link = linkOf(campaign, sender, receiver);
  return (timeS) => {
    const { groupDelaysS, phasesCycles, commonCycles } = link(secondS, timeS);
    return signal.carriersHz.map((carrierHz, band) => {
      const position = modulo(timeS - groupDelaysS[band], 1) * signal.generatorRateHz;
      const n = Math.floor(position);
      const [before, after] = [shape[n % shape.length], shape[(n + 1) % shape.length]];
      const size = (before + (position - n) * (after - before)) * code.overlay[Math.floor(n / shape.length)];
      const cycles = (carrierHz - (receiver.sampler.centerHz ?? 0)) * timeS + phasesCycles[band] + (commonCycles % 1);
      return [size * Math.cos(2 * Math.PI * (cycles % 1)), size * Math.sin(2 * Math.PI * (cycles % 1))];
    });
  };
}

/** Turns the formula's bands to fit scattered samples. Gives each band's turn, and what is left over the signal. */
function compare(campaign, values, { count = 4000, secondS = AT_S } = {}) {
  const { rateHz, decimation, centerHz } = campaign.stations[0].sampler;
  const filter = samplerFilterOf(campaign.stations[0].sampler);
  const taps = filter ? samplerTaps(filter) : [1];
  const at = formula(campaign, secondS);
  const parts = centerHz === undefined ? 1 : 2;
  const rows = [];
  for (let k = 0; k < count; k++) {
    const n = Math.floor(((k * 0.6180339887) % 1) * (values.length / parts));
    const model = campaign.signal.carriersHz.flatMap(() => [0, 0]);
    taps.forEach((tap, lag) => {
      for (const [column, value] of at((n * decimation - lag) / rateHz)
        .flat()
        .entries())
        model[column] += tap * value;
    });
    rows.push({ value: values[n * parts], model: model.map((value, column) => (column % 2 ? -value : value)) });
    if (parts === 2) rows.push({ value: values[2 * n + 1], model: model.map((_, column) => model[column ^ 1]) });
  }
  // The columns are nearly orthogonal, so fitting them in turn converges at once.
  const weights = rows[0].model.map(() => 0);
  for (let pass = 0; pass < 8 * weights.length; pass++) {
    const column = pass % weights.length;
    const dot = (of) => rows.reduce((sum, row) => sum + row.model[column] * of(row), 0);
    const step = dot((row) => row.value) / dot((row) => row.model[column]);
    weights[column] += step;
    for (const row of rows) row.value -= step * row.model[column];
  }
  const bands = campaign.signal.carriersHz.map((_, band) => weights.slice(2 * band, 2 * band + 2));
  return {
    turnsRad: bands.map(([re, im]) => Math.atan2(im, re)),
    sizes: bands.map(([re, im]) => Math.hypot(re, im)),
    left: rms(rows.map((row) => row.value)) / rms(values.subarray(0, 100_000)),
  };
}

// No campaign may ask for this, since the receiver could not measure it.
const OUT_OF_STEP = strong({});
OUT_OF_STEP.stations[0].sampler.rateHz = 1_800_001;

const WIDE = { carriers: ["70 MHz"], chip_rate: "2.5575 Mcps", filter: { cutoff: "1.75 MHz", taps: 1025 } };

describe("the samples follow the formula of the received signal", () => {
  it.each([
    ["real, one band inverted", strong({}), 1],
    ["complex", strong({ rate: "25 Msps", center: "77 MHz" }), 0.3],
    ["at a rate that is out of step with the code", OUT_OF_STEP, 1],
    ["a wide single band", strong({}, { signal: WIDE }), 0.5],
  ])("%s", (_, campaign, durationS) => {
    const { turnsRad, sizes, left } = compare(campaign, record(campaign, { durationS }), { count: 20_000 });
    // The noise at 110 dBHz is up to 0.011 of the signal, and the 8-bit waveform adds a little.
    expect(left).toBeLessThan(0.012);
    // 2.5e-4 rad between the bands is 2 ps, and 3 sigma of this fit.
    for (const turnRad of turnsRad) expect(Math.abs(turnRad)).toBeLessThan(2.5e-4);
    expect(sizes.at(-1) / sizes[0]).toBeCloseTo(1, 3);
  });

  it("through the sampler's FIR at 64 Msps, with carriers on the slopes of its passbands", () => {
    const campaign = strong(PAPER_CHAIN, { signal: { carriers: ["66.13 MHz", "86.13 MHz"] } });
    const { turnsRad, sizes, left } = compare(campaign, record(campaign), { count: 600 });
    expect(left).toBeLessThan(0.012);
    for (const turnRad of turnsRad) expect(Math.abs(turnRad)).toBeLessThan(1.5e-3);
    expect(sizes[1] / sizes[0]).toBeCloseTo(1, 2);
  });

  it("a year into the schedule", () => {
    const campaign = strong({ rate: "1.8 Msps" });
    const atS = 365 * 86_400;
    const onAir = [transmission(campaign, "WEST01", { untilUnixS: Infinity })];
    const { turnsRad } = compare(campaign, record(campaign, { atS, onAir }), { secondS: atS });
    expect(Math.abs(turnsRad[1] - turnsRad[0])).toBeLessThan(3e-4);
  });
});

describe("the samples come from the transmission", () => {
  const campaign = strong({ rate: "1.8 Msps" });
  const usual = transmission(campaign, "WEST01");
  const played = (changes) => record(campaign, { onAir: [{ ...usual, waveform: { ...usual.waveform, ...changes } }] });

  it("a waveform one sample late turns each band by its carrier", () => {
    const { samples, rateHz } = usual.waveform;
    const late = new Int8Array(samples.length);
    late.set(samples.subarray(0, -1), 1);
    late[0] = samples.at(-1);
    const { turnsRad } = compare(campaign, played({ samples: late }));
    for (const [band, carrierHz] of campaign.signal.carriersHz.entries()) {
      expect(turnsRad[band]).toBeCloseTo((-2 * Math.PI * carrierHz) / rateHz, 3);
    }
  });

  it("a negated overlay negates the signal", () => {
    const { turnsRad } = compare(campaign, played({ overlay: usual.waveform.overlay.map((sign) => -sign) }));
    expect(Math.abs(turnsRad[0])).toBeCloseTo(Math.PI, 3);
  });

  it("a silent waveform leaves noise alone", () => {
    expect(rms(played({ samples: new Int8Array(1000) }))).toBeCloseTo(32_767 / 4.5, -2);
  });

  it("the signal is there from the start to the end of its time, plus the light time", () => {
    const fromUnixS = campaign.schedule.startUnixS + AT_S;
    const values = record(campaign, { durationS: 2, onAir: [{ ...usual, fromUnixS, untilUnixS: fromUnixS + 1 }] });
    const { delayS } = linkOf(campaign, campaign.stations[1], campaign.stations[0])(AT_S, 0.25);
    const loud = (value) => Math.abs(value) > 300;
    expect(values.findIndex(loud) - delayS * 1.8e6).toBeCloseTo(2, -1);
    expect(values.findLastIndex(loud) - (1 + delayS) * 1.8e6).toBeCloseTo(-2, -1);
  });
});
