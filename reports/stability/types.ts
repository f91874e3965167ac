export const STATISTICS = ["oadev", "mdev", "tdev", "ohdev", "totdev", "mtie"] as const;
export type Statistic = (typeof STATISTICS)[number];

/** The exponent of the fractional frequency's power spectrum. */
export type Alpha = 2 | 1 | 0 | -1 | -2;

export const NOISE_NAMES: Record<Alpha, string> = {
  2: "white PM",
  1: "flicker PM",
  0: "white FM",
  [-1]: "flicker FM",
  [-2]: "random-walk FM",
};

export interface Noise {
  alpha: Alpha;
  /** `shorter-tau`: the record is too short to tell at this tau. `assumed`: it is too short at any. */
  alphaFrom: "data" | "shorter-tau" | "assumed" | "given";
}

export interface NoiseOptions {
  /** Holds at every tau, in place of identification. */
  alpha?: Alpha;
  /** For a record too short to identify. Default: white FM, whose intervals are wider than those of phase noise. */
  assumedAlpha?: Alpha;
}

/** MTIE has no interval and no noise type. */
export interface StabilityPoint extends Partial<Noise> {
  tauS: number;
  /** The terms that could be formed. */
  n: number;
  value: number;
  low?: number;
  high?: number;
  /** Equivalent degrees of freedom. */
  edf?: number;
}

/** A statistic that was not asked for has no points. */
export type Stability = Record<Statistic, StabilityPoint[]>;

/** Phase on a uniform grid, with a value at both ends. */
export interface Track {
  /** As given, with NaN in the gaps. */
  phaseS: Float64Array;
  /** Less the line through its ends, which no variance sees and which would cost digits; 0 in the gaps. */
  levelledS: Float64Array;
  /** 1 for a value, 0 for a gap. Multiplying by it is several times faster than a branch that gaps make erratic. */
  mask: Uint8Array;
  /** How many values there are. */
  present: number;
}

/** A sum of squared terms. */
export interface Tally {
  sum: number;
  terms: number;
}
