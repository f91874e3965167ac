import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { openRecording } from "../../drivers/recordings/open.js";
import { damaged } from "./damage.js";
import { type Conditions, type Known, LOW_RATE_HZ, type Source, USUAL } from "./trial.js";

const USUAL_DELAY_S = 0.253456789012;
const OTHER = { prn: 7, delayS: 0.2512345 };

/** The oracle's flags without their dashes, in order of name. Its own defaults are left out. */
function flagsOf(conditions: Conditions): string[] {
  const { rateHz, centerHz, delay, otherCn0Dbhz, offsetHz, damage } = conditions;
  const flags = {
    "band-phase": conditions.bandPhaseDeg,
    carriers: damage?.missingBand ? USUAL.carriersHz[0] : conditions.carriersHz,
    center: centerHz,
    cn0: conditions.cn0Dbhz,
    datatype: centerHz === undefined ? undefined : "ci16_le",
    delay: delay && [USUAL_DELAY_S + delay.addedS, delay.rate],
    fade: conditions.fadeS,
    offset: offsetHz,
    "offset-drift": conditions.driftHzPerS,
    other: otherCn0Dbhz && [OTHER.prn, otherCn0Dbhz, OTHER.delayS, offsetHz ?? USUAL.offsetHz],
    "phase-walk": conditions.phaseWalk,
    rate: rateHz === USUAL.rateHz ? undefined : rateHz,
    seconds: conditions.seconds,
    seed: conditions.seed,
  };
  return Object.entries(flags).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
}

/** An independent generator of recordings, which are kept in `workDir` because it is slow. */
export function oracleSource(referenceDir: string, workDir: string, quick: boolean): Source {
  const program = resolve(referenceDir, "oracle", "make-recording");
  if (!existsSync(program)) throw new Error(`TWINBAND_REFERENCE_DIR is set, but ${program} is missing.`);
  const folder = resolve(workDir, "oracle");
  mkdirSync(folder, { recursive: true });

  async function open(conditions: Conditions): Promise<Known> {
    const flags = flagsOf(conditions);
    const stem = join(folder, flags.join("_"));
    // The oracle writes its truth last.
    const truthPath = `${stem}.truth.json`;
    if (!existsSync(truthPath)) {
      console.error(`  making ${stem}.sigmf-data`);
      await promisify(execFile)(program, [stem, ...flags.map((flag) => `--${flag}`)]);
    }
    const truth: { delay: number[] } = JSON.parse(readFileSync(truthPath, "utf8"));
    const recording = await openRecording(`${stem}.sigmf-meta`, {});
    return {
      stream: conditions.damage ? damaged(recording, conditions, conditions.damage) : recording,
      delayS: (timeS) => truth.delay.reduceRight((sum, coefficient) => sum * timeS + coefficient),
      otherDelayS: () => OTHER.delayS,
      close: () => recording.close(),
    };
  }

  return { name: "oracle", longS: quick ? 20 : 200, rateHz: LOW_RATE_HZ, open };
}
