import { randomKey, uniformAt } from "../../drivers/simulator/random.js";
import type { Case } from "./case.js";
import { type Conditions, LOW_RATE_HZ, silentlyWrong, USUAL } from "./trial.js";

const SECONDS = 10;

/** A link with several things wrong at once, drawn from its number. */
function mixedLink(index: number): Conditions {
  const key = randomKey(index, "mixed");
  let draws = 0;
  const between = (low: number, high: number) => low + (high - low) * uniformAt(key, draws++);
  const oneOf = <T>(...choices: T[]): T => choices[Math.floor(between(0, choices.length))];
  const sometimes = <T>(share: number, value: T): T | undefined => (between(0, 1) < share ? value : undefined);

  const cn0Dbhz = between(33, 80);
  const bandPhaseDeg = between(-180, 180);
  const fadeFromS = between(0, SECONDS);
  const toneHz = Math.round(oneOf(...USUAL.carriersHz) + between(-150e3, 150e3));
  return {
    seconds: SECONDS,
    seed: index,
    cn0Dbhz,
    rateHz: oneOf(LOW_RATE_HZ, USUAL.rateHz),
    offsetHz: between(-50e3, 50e3),
    driftHzPerS: sometimes(0.3, between(-1, 1)),
    phaseWalk: between(0, 1),
    delay: { addedS: between(-1e-3, 1e-3), rate: between(-10e-9, 10e-9) },
    bandPhaseDeg,
    declaredBandPhaseDeg: bandPhaseDeg,
    otherCn0Dbhz: sometimes(0.5, Math.min(cn0Dbhz + between(-10, 15), 80)),
    fadeS: sometimes(0.5, [fadeFromS, fadeFromS + 10 ** between(-1.5, 0.6)]),
    fadeDepthDb: sometimes(0.5, between(3, 30)),
    damage: {
      bits: sometimes(0.2, oneOf(1, 2, 4)),
      tone: sometimes(0.25, { frequencyHz: toneHz, cn0Dbhz: Math.min(cn0Dbhz + between(-20, 20), 80) }),
      dcOffset: sometimes(0.2, between(-1, 1)),
      slip: sometimes(0.3, { atS: between(0.5, SECONDS - 0.5), samples: oneOf(1, -1, 2, -2, 7, 512, 9000, 40_000) }),
    },
  };
}

export const MIXED_FAULTS: Case = {
  name: "random mixtures of faults",
  async run({ source, quick, trial }) {
    if (source.name === "oracle") return [];
    const count = quick ? 40 : 400;
    const failed: number[] = [];
    const alarmed: number[] = [];
    let trusted = 0;
    for (let index = 0; index < count; index++) {
      const outcome = await trial(mixedLink(index));
      if (silentlyWrong(outcome).length > 0) failed.push(index);
      const slipSeen = outcome.points.some((point) => point.flags.includes("slip"));
      if (slipSeen && !outcome.conditions.damage?.slip) alarmed.push(index);
      trusted += outcome.trusted.length;
    }
    const listed = (numbers: number[]) => ({ value: numbers.length, unit: `of ${count}`, note: numbers.join(", ") });
    return [
      { name: "links with a wrong point and no flag", ...listed(failed), atMost: 0 },
      { name: "links with a false slip", ...listed(alarmed) },
      { name: "seconds with no flag", value: (100 * trusted) / (count * SECONDS), unit: "%" },
    ];
  },
};
