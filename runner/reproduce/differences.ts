import type { StoredResult } from "../../schemas/stored.js";
import { formatQuantity } from "../../schemas/units.js";

const SHOWN = 3;

const isBranch = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > 40 ? `${text.slice(0, 39)}…` : text;
}

function* leavesThatDiffer(stored: unknown, fresh: unknown, path: string): Generator<string> {
  if (isBranch(stored) && isBranch(fresh)) {
    for (const key of new Set([...Object.keys(stored), ...Object.keys(fresh)])) {
      yield* leavesThatDiffer(stored[key], fresh[key], Array.isArray(stored) ? `${path}[${key}]` : `${path}.${key}`);
    }
  } else if (stored !== fresh) {
    yield `${path}: stored ${shown(stored)}, recomputed ${shown(fresh)}`;
  }
}

/** The first few values that differ between two JSON documents, and how many more do. */
export function differences(stored: unknown, fresh: unknown, name: string): string[] {
  const all = [...leavesThatDiffer(stored, fresh, name)];
  return all.length > SHOWN ? [...all.slice(0, SHOWN), `${name}: ${all.length - SHOWN} more values differ`] : all;
}

/** Led by what matters most to a laboratory: how far the partner's delay moved. */
export function resultDifferences(stored: StoredResult, fresh: StoredResult, name: string): string[] {
  const [before, after] = [stored, fresh].map(({ measurement }) => measurement.wanted.points);
  const found = differences(stored, fresh, name);
  if (found.length === 0) return found;
  if (before.length !== after.length)
    return [`${name}: ${before.length} points stored, ${after.length} recomputed`, ...found];
  const mostS = before.reduce(
    (most, point, index) => Math.max(most, Math.abs(point.delay_s - after[index].delay_s)),
    0,
  );
  return mostS > 0 ? [`${name}: delays differ by up to ${formatQuantity(mostS, "s", 3)}`, ...found] : found;
}
