// VDIF has no sync word. It is recognised by a run of headers that agree with each other.
import type { Framing } from "../frames.js";
import type { ByteSource } from "../source.js";
import { framesLike, HEADER_BYTES, parseVdifHeader, sameLayout, type VdifHeader } from "./header.js";

/** Coarsely quantised samples repeat a few bytes by chance, so a short run proves little. */
const RUN_FRAMES = 6;
const SEARCH_BYTES = 1 << 22;
/** Larger frames are recognised only at the very start. */
const LARGEST_SOUGHT_BYTES = 1 << 16;

export interface VdifLayout {
  /** A valid one. */
  header: VdifHeader;
  framing: Framing<VdifHeader>;
}

function areNeighbours(a: VdifHeader, b: VdifHeader): boolean {
  const differ = a.elapsedS !== b.elapsedS || a.frameNumber !== b.frameNumber || a.thread !== b.thread;
  return differ && a.station === b.station && Math.abs(a.elapsedS - b.elapsedS) <= 1;
}

/** With `whole`, the bytes are all there is, and in a file of few frames a shorter run will do. */
function layoutAt(bytes: Buffer, at: number, whole: boolean): VdifLayout | undefined {
  const first = parseVdifHeader(bytes, at);
  if (!first || (at > 0 && first.frameBytes > LARGEST_SOUGHT_BYTES)) return undefined;
  const short = whole && bytes.length < 2 * RUN_FRAMES * first.frameBytes;
  const valid: { header: VdifHeader; at: number }[] = [];
  for (let count = 0; count < RUN_FRAMES; count++) {
    const here = at + count * first.frameBytes;
    if (short && here + first.headerBytes > bytes.length) break;
    const header = parseVdifHeader(bytes, here);
    const previous = valid.at(-1)?.header;
    if (!header || !sameLayout(previous ?? first, header)) return undefined;
    if (header.invalid) continue;
    if (previous && !areNeighbours(previous, header)) return undefined;
    valid.push({ header, at: here });
  }
  const onlyFrame = short && at === 0 && bytes.length === first.frameBytes;
  if (valid.length < (onlyFrame ? 1 : 2)) return undefined;
  const [model] = valid;
  return { header: model.header, framing: framesLike(model.header, bytes.subarray(model.at)) };
}

/** Nothing if this is no VDIF recording. `search` looks beyond a start that is damaged. */
export async function findVdifLayout(source: ByteSource, search: boolean): Promise<VdifLayout | undefined> {
  const first = parseVdifHeader(await source.bytesAt(0, HEADER_BYTES), 0);
  const length = Math.max(RUN_FRAMES * (first?.frameBytes ?? 0), search ? SEARCH_BYTES : 0);
  const bytes = await source.bytesAt(0, length);
  const whole = bytes.length < length;
  let layout = layoutAt(bytes, 0, whole);
  for (let at = 1; search && !layout && at < bytes.length; at++) layout = layoutAt(bytes, at, whole);
  return layout;
}
