import { unixOfMjd } from "../../schemas/time.js";
import { sodOf } from "./fields.js";
import { cellsOf } from "./read.js";
import type { Fault } from "./types.js";

const OFFSETS = ["UTC(LAB) - CLOCK", "CLOCK - 1PPSREF", "1PPSREF - 1PPSTX"];
const OFFSET_LINE = /^\*(?:UTC\(\w+\)-CLOCK|CLOCK-1PPSREF|1PPSREF-1PPSTX)=[+-]?\d[.,]\d/i;

export function isReadingsFile(text: string): boolean {
  return /^\s*\*\s*DATA\s*=/im.test(text.slice(0, 4096));
}

/** Checks a file of 1-s readings. */
export function checkReadingsFile(text: string): { rows: number; faults: Fault[] } {
  const faults: Fault[] = [];
  let rows = 0;
  let offsets = 0;
  let previousUnixS = Number.NEGATIVE_INFINITY;
  text.split("\n").forEach((raw, index) => {
    const fail = (message: string): void => void faults.push({ line: index + 1, severity: "error", message });
    const cells = cellsOf(raw);
    if (OFFSET_LINE.test(cells.join(""))) offsets++;
    if (cells.length === 0 || cells[0].startsWith("*")) return;
    const sod = sodOf(cells[1] ?? "");
    if (cells.length !== 3 || !/^\d{5}$/.test(cells[0]) || sod === undefined || !/^[+-]?\d[.,]\d+$/.test(cells[2])) {
      fail("the line is not of the form jjjjj hhmmss s.nnnnnnnnnnnn");
      return;
    }
    const unixS = unixOfMjd(Number(cells[0]), sod);
    if (unixS <= previousUnixS) fail("the time is not later than that of the line before");
    previousUnixS = unixS;
    rows++;
  });
  if (offsets < OFFSETS.length)
    faults.unshift({ severity: "warning", message: `the header lacks one of ${OFFSETS.join(", ")}` });
  return { rows, faults };
}
