import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";

// Resolved by the package's own name, which works from the sources and from dist/ alike.
const manifestPath = createRequire(import.meta.url).resolve("twinband/package.json");

export const PACKAGE_DIR: string = dirname(manifestPath);
export const VERSION: string = JSON.parse(readFileSync(manifestPath, "utf8")).version;
