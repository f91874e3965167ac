import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const folders: string[] = [];

afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that goes away when the test file ends. */
export function scratchDir(): string {
  const folder = mkdtempSync(join(tmpdir(), "twinband-test-"));
  folders.push(folder);
  return folder;
}
