import { DAY_S, mjdOf } from "../../schemas/time.js";
import { fixed, hhmmssOf } from "./fields.js";
import { SIMULATED_COMMENT } from "./write-header.js";

export interface SessionReadings {
  localLetter: string;
  remoteLetter: string;
  /** The track's nominal start. */
  startUnixS: number;
  /** REFDELAY: UTC(lab) - 1PPS TX. */
  referenceDelayS: number;
  /** TW for each second from the start; NaN where there is none. */
  readingsS: ArrayLike<number>;
  simulated?: boolean;
}

const LINE = "jjjjj hhmmss s.nnnnnnnnnnnn\n";
const ZERO = "0".charCodeAt(0);

/** The file of one session's 1-s readings. Its name has the minute only: two tracks in one minute share it. */
export function writeReadingsFile(session: SessionReadings): { name: string; bytes: Buffer; problems: string[] } {
  const { readingsS } = session;
  const start = mjdOf(session.startUnixS);
  const time = hhmmssOf(start.sod);
  const letter = (text: string): string => (/^[A-Za-z0-9]$/.test(text) ? text : "_");
  const name = `${letter(session.localLetter)}${start.mjd}${time.slice(0, 2)}.${time.slice(2, 4)}${letter(session.remoteLetter)}`;
  const problems: string[] = [];
  const header = headerOf(name, session, problems);

  // A year's campaign has millions of lines, so digits go straight into the bytes.
  const bytes = Buffer.allocUnsafe(header.length + readingsS.length * LINE.length);
  let at = bytes.write(header, "latin1");
  bytes.fill(LINE, at);
  for (let second = 0; second < readingsS.length; second++) {
    if (Number.isNaN(readingsS[second])) continue;
    const picoseconds = Math.round(readingsS[second] * 1e12);
    if (!(picoseconds >= 0 && picoseconds < 1e13)) {
      problems.push(`${name}: the reading ${readingsS[second]} s of second ${second} does not fit, and is left out`);
      continue;
    }
    const days = Math.floor((start.sod + second) / DAY_S);
    const sod = start.sod + second - days * DAY_S;
    const microseconds = Math.floor(picoseconds / 1e6);
    putDigits(bytes, at, 5, start.mjd + days);
    putDigits(bytes, at + 6, 6, Math.floor(sod / 3600) * 10_000 + (Math.floor(sod / 60) % 60) * 100 + (sod % 60));
    putDigits(bytes, at + 13, 1, microseconds / 1e6);
    putDigits(bytes, at + 15, 6, microseconds);
    putDigits(bytes, at + 21, 6, picoseconds - microseconds * 1e6);
    at += LINE.length;
  }
  return { name, bytes: bytes.subarray(0, at), problems };
}

/** The three offsets add up to REFDELAY, and only their sum is known. */
function headerOf(name: string, { referenceDelayS, simulated }: SessionReadings, problems: string[]): string {
  let delay = fixed(referenceDelayS, 12, true);
  if (!/^[+-][0-8]\.\d{12}$/.test(delay)) {
    problems.push(`${name}: REFDELAY ${referenceDelayS} s does not fit, and is written as missing`);
    delay = "+9.999999999999";
  }
  return [
    `* ${name}`,
    "* UTC(LAB) - CLOCK = +0.000000000000",
    "* CLOCK - 1PPSREF = +0.000000000000",
    `* 1PPSREF - 1PPSTX = ${delay}`,
    ...(simulated ? [`* ${SIMULATED_COMMENT}`] : []),
    "* DATA = 1PPSTX - 1PPSRX\n",
  ].join("\n");
}

/** The last `count` digits of the value's whole part. */
function putDigits(bytes: Buffer, at: number, count: number, value: number): void {
  let rest = value | 0;
  for (let i = at + count - 1; i >= at; i--) {
    const tens = (rest / 10) | 0;
    bytes[i] = ZERO + rest - tens * 10;
    rest = tens;
  }
}
