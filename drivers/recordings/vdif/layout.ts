// VDIF has no sync word. It is recognised by a run of headers that agree with each other.
import type { Framing } from "../frames.js";
import type { ByteSource } from "../source.js";
import { framesLike, HEADER_BYTES, parseVdifHeader, sameLayout, type VdifHeader } from "./header.js";

/** Coarsely quantised samples repeat a few bytes by chance, so a short run proves little. */
const RUN_FRAMES = 6;
const SEARCH_BYTES = 1 << 22;

export interface VdifLayout {
  /** A valid one. */
  header: VdifHeader;
  framing: Framing<VdifHeader>;
}

function areNeighbours(a: VdifHeader, b: VdifHeader): boolean {
  const differ = a.elapsedS !== b.elapsedS || a.frameNumber !== b.frameNumber || a.thread !== b.thread;
  return differ && a.station === b.station && Math.abs(a.elapsedS - b.elapsedS) <= 1;
}

/** With `whole`, the bytes are all there is, and a shorter run will do. */
function layoutAt(bytes: Buffer, at: number, whole: boolean): VdifLayout | undefined {
  const first = parseVdifHeader(bytes, at);
  if (!first) return undefined;
  const valid: { header: VdifHeader; at: number }[] = [];
  for (let count = 0; count < RUN_FRAMES; count++) {
    const here = at + count * first.frameBytes;
    if (whole && here + first.headerBytes > bytes.length) break;
    const header = parseVdifHeader(bytes, here);
    if (!header || !sameLayout(valid[0]?.header ?? first, header)) return undefined;
    if (!header.invalid) valid.push({ header, at: here });
  }
  const onlyFrame = whole && at === 0 && bytes.length === first.frameBytes;
  const model = valid.find(({ header }, n) => onlyFrame || (n > 0 && areNeighbours(valid[n - 1].header, header)));
  return model && { header: model.header, framing: framesLike(model.header, bytes.subarray(model.at)) };
}

/** Nothing if this is no VDIF recording. `search` looks beyond a start that is damaged. */
export async function findVdifLayout(source: ByteSource, search: boolean): Promise<VdifLayout | undefined> {
  const first = parseVdifHeader(await source.bytesAt(0, HEADER_BYTES), 0);
  const length = Math.max(RUN_FRAMES * (first?.frameBytes ?? 0), search ? SEARCH_BYTES : 0);
  const bytes = await source.bytesAt(0, length);
  const whole = bytes.length < length;
  let layout = layoutAt(bytes, 0, whole);
  // A full run is preferred to the few frames at the end of a short file.
  for (const shortRun of whole ? [false, true] : [false]) {
    for (let at = 1; search && !layout && at < bytes.length; at++) layout = layoutAt(bytes, at, shortRun);
  }
  return layout;
}
