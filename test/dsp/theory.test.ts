import { describe, expect, it } from "vitest";
import * as theory from "../../dsp/theory.js";

const link = { separationHz: 20.24e6, chipRateHz: 204.6e3, cn0Hz: 204.6e3, integrationS: 1 };

describe("Amagai and Gotoh", () => {
  it("eq. 16: the main lobe holds 0.9 of the power", () => {
    expect(theory.idealBandShape(1e6, 1e6).powerFraction).toBeCloseTo(0.9028, 4);
  });

  it("eq. 11 becomes eq. 20 for a band cut at the chip rate", () => {
    const exact = theory.groupDelaySigmaS({ ...link, ...theory.idealBandShape(204.6e3, 204.6e3) });
    expect(theory.mainLobeSigmaS(link) * 1e9).toBeCloseTo(3.6, 2);
    expect(exact / theory.mainLobeSigmaS(link)).toBeCloseTo(1, 1);
  });

  it("eq. 11 gives 4.83 ns for a sharp cut at 100 kHz, which a long filter approaches", () => {
    const sigmaNs = (shape) => theory.groupDelaySigmaS({ ...link, ...shape }) * 1e9;
    expect(sigmaNs(theory.idealBandShape(204.6e3, 100e3))).toBeCloseTo(4.83, 2);
    const signal = {
      carriersHz: [],
      chipRateHz: 204.6e3,
      generatorRateHz: 2.046e6,
      filter: { cutoffHz: 100e3, taps: 2001 },
    };
    expect(sigmaNs(theory.bandShape(signal))).toBeCloseTo(4.83, 1);
  });

  it("eq. 21", () => expect(theory.phaseSigmaRad({ cn0Hz: 5e5, integrationS: 1 })).toBeCloseTo(1e-3, 9));

  it("eq. 25 and 30: 17.4 ps at 204.6 kcps, 24.9 ps at 100 kcps", () => {
    expect(theory.dualPnSigmaS(link) * 1e12).toBeCloseTo(17.4, 1);
    expect(theory.restrictedSigmaS({ ...link, chipRateHz: 100e3 }) * 1e12).toBeCloseTo(24.9, 1);
  });

  it("eq. 31 is 56.7 kcps, where eq. 27 meets eq. 29", () => {
    expect(theory.restrictedMinChipRateHz(link) / 1e3).toBeCloseTo(56.7, 1);
    expect(theory.minChipRateHz({ ...link, cn0Hz: 56.7e3 }) / 1e3).toBeCloseTo(56.7, 1);
  });

  it("a cycle chosen in one second fails 0.4 % of the time at 45 dBHz, which is 2.85σ", () => {
    const margin = theory.ambiguityMargin({
      ...link,
      ...theory.idealBandShape(204.6e3, 100e3),
      cn0Hz: theory.ratioOfDb(45),
    });
    expect(margin).toBeCloseTo(2.85, 1);
  });

  it("section 3.3: folded noise is near -16 dB in mid-band, and -2 to -5 dB on the edges", () => {
    const filter = {
      rateHz: 64e6,
      taps: 64,
      passbandsHz: [
        [2e6, 4e6],
        [22e6, 24e6],
      ],
    };
    const foldedDb = (carrierHz) =>
      theory.dbOfRatio(theory.foldedNoiseRatio({ filter, decimation: 8, carrierHz, halfWidthHz: 100e3 }));
    for (const carrierHz of [66.88e6, 87.12e6]) expect(Math.abs(foldedDb(carrierHz) + 16)).toBeLessThan(1.5);
    for (const carrierHz of [66.13e6, 86.13e6]) expect(Math.abs(foldedDb(carrierHz) + 3.5)).toBeLessThan(1.5);
  });
});
