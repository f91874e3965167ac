import { combinedRowDifference, type Difference, pairDifference, type TecByStation } from "./equations.js";
import { compareRows, hhmmssOf, rowLabel, startUnixS } from "./fields.js";
import { epochS, type FiledRow, type MergedRow, mergeRows, placeOf } from "./merge.js";
import type { DailyFile, ItuRow, TrackKey } from "./types.js";

export interface DiffPoint extends TrackKey, Difference {
  /** From the start to the instant that the value refers to. */
  epochS: number;
  switch: number;
}

export interface UnpairedRow extends FiledRow {
  /** The first two are normal: the row was never meant for this comparison. */
  cause: "ranging" | "other-station" | "no-partner" | "conflict" | "refused";
  reason: string;
}

type Refusal = Pick<UnpairedRow, "cause" | "reason">;

/** A partner's row this close in time was probably meant for the same track. */
const NEAR_S = 600;
/** Each of a row's four terms is rounded to 1 ps. */
const COMBINED_TOLERANCE_S = 4e-12;

/**
 * UTC(first) - UTC(second) for every track that the two sets of files share, and the reason for each row left over.
 * A track that both sets hold both ways round is given once, with its stations in alphabetical order.
 */
export function diffDailyFiles(
  firstFiles: DailyFile[],
  secondFiles: DailyFile[],
  tec: TecByStation = new Map(),
): { points: DiffPoint[]; unpaired: UnpairedRow[] } {
  const first = sideOf(firstFiles);
  const second = secondFiles === firstFiles ? first : sideOf(secondFiles);
  const points: DiffPoint[] = [];
  const unpaired = new Map<string, UnpairedRow>();
  const used = new Set<string>();
  for (const [own, other] of [
    [first, second],
    [second, first],
  ]) {
    for (const [label, entry] of own.rows) {
      if (used.has(label)) continue;
      const partner = other.rows.get(rowLabel(mirrored(entry.row)));
      const outcome = refusalOf(entry, partner, own, other) ?? differenceOf(entry, partner, tec);
      if ("cause" in outcome) {
        // Where the two sets overlap, the same row comes by twice.
        if (!unpaired.has(label)) unpaired.set(label, { row: entry.row, file: entry.file, ...outcome });
        continue;
      }
      const { local, remote, link, mjd, startSod } = own === first ? entry.row : mirrored(entry.row);
      const valueS = own === first ? outcome.valueS : -outcome.valueS;
      points.push({
        local,
        remote,
        link,
        mjd,
        startSod,
        epochS: epochS(entry),
        switch: entry.row.switch,
        valueS,
        flags: outcome.flags,
      });
      used.add(label);
      if (partner?.row.switch === entry.row.switch) used.add(rowLabel(partner.row));
    }
  }
  return {
    points: points.sort(compareRows),
    unpaired: [...unpaired]
      .flatMap(([label, entry]) => (used.has(label) ? [] : [entry]))
      .sort((a, b) => compareRows(a.row, b.row)),
  };
}

interface Side {
  rows: Map<string, MergedRow>;
  stations: Set<string>;
  /** By "LOC REM MJD". */
  days: Map<string, ItuRow[]>;
}

function sideOf(files: DailyFile[]): Side {
  const rows = mergeRows(files);
  const stations = new Set(files.flatMap(({ header }) => header.stations.map(({ id }) => id)));
  const days = new Map<string, ItuRow[]>();
  for (const { row } of rows.values()) {
    stations.add(row.local);
    const key = `${row.local} ${row.remote} ${row.mjd}`;
    const day = days.get(key) ?? [];
    day.push(row);
    days.set(key, day);
  }
  return { rows, stations, days };
}

function mirrored(row: ItuRow): ItuRow {
  return { ...row, local: row.remote, remote: row.local };
}

function refusalOf(entry: MergedRow, partner: MergedRow | undefined, own: Side, other: Side): Refusal | undefined {
  const { row } = entry;
  if (row.local === row.remote) return { cause: "ranging", reason: "it is a ranging row" };
  // Within one set of files, a combined row needs nothing of its partner.
  if (!other.stations.has(row.remote) && !(row.switch === 6 && own === other))
    return { cause: "other-station", reason: `the other files are not those of ${row.remote}` };
  for (const side of [entry, partner])
    if (side?.conflict)
      return { cause: "conflict", reason: `${placeOf(side)} and ${placeOf(side.conflict)} give different values` };
  return partner || row.switch === 6 ? undefined : { cause: "no-partner", reason: absenceOf(row, other) };
}

function absenceOf(row: ItuRow, other: Side): string {
  const day = other.days.get(`${row.remote} ${row.local} ${row.mjd}`);
  if (!day) return `${row.remote} has no row with ${row.local} on MJD ${row.mjd}`;
  const distanceS = (candidate: ItuRow): number => Math.abs(startUnixS(candidate) - startUnixS(row));
  const nearest = day.reduce((best, candidate) => (distanceS(candidate) < distanceS(best) ? candidate : best));
  if (distanceS(nearest) === 0) return `${row.remote} has this track on link ${nearest.link}, not ${row.link}`;
  const hint = distanceS(nearest) <= NEAR_S ? `; its nearest starts at ${hhmmssOf(nearest.startSod)}` : "";
  return `${row.remote} has no row for this time${hint}`;
}

function differenceOf(entry: MergedRow, partner: MergedRow | undefined, tec: TecByStation): Difference | Refusal {
  const result = partner && entry.row.switch !== 6 ? pairDifference(entry, partner, tec) : combinedRowDifference(entry);
  if (typeof result === "string") return { cause: "refused", reason: result };
  const mirror = entry.row.switch === 6 && partner?.row.switch === 6 ? combinedRowDifference(partner) : undefined;
  if (typeof mirror === "object" && Math.abs(result.valueS + mirror.valueS) > COMBINED_TOLERANCE_S)
    return { cause: "conflict", reason: "both stations give a combined result (S = 6), and the two differ" };
  return result;
}
