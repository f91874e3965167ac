import { InputError } from "../../schemas/errors.js";
import { quoted } from "../../schemas/numbers.js";

/** How one sample is stored. Components of under 8 bits are packed from the lowest bit. */
export interface Encoding {
  /** In offset binary the lowest code is the most negative value. */
  number: "signed" | "offset" | "float";
  /** Of one real component. */
  bits: number;
  complex: boolean;
  bigEndian?: boolean;
}

const TYPE_NAME = /^([rc])(?:([iu])(8)(?:_[lb]e)?|([iu](?=16|32)|f(?=32|64))(\d\d)_([lb])e)$/;
const NUMBERS: Record<string, Encoding["number"]> = { i: "signed", u: "offset", f: "float" };

/** From one of SigMF's type names. */
export function encodingOf(typeName: string): Encoding {
  const match = TYPE_NAME.exec(typeName);
  if (!match) {
    throw new InputError(
      `${quoted(typeName)} is not a sample type. Write r or c, then i8 or u8, or i16, u16, i32, u32, f32 or f64 ` +
        "with _le or _be, as in ri8 or ci16_le.",
    );
  }
  return {
    number: NUMBERS[match[2] ?? match[4]],
    bits: Number(match[3] ?? match[5]),
    complex: match[1] === "c",
    bigEndian: match[6] === "b",
  };
}

export function typeNameOf({ number, bits, complex, bigEndian }: Encoding): string {
  const letter = { signed: "i", offset: "u", float: "f" }[number];
  const order = bits <= 8 ? "" : bigEndian ? "_be" : "_le";
  return `${complex ? "c" : "r"}${letter}${bits}${order}`;
}

/** Bits of one sample in one channel. */
export function sampleBitsOf({ bits, complex }: Encoding): number {
  return complex ? 2 * bits : bits;
}

export function fullScaleOf({ number, bits }: Encoding): number | undefined {
  return number === "float" || bits <= 4 ? undefined : 2 ** (bits - 1) - 1;
}
