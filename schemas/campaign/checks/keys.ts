import type { CampaignDocument } from "../../definitions/campaign.schema.js";
import type { Checked } from "../../yaml/check.js";
import { suggestion } from "../../yaml/explain.js";
import type { KeyPath, Problem } from "../../yaml/faults.js";
import { isMapping } from "../../yaml/normalise.js";
import type { Draft } from "../resolve.js";

function* checkStationNames({ value }: Checked<CampaignDocument>, draft: Draft): Iterable<Problem> {
  const ids = draft.stations.map(({ id }) => id);
  if (ids.length === 0) return;
  const keysOf = (at: KeyPath, mapping: unknown): [KeyPath, string][] =>
    Object.keys(isMapping(mapping) ? mapping : {}).map((id) => [[...at, id], id]);
  const named = [
    ...draft.pairs.flatMap((pair, index) =>
      (pair?.stations ?? []).map((id, side): [KeyPath, string] => [["pairs", index, "stations", side], id]),
    ),
    ...draft.stations.flatMap(({ id, bandPhaseDeg }) => keysOf(["stations", id, "band_phase"], bandPhaseDeg)),
    ...keysOf(["simulation", "clocks"], value.simulation?.clocks),
    ...keysOf(["simulation", "stations"], value.simulation?.stations),
  ];
  for (const [at, id] of named) {
    if (!ids.includes(id))
      yield { at, message: `There is no station ${id}.`, remedy: suggestion(id, ids), unknownKey: true };
  }
}

function* checkStations({ value }: Checked<CampaignDocument>, { stations }: Draft): Iterable<Problem> {
  for (const [index, { id, letter, lab, delayChanges = [] }] of stations.entries()) {
    const at = ["stations", id];
    const written = value.stations[id];
    if (!isMapping(written)) continue;
    const earlier = stations.slice(0, index);
    const alike = (a: unknown, b: unknown): boolean => a !== b && String(a).toUpperCase() === String(b).toUpperCase();
    const twin = earlier.find((other) => alike(other.id, id) || alike(other.lab, lab));
    if (twin) {
      yield {
        at,
        message: `Its id or lab differs from that of ${twin.id} only in case.`,
        remedy: "Some file systems cannot tell them apart. Spell them alike, or rename one.",
      };
    }
    const sharer = letter && earlier.find((other) => other.letter === letter);
    if (sharer)
      yield { at: [...at, "letter"], message: `${sharer.id} has this letter too.`, remedy: "Choose another." };
    if ((written.prn === undefined) === (written.chips === undefined)) {
      yield {
        at,
        message: "A station needs exactly one code.",
        remedy: "Give either prn, from 1 to 37, or chips with a file.",
      };
    }
    if (written.reference_delay_log !== undefined && written.reference_delay) {
      yield {
        at: [...at, "reference_delay"],
        message: "The log holds instead of this value.",
        remedy: "Remove one of the two.",
      };
    }
    if (delayChanges.some((change, k) => k > 0 && change.unixS === delayChanges[k - 1].unixS)) {
      yield {
        at: [...at, "esdvar"],
        message: "Two changes have the same time.",
        remedy: "Keep one, with the whole change since calibration.",
      };
    }
  }
}

/** Keys that name a station, and keys that exclude or bound one another. */
export function* checkKeys(checked: Checked<CampaignDocument>, draft: Draft): Iterable<Problem> {
  const { value, sound } = checked;
  yield* checkStationNames(checked, draft);
  yield* checkStations(checked, draft);
  for (const [index, pair] of draft.pairs.entries()) {
    if (pair && value.pairs[index].offset !== undefined && value.pairs[index].slot !== undefined) {
      yield { at: ["pairs", index, "slot"], message: "Both slot and offset are given.", remedy: "Keep one." };
    }
  }
  if (draft.satellite && value.satellite.ephemeris !== undefined && value.satellite.tle) {
    yield { at: ["satellite", "tle"], message: "Both an ephemeris and a TLE are given.", remedy: "Keep one." };
  }
  if (!draft.schedule || !sound("report")) return;
  const { trackS } = draft.schedule;
  for (const [key, most] of [
    ["epoch", trackS - 1],
    ["min_readings", trackS],
  ] as const) {
    if ((value.report[key] ?? 0) > most) {
      yield {
        at: ["report", key],
        message: `This is more than a track of ${trackS} s has.`,
        remedy: `Use ${most} or less.`,
      };
    }
  }
}
