import { buildCode, chipsOf } from "../../dsp/codes.js";
import type { ScpiGeneratorSettings } from "../../schemas/campaign/generator.js";
import type { Draft, DraftStation } from "../../schemas/campaign/resolve.js";
import type { SignalSettings } from "../../schemas/campaign/types.js";
import { BUILT_IN_PROFILES, profileOf } from "../../schemas/profile.js";
import { checkCommand } from "../../schemas/profile-checks.js";
import type { Profile } from "../../schemas/profile-types.js";
import { parseResource } from "../../schemas/visa.js";
import { suggestion } from "../../schemas/yaml/explain.js";
import { type KeyPath, type Problem, problemOf } from "../../schemas/yaml/faults.js";
import { layOut, pointsOf } from "./programme.js";

function* refusalOf(at: KeyPath, attempt: () => unknown): Iterable<Problem> {
  try {
    attempt();
  } catch (error) {
    yield problemOf(at, error);
  }
}

function* checkFit(signal: SignalSettings, { code }: DraftStation, profile: Profile, at: KeyPath): Iterable<Problem> {
  if (!code) return;
  const periodsPerS = signal.chipRateHz / chipsOf(code).length;
  const periodPoints = signal.generatorRateHz / periodsPerS;
  // The signal's own checks report these.
  if (!Number.isInteger(periodsPerS) || !Number.isInteger(periodPoints)) return;
  if (periodsPerS !== (code.overlay?.length ?? periodsPerS)) return;
  yield* refusalOf(at, () => {
    const { overlay } = buildCode(code, signal.chipRateHz);
    const needed = pointsOf(layOut({ periodPoints, overlay, rateHz: signal.generatorRateHz }, profile, ""));
    if (needed <= profile.memory.points) return;
    throw new Error(
      `The waveforms need ${needed} points, and the generator holds ${profile.memory.points}. ` +
        "Raise the chip rate, or declare a larger `memory` if the generator has it.",
    );
  });
}

function* checkGenerator(station: DraftStation, settings: ScpiGeneratorSettings, draft: Draft): Iterable<Problem> {
  const at = ["stations", station.id, "generator"];
  yield* refusalOf([...at, "resource"], () => parseResource(settings.resource));
  for (const [index, command] of (settings.setup ?? []).entries()) {
    yield* checkCommand(command, ["channel"], [...at, "setup", index]);
  }
  if (typeof settings.profile === "string" && !BUILT_IN_PROFILES.includes(settings.profile)) {
    // A profile file that could not be read has been reported already.
    if (/\.ya?ml$/i.test(settings.profile)) return;
    const remedy = `${suggestion(settings.profile, BUILT_IN_PROFILES)} The path of your own ends in .yaml.`;
    yield { at: [...at, "profile"], message: `There is no built-in profile ${settings.profile}.`, remedy };
    return;
  }
  const profile = profileOf(settings);
  if (settings.channel > profile.channels) {
    const remedy = `Use at most ${profile.channels}.`;
    yield { at: [...at, "channel"], message: `${profile.name} has no channel ${settings.channel}.`, remedy };
  }
  if (draft.signal) yield* checkFit(draft.signal, station, profile, at);
}

/** Whether each SCPI generator is well named, and can play its station's signal. Touches no instrument. */
export function* checkScpiGenerators(draft: Draft): Iterable<Problem> {
  for (const station of draft.stations) {
    if (station.generator?.driver === "scpi") yield* checkGenerator(station, station.generator, draft);
  }
}
