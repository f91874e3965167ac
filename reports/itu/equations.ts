import { ionosphereCorrectionS, sagnacCorrectionS } from "../corrections/delays.js";
import { earthFixedOf, nominalSatellite } from "../corrections/earth.js";
import { fixed } from "./fields.js";
import { epochS, type FiledRow } from "./merge.js";
import type { ItuLink, ItuRow } from "./types.js";

/** What each flag on a point means. */
export const FLAG_MEANINGS = {
  uncalibrated: "the link is not calibrated, so the result holds only up to a constant",
  "calr-not-mirrored":
    "the two CALR are not equal and opposite, so one is probably wrong; half their difference is used",
  "calibration-differs": "the two rows name different calibrations (CI)",
  "epoch-assumed": "one file states an epoch other than NTL/2 and the other states none; they are taken to agree",
  "no-transponder": "S is 0 and XPNDR is missing; it counts as zero",
  "xpndr-not-mirrored": "S is 0 and the two XPNDR are not equal and opposite; the first station's is used",
  "no-ionosphere": "S is 0 and no TEC is given for both stations; the ionosphere is not corrected",
  simulated: "a file is marked as simulated",
} as const;

export type Flag = keyof typeof FLAG_MEANINGS;

export interface Difference {
  /** UTC(first) - UTC(second) */
  valueS: number;
  flags: Flag[];
}

/** By station; used for S = 0 alone. */
export type TecByStation = Map<string, number>;

/** Each laboratory rounds CALR to 1 ps by itself. */
export const MIRROR_TOLERANCE_S = 1.5e-12;
const MAX_SAGNAC_DISAGREEMENT_S = 0.1e-9;

/** One station's share of every equation of ITU-R TF.1153. A missing ESDVAR counts as zero. */
function share({ local, twS, referenceDelayS, delayChangeS = 0 }: ItuRow, twWeight: number): number | string {
  if (twS === undefined) return `TW of ${local} is missing`;
  if (referenceDelayS === undefined) return `REFDELAY of ${local} is missing`;
  return twWeight * twS + delayChangeS / 2 + referenceDelayS;
}

function namesNoCalibration(row: ItuRow): boolean {
  return row.calibrationId === undefined && row.calibrationS === undefined;
}

/** S = 6: TW + ESDVAR/2 + REFDELAY + CALR. A string is the reason why there is no result. */
export function combinedRowDifference({ row, file }: FiledRow): Difference | string {
  const valueS = share(row, 1);
  if (typeof valueS === "string") return valueS;
  const flags: Flag[] = file.header.simulated ? ["simulated"] : [];
  if (namesNoCalibration(row)) return { valueS, flags: ["uncalibrated", ...flags] };
  return row.calibrationS === undefined
    ? `CALR of ${row.local} is missing`
    : { valueS: valueS + row.calibrationS, flags };
}

/** S = 0, 1, 5 and 9, from the two stations' rows of one track. A string is the reason why there is no result. */
export function pairDifference(first: FiledRow, second: FiledRow, tec: TecByStation): Difference | string {
  const [a, b] = [first.row, second.row];
  const differs = (title: string, x: number, y: number): string =>
    `${title} is ${x} at ${a.local} and ${y} at ${b.local}`;
  if (a.switch !== b.switch) return differs("S", a.switch, b.switch);
  if (a.nominalLengthS !== b.nominalLengthS) return differs("NTL", a.nominalLengthS, b.nominalLengthS);
  if (![0, 1, 5, 9].includes(a.switch)) return `there is no equation for S = ${a.switch}`;
  const flags: Flag[] = [];
  if (epochS(first) !== epochS(second)) {
    // The delay moves by nanoseconds a second, and a row does not hold the slope that would bridge the two.
    if (first.file.header.epoch !== undefined && second.file.header.epoch !== undefined)
      return differs("the epoch stated in COMMENTS, in seconds after STTIME,", epochS(first), epochS(second));
    flags.push("epoch-assumed");
  }
  if (first.file.header.simulated || second.file.header.simulated) flags.push("simulated");

  let valueS = 0;
  const subtract = (term: number | string): number | string => (typeof term === "string" ? term : -term);
  const apart = a.switch === 0 ? pathTermsS(first, second, tec, flags) : 0;
  for (const term of [share(a, 0.5), subtract(share(b, 0.5)), calibrationS(a, b, flags), apart]) {
    if (typeof term === "string") return term;
    valueS += term;
  }
  return { valueS, flags };
}

/** (CALR1 - CALR2) / 2 */
function calibrationS(a: ItuRow, b: ItuRow, flags: Flag[]): number | string {
  if (a.switch === 9 || (a.switch === 5 && namesNoCalibration(a) && namesNoCalibration(b))) {
    flags.push("uncalibrated");
    return 0;
  }
  if (a.calibrationS === undefined || b.calibrationS === undefined)
    return `S is ${a.switch}, but CALR of ${a.calibrationS === undefined ? a.local : b.local} is missing`;
  // Stations calibrated apart each have a value and a calibration of their own.
  if (a.switch !== 0) {
    if (Math.abs(a.calibrationS + b.calibrationS) > MIRROR_TOLERANCE_S) flags.push("calr-not-mirrored");
    if (a.calibrationId !== b.calibrationId) flags.push("calibration-differs");
  }
  return (a.calibrationS - b.calibrationS) / 2;
}

/** What CALR does not hold when S = 0: Sagnac at the nominal position, the ionosphere, and XPNDR1 / 2. */
function pathTermsS(first: FiledRow, second: FiledRow, tec: TecByStation, flags: Flag[]): number | string {
  const ends = [first, second];
  const [here, there] = ends.map(({ row, file }) => file.header.stations.find(({ id }) => id === row.local)?.position);
  if (!here || !there) return `S is 0, but the header has no position for ${(here ? second : first).row.local}`;
  const links = ends.map(({ row, file }) => file.header.links.find(({ id }) => id === row.link));

  const longitudesDeg = links.flatMap((link) => link?.longitudeDeg ?? []);
  if (longitudesDeg.length === 0) return `S is 0, but neither header has NLO for link ${first.row.link}`;
  const sagnacsS = longitudesDeg.map((deg) =>
    sagnacCorrectionS(earthFixedOf(here), earthFixedOf(there), nominalSatellite(deg)),
  );
  if (Math.max(...sagnacsS) - Math.min(...sagnacsS) > MAX_SAGNAC_DISAGREEMENT_S)
    return `S is 0, and the headers disagree on NLO: ${longitudesDeg.map((deg) => fixed(deg, 3)).join(" and ")} deg`;

  const ionosphereS = ionosphereTermS(
    ends.map(({ row }) => tec.get(row.local)),
    links,
    flags,
  );
  if (typeof ionosphereS === "string") return ionosphereS;

  const [outS, backS] = links.map((link) => link?.transponderDelayS);
  if (outS === undefined && backS === undefined) flags.push("no-transponder");
  if (outS !== undefined && backS !== undefined && Math.abs(outS + backS) > MIRROR_TOLERANCE_S)
    flags.push("xpndr-not-mirrored");
  return sagnacsS[0] + ionosphereS + (outS ?? -(backS ?? 0)) / 2;
}

/** Across an ocean the two ends use different transponders, so each end has its own frequencies. */
function ionosphereTermS(
  [firstTec, secondTec]: (number | undefined)[],
  links: (ItuLink | undefined)[],
  flags: Flag[],
): number | string {
  if (firstTec === undefined || secondTec === undefined) {
    flags.push("no-ionosphere");
    return 0;
  }
  const [here, there] = links.map(
    (link) => link?.uplinkHz && link.downlinkHz && { uplinkHz: link.uplinkHz, downlinkHz: link.downlinkHz },
  );
  if (!here || !there) return "a TEC is given, but a header lacks the link's frequencies";
  return ionosphereCorrectionS(firstTec, 0, here) + ionosphereCorrectionS(0, secondTec, there);
}
