import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";

export function sha256Of(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

export async function sha256OfFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  return hash.digest("hex");
}

function canonical(_key: string, value: unknown): unknown {
  if (value instanceof Int8Array) return Array.from(value);
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Of plain data, whatever the order of its keys. */
export function hashOf(value: unknown): string {
  return sha256Of(JSON.stringify(value, canonical));
}
