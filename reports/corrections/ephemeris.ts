import type { EphemerisRow } from "../../schemas/campaign/types.js";
import { isoOf } from "../../schemas/time.js";
import { EARTH_ROTATION_RAD_PER_S, type EarthFixed } from "./earth.js";

const MAX_NODES = 8;
const MAX_GAP_S = 3 * 3600;
/** As a part of the daily swing: 200 m in 40 km, which is about 1 ps of Sagnac delay. */
const MAX_RELATIVE_ERROR = 0.005;

/** Lagrange interpolation through up to eight rows, or the reason why the rows do not give this instant. */
export function interpolateEphemeris(rows: EphemerisRow[], unixS: number): EarthFixed | string {
  if (rows.length === 0) return "the ephemeris is empty";
  const last = rows[rows.length - 1];
  if (!(unixS >= rows[0].unixS && unixS <= last.unixS))
    return `the ephemeris covers only ${isoOf(rows[0].unixS)} to ${isoOf(last.unixS)}`;
  const before = lastAtOrBefore(rows, unixS);
  if (rows[before].unixS === unixS) return lagrange([rows[before]], unixS);
  const [fromUnixS, untilUnixS] = [rows[before].unixS, rows[before + 1].unixS];
  if (untilUnixS - fromUnixS > MAX_GAP_S)
    return `the ephemeris has a gap of over ${MAX_GAP_S / 3600} h, from ${isoOf(fromUnixS)} to ${isoOf(untilUnixS)}`;

  const stepS = untilUnixS - fromUnixS;
  const nodes = [...nodesFrom(rows, before, -1, stepS), ...nodesFrom(rows, before + 1, 1, stepS)]
    .sort((a, b) => Math.abs(a.unixS - unixS) - Math.abs(b.unixS - unixS))
    .slice(0, MAX_NODES);
  if (dailyErrorBound(nodes, unixS) > MAX_RELATIVE_ERROR)
    return `the ephemeris has too few rows around ${isoOf(fromUnixS)} to follow the daily motion`;
  return lagrange(nodes, unixS);
}

/** The index in rows that are in order of time; -1 if every row is later. */
export function lastAtOrBefore(rows: { unixS: number }[], unixS: number): number {
  let low = -1;
  let high = rows.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (rows[middle].unixS <= unixS) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Rows outwards from `start` up to a gap. Rows much closer than the widest step would magnify their own rounding. */
function nodesFrom(rows: EphemerisRow[], start: number, direction: 1 | -1, stepS: number): EphemerisRow[] {
  const nodes = [rows[start]];
  let widestS = stepS;
  for (let i = start + direction; rows[i] && nodes.length < MAX_NODES - 1; i += direction) {
    if (Math.abs(rows[i].unixS - rows[i - direction].unixS) > MAX_GAP_S) break;
    const spacingS = Math.abs(rows[i].unixS - nodes[nodes.length - 1].unixS);
    if (spacingS < widestS / 2) continue;
    widestS = Math.max(widestS, spacingS);
    nodes.push(rows[i]);
  }
  return nodes;
}

/** Lagrange's remainder for a unit sinusoid with the period of a sidereal day. */
function dailyErrorBound(nodes: EphemerisRow[], unixS: number): number {
  return nodes.reduce(
    (bound, node, i) => (bound * EARTH_ROTATION_RAD_PER_S * Math.abs(unixS - node.unixS)) / (i + 1),
    1,
  );
}

function lagrange(nodes: EphemerisRow[], unixS: number): EarthFixed {
  const sum = { xM: 0, yM: 0, zM: 0 };
  for (const node of nodes) {
    let weight = 1;
    for (const other of nodes) if (other !== node) weight *= (unixS - other.unixS) / (node.unixS - other.unixS);
    sum.xM += weight * node.xM;
    sum.yM += weight * node.yM;
    sum.zM += weight * node.zM;
  }
  return sum;
}
