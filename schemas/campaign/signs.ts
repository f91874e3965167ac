import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { quoted } from "../numbers.js";

/** Bits (0 is +1), run together or apart, or signs as +1 and -1 or as + and -. */
export function readSigns(text: string, name: string): number[] {
  const body = text.replace(/#.*/g, "").replaceAll("−", "-");
  const stray = /[^\s,;"01+-]/.exec(body);
  if (stray) {
    const line = body.slice(0, stray.index).split("\n").length;
    throw new InputError(
      `${name}:${line} ${quoted(stray[0])} is neither a bit nor a sign. Use 0 and 1, or +1 and -1, and start comments with #.`,
    );
  }
  const signed = /[+-]/.test(body);
  if (signed && body.includes("0")) throw new InputError(`${name} mixes bits with signs. Use 0 and 1, or +1 and -1.`);
  const signs = (body.match(/[+-]1?|[01]/g) ?? []).map((mark) => ((signed ? mark[0] === "-" : mark === "1") ? -1 : 1));
  if (signs.length === 0 || signs.length > LIMITS.chips)
    throw new InputError(`${name} has ${signs.length} signs. It needs from 1 to the limit of ${LIMITS.chips}.`);
  return signs;
}
