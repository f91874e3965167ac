import type { Link, LinkState } from "./link.js";

/** Straight lines between this many light-time solutions a second are right to a femtosecond. */
const PIECES = 8;

/** A link through one second, by the time from its first sample. */
export class LinkSecond {
  private readonly knots: LinkState[];
  readonly downS: number;

  /** The samples show the signal as it was `lagS` earlier. */
  constructor(link: Link, secondS: number, lagS: number) {
    this.knots = Array.from({ length: PIECES + 1 }, (_, k) => link(secondS, k / PIECES - lagS));
    this.downS = this.knots[0].downS;
    const wholeCycles = Math.floor(this.knots[0].commonCycles);
    for (const knot of this.knots) {
      knot.phasesCycles = knot.phasesCycles.map((cycles) => cycles + (knot.commonCycles - wholeCycles));
    }
  }

  private between(quantity: "groupDelaysS" | "phasesCycles", band: number, timeS: number): number {
    const k = Math.max(0, Math.min(Math.floor(timeS * PIECES), PIECES - 1));
    const before = this.knots[k][quantity][band];
    return before + (timeS * PIECES - k) * (this.knots[k + 1][quantity][band] - before);
  }

  groupDelayS(band: number, timeS: number): number {
    return this.between("groupDelaysS", band, timeS);
  }

  /** All that the carrier gains, but for the transponder's phase noise. */
  phaseCycles(band: number, timeS: number): number {
    return this.between("phasesCycles", band, timeS);
  }

  /** The mean from one time to another. */
  offsetHz(band: number, fromS: number, toS: number): number {
    return (this.phaseCycles(band, toS) - this.phaseCycles(band, fromS)) / (toS - fromS);
  }
}
