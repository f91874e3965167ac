import type { Link, LinkState } from "./link.js";

/** Straight lines between this many light-time solutions a second are right to a femtosecond. */
const PIECES = 8;

function between(knots: Float64Array, timeS: number): number {
  const k = Math.max(0, Math.min(Math.floor(timeS * PIECES), PIECES - 1));
  return knots[k] + (timeS * PIECES - k) * (knots[k + 1] - knots[k]);
}

/** A link through one second, by the time from its first sample. */
export class LinkSecond {
  /** For each band, at the pieces' ends. */
  private readonly groupDelaysS: Float64Array[];
  private readonly phasesCycles: Float64Array[];
  readonly downS: number;

  /** The samples show the signal as it was `lagS` earlier. */
  constructor(link: Link, secondS: number, lagS: number) {
    const knots = Array.from({ length: PIECES + 1 }, (_, k) => link(secondS, k / PIECES - lagS));
    const wholeCycles = Math.floor(knots[0].commonCycles);
    const byBand = (of: (knot: LinkState, band: number) => number) =>
      knots[0].groupDelaysS.map((_, band) => Float64Array.from(knots, (knot) => of(knot, band)));
    this.groupDelaysS = byBand((knot, band) => knot.groupDelaysS[band]);
    this.phasesCycles = byBand((knot, band) => knot.phasesCycles[band] + (knot.commonCycles - wholeCycles));
    this.downS = knots[0].downS;
  }

  groupDelayS(band: number, timeS: number): number {
    return between(this.groupDelaysS[band], timeS);
  }

  /** All that the carrier gains, but for the transponder's phase noise. */
  phaseCycles(band: number, timeS: number): number {
    return between(this.phasesCycles[band], timeS);
  }

  /** The mean from one time to another. */
  offsetHz(band: number, fromS: number, toS: number): number {
    return (this.phaseCycles(band, toS) - this.phaseCycles(band, fromS)) / (toS - fromS);
  }
}
