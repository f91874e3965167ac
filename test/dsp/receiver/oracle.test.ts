import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";
import { twinband } from "../../support/cli.js";
import { noReference, referencePath } from "../../support/reference.js";
import { scratchDir } from "../../support/scratch.js";
import { boundS, CYCLE_S, mean, rms } from "./support.js";

/** Makes a recording with the independent generator, and runs a command on it. */
async function onOracle(made, command, flags = []) {
  const options = { carriers: [66.88e6, 87.12e6], delay: [0.253456789012, 3e-9], rate: 1.8e6, prn: 1, ...made };
  const stem = join(scratchDir(), "oracle");
  const words = Object.entries(options).map(([key, value]) => `--${key}=${value}`);
  await promisify(execFile)("python3", [referencePath("oracle", "make-recording"), stem, ...words]);
  const signal = ["--carriers", options.carriers.join(), "--chip-rate", "204.6kcps", "--cutoff", "100kHz"];
  const { status, stdout, stderr } = await twinband([command, `${stem}.sigmf-meta`, ...signal, "--json", ...flags]);
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), options, stderr };
}

async function measured(made, flags = []) {
  const result = await onOracle(made, "measure", ["--prn", String(made.prn ?? 1), ...flags]);
  const { points, options } = result;
  expect(points.map(({ t_s, flags }) => [Math.abs((t_s % 1) - 0.5) < 0.01, flags])).toEqual(
    Array(made.seconds).fill([true, []]),
  );
  const errorsS = points.map(({ t_s, delay_s }) => {
    const errorS = delay_s - options.delay[0] - options.delay[1] * t_s;
    return errorS - Math.round(errorS);
  });
  return { ...result, errorsS };
}

// The long runs, which pin the rms to a few percent, and those at 64 Msps are in `npm run bench -- precision`.
describe.skipIf(noReference)("measure on the oracle's recordings", () => {
  it("meets eq. 25 on complex 16-bit samples, and states its scatter", async () => {
    const { errorsS, points } = await measured({ seconds: 30, datatype: "ci16_le", center: 77e6, rate: 0.96e6 });
    // Thirty points know their rms to 13 %.
    expect(rms(errorsS) / boundS(53.1)).toBeLessThan(1.3);
    expect(rms(points.map(({ sigma_s }) => sigma_s)) / boundS(53.1)).toBeCloseTo(1, 1);
    expect(mean(points.flatMap(({ cn0_dbhz }) => cn0_dbhz))).toBeCloseTo(53.1, 0);
  });

  it.each([
    ["8 Msps, rising", { seconds: 2, rate: 8e6, delay: [0.2534567123, 1e-8] }],
    ["the paper's carriers, falling", { seconds: 2, rate: 8e6, carriers: [66.13e6, 86.13e6], delay: [0.27, -1e-8] }],
    ["a delay that stands still", { seconds: 2, delay: [0.2512345, 0], prn: 7 }],
    ["a delay that passes 1 s, 50 kHz off", { seconds: 4, delay: [0.99999998, 1e-8], offset: -50e3 }],
  ])("has no bias at a high C/N0: %s", async (_, made) => {
    const { errorsS } = await measured({ ...made, cn0: 90 });
    expect(Math.abs(mean(errorsS))).toBeLessThan(1e-12);
  });

  it("keeps the carrier's phase continuous, and its offset right", async () => {
    const made = { seconds: 5, offset: 43_210.7, "offset-drift": 1, "phase-walk": 0 };
    const { points } = await measured(made);
    const dopplerHz = -66.88e6 * 3e-9;
    const excessRad = points.map(({ t_s, carrier_phase_rad, carrier_offset_hz }) => {
      expect(carrier_offset_hz).toBeCloseTo(made.offset + dopplerHz + t_s, 1);
      return carrier_phase_rad - 2 * Math.PI * ((made.offset + dopplerHz) * t_s + t_s ** 2 / 2);
    });
    expect(Math.max(...excessRad) - Math.min(...excessRad)).toBeLessThan(0.05);
  });

  it("cancels a code 6 dB stronger on the same carrier, and measures it", async () => {
    const { errorsS, points, others } = await measured({ seconds: 6, cn0: 70, other: "7,76,0.2611,1234.5" }, [
      "--others",
      "7",
    ]);
    expect(rms(errorsS) / boundS(70)).toBeLessThan(2);
    expect(rms(points.map(({ sigma_s }) => sigma_s)) / boundS(70)).toBeLessThan(1.1);
    expect(others[0].points).toHaveLength(6);
    expect(rms(others[0].points.map(({ delay_s }) => delay_s - 0.2611))).toBeLessThan(2 * boundS(76));
  });

  it("gives the band phase its sign: a warning when undeclared, no error when declared", async () => {
    const made = { seconds: 2, cn0: 70, "band-phase": -60 };
    const undeclared = await measured(made);
    expect(mean(undeclared.errorsS) / CYCLE_S).toBeCloseTo(60 / 360, 3);
    expect(Number(/--band-phase (\S+)/.exec(undeclared.stderr)[1]) / -60).toBeCloseTo(1, 0);
    const declared = await measured(made, ["--band-phase", "-60"]);
    expect([rms(declared.errorsS) < 10e-12, declared.stderr]).toEqual([true, ""]);
  });
});

describe.skipIf(noReference)("scan on the oracle's recordings", () => {
  it("finds a weak code beneath a strong one, and nothing else", async () => {
    const { signals } = await onOracle(
      { seconds: 1, cn0: 75, prn: 12, offset: -31_000, other: "5,40,0.2611,-30000" },
      "scan",
    );
    const expected = [
      [5, 0.0011, -30_000, 40],
      [12, 0.003456789, -31_000, 75],
    ];
    expect(signals.map(({ prn }) => prn)).toEqual([5, 12]);
    for (const [n, [, offsetS, carrierHz, cn0]] of expected.entries()) {
      expect(Math.abs(signals[n].code_offset_s - offsetS)).toBeLessThan(150e-9);
      expect(Math.abs(signals[n].carrier_offset_hz - carrierHz)).toBeLessThan(2);
      expect(Math.abs(signals[n].cn0_dbhz - cn0)).toBeLessThan(1);
    }
  });
});
