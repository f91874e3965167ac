import { type AngleKind, parseAngleDeg } from "./angles.js";
import { InputError } from "./errors.js";
import { parseNumber, quoted, shiftDecimal } from "./numbers.js";

/** Lower-case spellings, each with its factor to the SI unit. */
type Spellings = Record<string, number>;

function withPrefixes(...bases: string[]): Spellings {
  const prefixes = Object.entries({ "": 1, k: 1e3, m: 1e6, g: 1e9 });
  return Object.fromEntries(bases.flatMap((base) => prefixes.map(([prefix, factor]) => [prefix + base, factor])));
}

function spelled(factor: number, ...names: string[]): Spellings {
  return Object.fromEntries(names.map((name) => [name, factor]));
}

interface Dimension {
  spellings: Spellings;
  /** For messages and the reference. */
  units: string;
}

const DIMENSIONS = {
  frequency: { spellings: withPrefixes("hz"), units: "Hz, kHz, MHz or GHz" },
  rate: {
    spellings: withPrefixes("hz", "sps", "cps", "s/s", "sa/s", "chip/s", "chips/s"),
    units: "sps, cps or Hz, with k, M or G",
  },
  time: {
    spellings: {
      fs: 1e-15,
      ps: 1e-12,
      ns: 1e-9,
      ...spelled(1e-6, "us", "µs", "μs"),
      ms: 1e-3,
      ...spelled(1, "s", "sec", "second", "seconds"),
      ...spelled(60, "min", "mins", "minute", "minutes"),
      ...spelled(3600, "h", "hr", "hour", "hours"),
      ...spelled(86_400, "d", "day", "days"),
      ...spelled(604_800, "week", "weeks"),
    },
    units: "ps, ns, µs, ms, s, min, h or d",
  },
  length: { spellings: { mm: 1e-3, cm: 1e-2, m: 1, km: 1e3 }, units: "m or km" },
  cn0: { spellings: spelled(1, "dbhz", "db-hz", "db/hz", "db·hz"), units: "dBHz" },
  decibels: { spellings: { db: 1 }, units: "dB" },
  bytes: {
    spellings: { ...withPrefixes("b"), tb: 1e12, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30, tib: 2 ** 40 },
    units: "B, kB, MB, GB, TB, or KiB to TiB",
  },
  voltage: { spellings: { v: 1, mv: 1e-3 }, units: "V or mV" },
  drift: { spellings: { "hz/s": 1 }, units: "Hz/s" },
  "phase-walk": { spellings: spelled(1, "rad/√s", "rad/sqrt(s)"), units: "rad/√s or rad/sqrt(s)" },
  tec: { spellings: { tecu: 1e16, ...spelled(1, "/m2", "/m²", "m-2", "m^-2", "m⁻²") }, units: "TECU or /m2" },
  number: { spellings: {}, units: "no unit" },
} satisfies Record<string, Dimension>;

export type QuantityKind = keyof typeof DIMENSIONS | AngleKind;

/** The prefix m reads as milli and M as mega, and each dimension has use for only one of them. */
function checkPrefixCase(text: string, unit: string, factor: number): void {
  const meant = factor === 1e6 ? "M" : factor === 1e-3 ? "m" : unit[0];
  if (unit[0] === meant) return;
  throw new InputError(
    `${quoted(text)} is ambiguous: m is milli and M is mega. Write ${meant}${unit.slice(1)} if that is meant.`,
  );
}

function isAngle(kind: QuantityKind): kind is AngleKind {
  return !(kind in DIMENSIONS);
}

export function unitsOf(kind: QuantityKind): string {
  return isAngle(kind) ? "degrees, or degrees, minutes and seconds" : DIMENSIONS[kind].units;
}

/** A number with a unit, or a bare number in SI units. Angles are in degrees and C/N0 in dBHz. */
export function parseQuantity(value: string | number, kind: QuantityKind): number {
  const text = String(value).trim();
  if (isAngle(kind)) return parseAngleDeg(text, kind);
  const { spellings, units }: Dimension = DIMENSIONS[kind];
  const [digits] = /^[+\-−–]?[\d.,][\d.,\s_'’]*(?:[ed][+\-−]?\d+)?/i.exec(text) ?? [];
  if (!digits) throw new InputError(`${quoted(text)} does not start with a number.`);
  const number = parseNumber(digits);
  const unit = text.slice(digits.length).replace(/\s/g, "");
  if (unit === "") return number;
  if (!Object.hasOwn(spellings, unit.toLowerCase())) {
    throw new InputError(`${quoted(text)}: ${quoted(unit)} is not a unit that fits here. Use ${units}.`);
  }
  const factor = spellings[unit.toLowerCase()];
  checkPrefixCase(text, unit, factor);
  const power = Math.log10(factor);
  // Fifteen digits keep 1.1 h a whole number of seconds.
  return Number.isInteger(power) ? shiftDecimal(number, power) : Number((number * factor).toPrecision(15));
}

const DISPLAY_UNITS: Record<string, [string, number][]> = {
  s: Object.entries({ d: 86_400, h: 3600, min: 60, s: 1, ms: 1e-3, µs: 1e-6, ns: 1e-9, ps: 1e-12 }),
};

/** Such as "66.88 MHz" or "17.4 ps"; `unit` is the SI unit. */
export function formatQuantity(value: number, unit: string, digits: number = 10): string {
  const scales = DISPLAY_UNITS[unit] ?? ["T", "G", "M", "k", ""].map((prefix, at) => [prefix + unit, 1000 ** (4 - at)]);
  const [name, factor] =
    value === 0 ? [unit, 1] : (scales.find(([, size]) => Math.abs(value) >= size) ?? scales[scales.length - 1]);
  return `${Number((value / factor).toPrecision(digits))} ${name}`;
}

export function formatHz(valueHz: number): string {
  return formatQuantity(valueHz, "Hz");
}
