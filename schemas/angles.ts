import { InputError } from "./errors.js";
import { parseNumber, quoted } from "./numbers.js";

export type AngleKind = "angle" | "latitude" | "longitude";

export const RAD_PER_DEG = Math.PI / 180;

const HEMISPHERES: Record<AngleKind, string> = { angle: "", latitude: "NS", longitude: "EW" };

/** Degrees, minutes and seconds, with any of their usual marks. */
function unsignedDegrees(body: string, text: string): number {
  const parts = body.split(/(?:degrees?|deg|[°º˚'′’"″”:\s])+/i).filter((part) => part !== "");
  if (parts.length === 0 || parts.length > 3 || !parts.every((part) => /^[\d.,]+(?:[ed][+-]?\d+)?$/i.test(part))) {
    throw new InputError(`${quoted(text)} is not an angle. Write it as 35.71 or 35°42′36″.`);
  }
  if (parts.length < 3 && /["″”]|''/.test(body)) throw new InputError(`${quoted(text)} has seconds but no minutes.`);
  if (parts.length < 2 && /['′’]/.test(body)) throw new InputError(`${quoted(text)} has minutes but no degrees.`);
  // No angle reaches a thousand, so a comma can only be a decimal mark.
  const [degrees, minutes = 0, seconds = 0] = parts.map((part) => parseNumber(part.replace(",", ".")));
  if (minutes >= 60 || seconds >= 60) throw new InputError(`${quoted(text)}: minutes and seconds must be under 60.`);
  if (parts.slice(0, -1).some((part) => !/^\d+$/.test(part))) {
    throw new InputError(`${quoted(text)}: only the last of degrees, minutes and seconds may have a fraction.`);
  }
  return degrees + minutes / 60 + seconds / 3600;
}

/** In degrees, north and east positive. */
export function parseAngleDeg(text: string, kind: AngleKind): number {
  const tidy = text
    .trim()
    .replace(/[−–]/g, "-")
    .replace(/(\d)\s*d\s*(\d+)\s*m\s*([\d.,]+)\s*s/, "$1 $2 $3");
  if (/rad$/i.test(tidy)) return (parseNumber(tidy.slice(0, -3)) * 180) / Math.PI;
  const letter = /^(north|south|east|west|[NSEW])|(north|south|east|west|[NSEW])$/i.exec(tidy);
  const side = letter?.[0][0].toUpperCase();
  const signed = letter ? (letter[1] ? tidy.slice(letter[0].length) : tidy.slice(0, letter.index)).trim() : tidy;
  if (side && !HEMISPHERES[kind].includes(side)) {
    const remedy = kind === "angle" ? "" : ` Use ${[...HEMISPHERES[kind]].join(" or ")}.`;
    throw new InputError(`${quoted(text)}: ${side} does not go with this ${kind}.${remedy}`);
  }
  if (side && signed.startsWith("-")) {
    throw new InputError(`${quoted(text)} is ambiguous: it has both a minus sign and a hemisphere. Use one.`);
  }
  const negative = signed.startsWith("-") || side === "S" || side === "W";
  const degrees = unsignedDegrees(signed.replace(/^[+-]/, ""), text);
  return negative ? 0 - degrees : degrees;
}

/** Into (-180, 180]. */
export function wrapLongitudeDeg(longitudeDeg: number): number {
  if (longitudeDeg > 180) return longitudeDeg - 360;
  return longitudeDeg <= -180 ? longitudeDeg + 360 : longitudeDeg;
}
