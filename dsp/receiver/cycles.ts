import type { Arc } from "./types.js";

/** A cycle is safe when the band phase lies this many sigma inside the half turn at which the choice would change. */
export const SAFE_MARGIN = 3;

/** The first arc this precise fixes the branch. */
const ANCHOR_SIGMA_RAD = Math.PI / 5;
/** How far a band phase is expected to wander from arc to arc, so that a slow drift is followed. */
const WANDER_RAD = 0.02;

export interface CampaignArc extends Pick<Arc, "band_phase_rad" | "band_phase_sigma_rad"> {
  /** Some of its points carry no flag but `ambiguous`. Other arcs get a choice, but have no say in anyone else's. */
  trusted: boolean;
}

export interface CycleChoice {
  /** Add this many times 1 / (f2 - f1) to the arc's delays. */
  cycles: number;
  /** In sigma. Null for an arc with one band, which has no cycle to choose. */
  margin: number | null;
  /** The arc's points are `ambiguous` exactly if this is false. */
  safe: boolean;
}

export interface BandPhase {
  rad: number;
  sigmaRad: number;
}

export interface CampaignCycles {
  /** One for each arc given. */
  arcs: CycleChoice[];
  /** The mean of the safe, trusted arcs, less the declared value. It stays on the branch, so it may pass ±π. */
  bandPhase: BandPhase | null;
}

/** The whole cycles that bring an estimated band phase nearest to a reference. */
export function chooseCycle(estimate: BandPhase, reference: BandPhase): CycleChoice & { margin: number } {
  const turns = (estimate.rad - reference.rad) / (2 * Math.PI);
  const cycles = Math.round(turns) + 0;
  const margin = (2 * Math.PI * (0.5 - Math.abs(turns - cycles))) / Math.hypot(estimate.sigmaRad, reference.sigmaRad);
  return { cycles, margin, safe: margin >= SAFE_MARGIN };
}

function weightedMean(a: BandPhase, b: BandPhase): BandPhase {
  const share = a.sigmaRad ** 2 / (a.sigmaRad ** 2 + b.sigmaRad ** 2);
  return { rad: a.rad + share * (b.rad - a.rad), sigmaRad: b.sigmaRad * Math.sqrt(share) };
}

function estimateOf({ band_phase_rad: rad, band_phase_sigma_rad: sigmaRad }: CampaignArc): BandPhase | null {
  return rad === null || sigmaRad === null ? null : { rad, sigmaRad };
}

/**
 * Keeps one direction of a link on one cycle through a campaign. `arcs` are in the order of the schedule.
 *
 * A declared band phase is the reference itself. Otherwise the earliest precise, trusted arc fixes the branch, and
 * each later arc is judged by those before it alone, so that no safe choice changes when more sessions come.
 */
export function chooseCampaignCycles(arcs: readonly CampaignArc[], options: { declared: boolean }): CampaignCycles {
  const estimates = arcs.map(estimateOf);
  const anchor = options.declared
    ? -1
    : estimates.findIndex((estimate, at) => arcs[at].trusted && estimate && estimate.sigmaRad <= ANCHOR_SIGMA_RAD);
  let reference: BandPhase = estimates[anchor] ?? { rad: 0, sigmaRad: 0 };
  let bandPhase: BandPhase | null = null;

  const choices = estimates.map((estimate, at): CycleChoice => {
    if (!estimate) return { cycles: 0, margin: null, safe: true };
    const choice = chooseCycle(estimate, at === anchor ? { ...reference, sigmaRad: 0 } : reference);
    if (!options.declared && anchor < 0) return { ...choice, safe: false };
    if (choice.safe && arcs[at].trusted) {
      const onBranch = { ...estimate, rad: estimate.rad - 2 * Math.PI * choice.cycles };
      bandPhase = bandPhase ? weightedMean(bandPhase, onBranch) : onBranch;
      if (!options.declared && at > anchor) {
        reference = weightedMean({ ...reference, sigmaRad: Math.hypot(reference.sigmaRad, WANDER_RAD) }, onBranch);
      }
    }
    return choice;
  });
  return { arcs: choices, bandPhase };
}
