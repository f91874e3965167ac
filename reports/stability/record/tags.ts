import { InputError } from "../../../schemas/errors.js";
import { parseNumber, quoted } from "../../../schemas/numbers.js";
import { DAY_S, type Instant, isoOf, parseInstant, unixOfMjd } from "../../../schemas/time.js";
import type { TimeColumn } from "./columns.js";

const FINE_MJD = /^\d{5}\.\d{8,}$/;
/** However many digits it has, an MJD was once a double. */
const MJD_PRECISION_S = 2e-6;

/** Reads each row's time, as seconds from an origin near the first, so that no digit is lost to a large number. */
export class TagReader {
  /** Absent if the tags give no date. */
  originUnixS?: number;
  /** What the last digit of an MJD is worth. */
  resolutionS = 0;
  private firstElapsed?: number;
  private mostDecimals = 0;
  private lastClockS = 0;
  /** The last tag read in full, split around the two digits of its seconds. */
  private minute = { before: "", after: "", startS: 0 };
  private day = { text: "", startS: 0 };

  constructor(
    private readonly column: TimeColumn,
    private readonly style: { decimalComma: boolean },
  ) {}

  secondsOf(cells: string[]): number {
    const { column } = this;
    const text = cells[column.index] ?? "";
    if (column.kind === "elapsed") {
      const elapsed = parseNumber(text, this.style);
      this.firstElapsed ??= elapsed;
      this.resolutionS = Math.max(this.resolutionS, 2 * Number.EPSILON * Math.abs(elapsed) * column.unitS);
      return (elapsed - this.firstElapsed) * column.unitS;
    }
    if (column.kind === "clock") return this.clockS(text);
    if (column.ofDay === undefined) return text.includes(":") ? this.dateTimeS(text) : this.dateS(text);
    if (text !== this.day.text) this.day = { text, startS: this.sinceOrigin(parseInstant(plainMjd(text))) };
    const time = cells[column.ofDay.index] ?? "";
    const secondOfDay = column.ofDay.form === "seconds" ? parseNumber(time, this.style) : secondOfDayOf(time);
    if (!(secondOfDay >= 0 && secondOfDay < DAY_S)) throw new InputError(`${quoted(time)} is not a time of day.`);
    return this.day.startS + secondOfDay;
  }

  private sinceOrigin({ unixS, fractionS }: Instant): number {
    this.originUnixS ??= unixS;
    return unixS - this.originUnixS + fractionS;
  }

  /** A step back of over half a day is midnight. */
  private clockS(text: string): number {
    const secondOfDay = secondOfDayOf(text);
    if (Number.isNaN(secondOfDay)) throw new InputError(`${quoted(text)} is not a time of day.`);
    if (this.day.startS + secondOfDay < this.lastClockS - DAY_S / 2) this.day.startS += DAY_S;
    this.lastClockS = this.day.startS + secondOfDay;
    return this.lastClockS;
  }

  private dateS(written: string): number {
    const { day } = this;
    // An MJD this fine needs no rounding to its second, and within a day only its fraction changes.
    if (day.text && written.startsWith(day.text) && FINE_MJD.test(written))
      return day.startS + Number(written.slice(5)) * DAY_S;
    const text = plainMjd(written);
    const timeS = this.sinceOrigin(parseInstant(text));
    // Two decimals or fewer are a round part of the day, and not a rounded time. Trailing zeros may have been cut.
    const decimals = /^\d{5}[.,](\d{3,})$/.exec(text)?.[1].length ?? 0;
    if (decimals > this.mostDecimals) {
      this.mostDecimals = decimals;
      // Each of two tags may also have been taken to its nearest second.
      this.resolutionS = Math.max(2 * DAY_S * 10 ** -decimals, MJD_PRECISION_S) + (decimals < 6 ? 1 : 0);
    }
    if (FINE_MJD.test(written)) {
      const whole = written.slice(0, 5);
      this.day = { text: whole, startS: this.sinceOrigin(parseInstant(whole)) };
    }
    return timeS;
  }

  /** Within a minute only the seconds change, and parsing each tag in full would take most of the command's time. */
  private dateTimeS(text: string): number {
    const { before, after, startS } = this.minute;
    if (before && text.startsWith(before) && text.endsWith(after)) {
      const seconds = text.slice(before.length, text.length - after.length);
      if (/^[0-5]\d(?:\.\d+)?$/.test(seconds)) return startS + Number(seconds);
    }
    const [, mjd, time] = /^(\d{5})\s+(\S+)$/.exec(text) ?? [];
    const timeS = this.sinceOrigin(parseInstant(mjd ? `${isoOf(unixOfMjd(Number(mjd))).slice(0, 10)} ${time}` : text));
    const match = /^(.*?\d:\d\d:)(\d\d(?:\.\d+)?)([^\d,.].*|)$/.exec(text);
    if (match) this.minute = { before: match[1], after: match[3], startS: Math.round(timeS - Number(match[2])) };
    return timeS;
  }
}

function secondOfDayOf(text: string): number {
  const match =
    /^(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?Z?$/.exec(text) ??
    /^(\d\d)([0-5]\d)([0-5]\d(?:[.,]\d+)?)$/.exec(text.padStart(6, "0"));
  return match
    ? Number(match[1]) * 3600 + Number(match[2]) * 60 + Number((match[3] ?? "0").replace(",", "."))
    : Number.NaN;
}

/** Programs such as numpy write every number with an exponent. */
function plainMjd(text: string): string {
  const match = /^\+?(?:(\d)|0?)[.,](\d{4,})[ed]\+?0*(\d)$/i.exec(text);
  if (!match) return text.replace(/^\+/, "");
  const [, first = "", rest, exponent] = match;
  return `${first}${rest.slice(0, Number(exponent))}.${rest.slice(Number(exponent))}`;
}
