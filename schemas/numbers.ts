import { InputError } from "./errors.js";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** A mark that could as well part the thousands as the decimals. */
const ONE_GROUP = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const COMMA_GROUPS = /^[+-]?[1-9]\d{0,2}(?:(?:,\d{3}){2,}(?:\.\d*)?|,\d{3}\.\d*)$/;
const POINT_GROUPS = /^[+-]?[1-9]\d{0,2}(?:(?:\.\d{3}){2,}(?:,\d*)?|\.\d{3},\d*)$/;
const SPACED_GROUPS = /^[+-]?[1-9]\d{0,2}(?:[\s_'’]\d{3})+(?:[.,]\d*)?$/;

export interface NumberStyle {
  /** The rest of the file shows that a comma is its decimal mark. */
  decimalComma?: boolean;
}

/** Text for a message, cut short if it is long. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

function withoutGrouping(text: string): string {
  if (COMMA_GROUPS.test(text)) return text.replaceAll(",", "");
  if (POINT_GROUPS.test(text)) return text.replaceAll(".", "");
  return SPACED_GROUPS.test(text) ? text.replace(/[\s_'’]/g, "") : text;
}

/** A finite number as people and programs write it: D exponents, decimal commas, grouped digits. */
export function parseNumber(text: string, { decimalComma = false }: NumberStyle = {}): number {
  let plain = text;
  if (decimalComma || !PLAIN.test(text)) {
    plain = text.trim().replace(/[−–]/g, "-");
    if (ONE_GROUP.test(plain) && plain.includes(",") !== decimalComma) {
      const readings = `${plain.replace(/[.,]/, "")} or ${plain.replace(",", ".")}`;
      const remedy = decimalComma
        ? "The file has decimal commas elsewhere; use one style."
        : "Write it as one of those.";
      throw new InputError(`${quoted(text)} is ambiguous: it may mean ${readings}. ${remedy}`);
    }
    plain = withoutGrouping(plain).replace(",", ".").replace(/d/i, "e");
    if (!PLAIN.test(plain)) throw new InputError(`${quoted(text)} is not a number.`);
  }
  const value = Number(plain);
  if (!Number.isFinite(value)) throw new InputError(`${quoted(text)} is too large a number.`);
  return value;
}

/** value · 10^power without rounding error, so that 66.88 MHz is a whole number of hertz. */
export function shiftDecimal(value: number, power: number): number {
  const [mantissa, exponent] = value.toExponential().split("e");
  return Number(`${mantissa}e${Number(exponent) + power}`);
}
