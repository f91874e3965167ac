import { randomBytes } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../schemas/errors.js";
import { validate } from "../../schemas/generated/stored-run.validator.js";
import { FORMAT, type StoredRun } from "../../schemas/stored.js";
import { isoOf } from "../../schemas/time.js";
import { VERSION } from "../package.js";
import { isTemporary, writeAtomically } from "./atomic.js";
import { ENTRIES, pathIn } from "./layout.js";
import { namesIn, readStored } from "./stored-file.js";

/** What file systems and desktops leave in a folder that is empty to its user. */
const LITTER = ["lost+found", ".DS_Store", "Thumbs.db", "desktop.ini"];

export function findManifest(runDir: string): StoredRun | undefined {
  return readStored<StoredRun>(pathIn(runDir, "manifest"), validate);
}

export function readManifest(runDir: string): StoredRun {
  const manifest = findManifest(runDir);
  if (manifest) return manifest;
  const cause = existsSync(runDir) ? `it has no ${ENTRIES.manifest}` : "it does not exist";
  throw new InputError(`${runDir} is not a run's folder: ${cause}. Give the folder that \`run --out\` was given.`);
}

/** A worker's folder holds one station's stages, and no outcomes. */
export function readRunManifest(runDir: string): StoredRun {
  const manifest = readManifest(runDir);
  if (manifest.role === "run") return manifest;
  throw new InputError(`${runDir} is a worker's folder. Give the folder that \`run --out\` was given.`);
}

/** Whether the entry can be from a first start that was killed before it had written run.json. */
function isFromFirstStart(runDir: string, name: string): boolean {
  if (name !== ENTRIES.campaigns && name !== ENTRIES.lock) return isTemporary(name);
  const path = join(runDir, name);
  // Revisions and the lock's owner are named alike.
  return (
    !statSync(path, { throwIfNoEntry: false })?.isFile() &&
    namesIn(path).every((inner) => /^[0-9a-f]{16}(\.json.*)?$/.test(inner))
  );
}

/** Refuses a folder that is neither a run's nor empty, so that nobody's files are mixed with ours or replaced. */
export function checkUsable(runDir: string, role: StoredRun["role"]): void {
  if (existsSync(runDir) && !statSync(runDir).isDirectory()) {
    throw new InputError(`${runDir} is a file. Give --out a new or empty folder.`);
  }
  const manifest = findManifest(runDir);
  if (manifest && manifest.role !== role) {
    throw new InputError(`${runDir} belongs to \`twinband ${manifest.role}\`. Give --out another folder.`);
  }
  const foreign = manifest
    ? []
    : namesIn(runDir).filter((name) => !LITTER.includes(name) && !isFromFirstStart(runDir, name));
  if (foreign.length > 0) {
    throw new InputError(`${runDir} holds other things, such as ${foreign[0]}. Give --out a new or empty folder.`);
  }
}

type ManifestSettings = Pick<StoredRun, "role" | "campaign" | "station" | "realtime" | "remote">;

/** Creates run.json, or changes it and keeps the run's identity. */
export async function storeManifest(runDir: string, settings: ManifestSettings): Promise<StoredRun> {
  const earlier = findManifest(runDir);
  const { role, campaign, station, realtime, remote } = settings;
  const manifest: StoredRun = {
    format: FORMAT,
    software: VERSION,
    role,
    id: earlier?.id ?? randomBytes(8).toString("hex"),
    created_utc: earlier?.created_utc ?? isoOf(Math.floor(Date.now() / 1000)),
    campaign,
    station,
    realtime,
    remote,
  };
  if (JSON.stringify(manifest) !== JSON.stringify(earlier)) {
    await writeAtomically(pathIn(runDir, "manifest"), `${JSON.stringify(manifest, null, 2)}\n`);
  }
  return manifest;
}
