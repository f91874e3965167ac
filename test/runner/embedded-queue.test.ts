import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { checkQueue } from "../../runner/queue/check.js";
import { cachePath } from "../../runner/queue/empty-database.js";
import { scratchDir } from "../support/scratch.js";

afterEach(() => vi.unstubAllEnvs());

it("replaces a cached empty database that was cut short, and then uses the new one", async () => {
  const dir = scratchDir();
  vi.stubEnv("TWINBAND_CACHE_DIR", dir);
  writeFileSync(cachePath(), Buffer.from([0x1f, 0x8b, 8, 0]));
  expect(await checkQueue()).toMatchObject([{ status: "ok" }]);
  expect(readdirSync(dir).map((name) => join(dir, name))).toEqual([cachePath()]);
  const cached = readFileSync(cachePath());
  expect(cached.length).toBeGreaterThan(1e6);
  expect(await checkQueue()).toMatchObject([{ status: "ok" }]);
  expect(readFileSync(cachePath()).equals(cached)).toBe(true);
});
