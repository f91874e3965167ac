import { InputError } from "../../../schemas/errors.js";
import { DAY_S } from "../../../schemas/time.js";
import { formatQuantity } from "../../../schemas/units.js";
import { type Framing, findHeader, type HeaderPattern, headerAt } from "../frames.js";
import type { ByteSource } from "../source.js";
import type { HeaderDetails } from "../types.js";
import { detailsOf, headersLike, type K5Header, MODELS } from "./header.js";

/** Largest first, so that a pipe is read no further than needed. */
const DECIMATIONS = [64, 32, 16, 8, 4, 2];
/** Two frames at 256 Mbit/s. */
const SEARCH_BYTES = 2 * (32_000_000 + 32);
const MOST_TRIES = 8;

export interface K5Layout {
  header: K5Header;
  framing: Framing<K5Header>;
  /** By the headers' spacing. */
  sampleRateHz: number;
  details: HeaderDetails;
}

function framingOf(header: K5Header, sampleRateHz: number): Framing<K5Header> {
  const payloadBytes = (sampleRateHz * header.bits * header.channelCount) / 8;
  return { ...headersLike(header), frameBytes: header.headerBytes + payloadBytes };
}

/** How the decimating filter shows in the header is not known, so the spacing of the headers has the last word. */
async function rateBySpacing(
  source: ByteSource,
  model: HeaderPattern<K5Header>,
  header: K5Header,
  position: number,
): Promise<number | undefined> {
  const pattern = headersLike(header);
  for (const rateHz of DECIMATIONS.map((decimation) => header.sampleRateHz / decimation)) {
    const { frameBytes } = framingOf(header, rateHz);
    if (!Number.isInteger(frameBytes)) continue;
    const second = await headerAt(source, pattern, position + frameBytes);
    if (second?.secondOfDay !== (header.secondOfDay + 1) % DAY_S) continue;
    // One short frame is damage, and not another rate.
    const third = position + 2 * frameBytes;
    const ended = !(await source.reaches(third + header.headerBytes - 1));
    if (ended || (await headerAt(source, pattern, third))) return rateHz;
  }
  const end = position + framingOf(header, header.sampleRateHz).frameBytes;
  if (await headerAt(source, pattern, end)) return header.sampleRateHz;
  if (await source.reaches(end + header.headerBytes - 1)) return undefined;
  const another = await findHeader(source, model, position + 1, end);
  return position === 0 && another === undefined ? header.sampleRateHz : undefined;
}

/** From the first header that a following one bears out. */
async function confirmedLayout(source: ByteSource, model: HeaderPattern<K5Header>): Promise<K5Layout | undefined> {
  let position = await findHeader(source, model, 0, SEARCH_BYTES);
  for (let tries = 0; position !== undefined && tries < MOST_TRIES; tries++) {
    const header = await headerAt(source, model, position);
    const sampleRateHz = header && (await rateBySpacing(source, model, header, position));
    if (header && sampleRateHz) {
      const details = detailsOf(await source.bytesAt(position, header.headerBytes));
      return { header, framing: framingOf(header, sampleRateHz), sampleRateHz, details };
    }
    position = await findHeader(source, model, position + 1, SEARCH_BYTES);
  }
  return undefined;
}

/** Nothing if this is no K5 recording. `search` looks beyond a start that is no header. */
export async function findK5Layout(source: ByteSource, search: boolean): Promise<K5Layout | undefined> {
  let first: K5Header | undefined;
  for (const model of MODELS) {
    first ??= await headerAt(source, model, 0);
    const layout = first || search ? await confirmedLayout(source, model) : undefined;
    if (layout) return layout;
  }
  if (!first) return undefined;
  throw new InputError(
    `its K5 header gives ${formatQuantity(first.sampleRateHz, "sps")} of ${first.bits}-bit samples in ` +
      `${first.channelCount === 1 ? "one channel" : "four channels"}, but the next does not follow after ` +
      `${framingOf(first, first.sampleRateHz).frameBytes} bytes. The file is damaged`,
  );
}
