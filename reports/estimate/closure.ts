import type { Campaign } from "../../schemas/campaign/types.js";
import { isGood, type Link } from "../analysis.js";
import { pairKey } from "./join-campaigns.js";
import type { Estimate } from "./two-way.js";

type Value = Pick<Estimate, "valueS" | "uncertaintyS">;

interface ClosurePoint extends Value {
  trackStartUnixS: number;
}

/** (A - B) + (B - C) + (C - A), in which the clocks cancel and the links' errors remain. */
export interface Closure {
  stations: [string, string, string];
  points: ClosurePoint[];
}

/** A link as `from` minus `to`, by the starts of its good sessions. */
interface Leg {
  /** Of its tracks within the cycle. */
  offsetS: number;
  values: Map<number, Value>;
}

function legOf({ context, results }: Link, from: string): Leg {
  const sign = context.pair.stations[0] === from ? 1 : -1;
  const values = new Map<number, Value>();
  for (const { estimate, record } of results.filter(isGood)) {
    values.set(record.trackStartUnixS, { valueS: sign * estimate.valueS, uncertaintyS: estimate.uncertaintyS });
  }
  return { offsetS: context.pair.offsetS, values };
}

/** On the line between the two sessions around the instant. A gap is never bridged. */
function valueBetween({ values }: Leg, unixS: number, everyS: number): Value | undefined {
  const [anyStartUnixS] = values.keys();
  const beforeUnixS = anyStartUnixS + Math.floor((unixS - anyStartUnixS) / everyS) * everyS;
  const [before, after] = [values.get(beforeUnixS), values.get(beforeUnixS + everyS)];
  if (beforeUnixS === unixS) return before;
  if (!before || !after) return undefined;
  const share = (unixS - beforeUnixS) / everyS;
  return {
    valueS: before.valueS + share * (after.valueS - before.valueS),
    uncertaintyS: Math.hypot((1 - share) * before.uncertaintyS, share * after.uncertaintyS),
  };
}

/** The three links take turns, so the closure is taken at the sessions of the middle one. */
function pointsOf(legs: Leg[], everyS: number): ClosurePoint[] {
  const middle = legs.toSorted((a, b) => a.offsetS - b.offsetS)[1];
  return [...middle.values.keys()].flatMap((trackStartUnixS) => {
    const values = legs.flatMap((leg) => valueBetween(leg, trackStartUnixS, everyS) ?? []);
    if (values.length < legs.length) return [];
    return {
      trackStartUnixS,
      valueS: values.reduce((sum, { valueS }) => sum + valueS, 0),
      uncertaintyS: Math.hypot(...values.map(({ uncertaintyS }) => uncertaintyS)),
    };
  });
}

/** One for every three stations that are all paired with each other and have values. */
export function closuresOf({ stations, schedule }: Campaign, links: Link[]): Closure[] {
  const byPair = new Map(links.map((link) => [pairKey(link.context.pair.stations), link]));
  const ids = stations.map(({ id }) => id);
  const triangles = ids.flatMap((a, i) =>
    ids.slice(i + 1).flatMap((b, j) => ids.slice(i + j + 2).map((c): Closure["stations"] => [a, b, c])),
  );
  return triangles.flatMap((triangle) => {
    const sides = triangle.flatMap((from, i) => byPair.get(pairKey([from, triangle[(i + 1) % 3]])) ?? []);
    if (sides.length < 3) return [];
    const legs = sides.map((link, i) => legOf(link, triangle[i]));
    const points = pointsOf(legs, schedule.everyS);
    return points.length > 0 ? [{ stations: triangle, points }] : [];
  });
}
