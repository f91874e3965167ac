// The unit of time that a file states, in a column's title or in a remark.
import { parseQuantity } from "../../../schemas/units.js";

const SMALL_UNIT = "fs|ps|ns|[uµμ]s|(?:pico|nano|micro|milli|[pnuµμm])sec(?:ond)?s?";
const UNIT = `${SMALL_UNIT}|ms|s|sec(?:ond)?s?|min|h|hours?|d|days?`;
// A letter such as s or d is a unit only at the end of a title.
const UNIT_IN_NAME = new RegExp(`(?:^|[\\s_([/])(?:(${UNIT})\\s*[)\\]]?$|(${SMALL_UNIT})(?![a-z\\d/]))`, "i");
const UNIT_IN_REMARK = new RegExp(
  `\\bunits?\\s*[:=]?\\s*(${UNIT})(?![\\w/])|(?:\\bin |[([])(${SMALL_UNIT})(?![\\w/])`,
  "i",
);

/** In seconds. `name` is a column's title, such as phase_ns or "Phase (ns)". */
export function unitInName(name: string): number | undefined {
  // On its own such a letter is a variable, and a unit such as "0.1 ns" must not pass for ns.
  const match = /^[dh]$|[([][^)\]]*\d/i.test(name) ? null : UNIT_IN_NAME.exec(name);
  return match ? secondsIn(match[1] ?? match[2]) : undefined;
}

/** In seconds, from a remark such as "unit: ns" or "offset in ns". */
export function unitInRemarks(remarks: string): number | undefined {
  const match = UNIT_IN_REMARK.exec(remarks);
  return match ? secondsIn(match[1] ?? match[2]) : undefined;
}

export function secondsIn(unit: string): number {
  const short = unit
    .toLowerCase()
    .replace(/^micro/, "u")
    .replace(/^([pnuµμm]?)(?:ico|ano|illi)?sec.*/, "$1s");
  return parseQuantity(`1 ${short}`, "time");
}
