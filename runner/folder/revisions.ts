import { basename, join } from "node:path";
import type { SourceFile } from "../../schemas/campaign/references.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { validate } from "../../schemas/generated/stored-campaign.validator.js";
import { FORMAT, type StoredRevision } from "../../schemas/stored.js";
import { loadCampaignFiles } from "../load.js";
import { memoised } from "../memoised.js";
import { VERSION } from "../package.js";
import { makeFolder, writeAtomically } from "./atomic.js";
import { hashOf, sha256Of } from "./hash.js";
import { pathIn } from "./layout.js";
import { DamagedError, readIfPresent, readStored, unlessDamaged } from "./stored-file.js";

const INDEX = "revision.json";
const RESOLVED = "resolved.json";
/** Newer copies of logs that grew while the revision was running. */
const LATEST = "latest";

/** The campaign as it stood at one time. */
export interface Revision {
  id: string;
  campaign: Campaign;
  /** The campaign file, then those it refers to. */
  files: SourceFile[];
}

export function revisionOf({ campaign, files }: Omit<Revision, "id">): Revision {
  const [own, ...referred] = files.map(({ path, bytes }) => ({ path, sha256: sha256Of(bytes) }));
  return { id: hashOf([own.sha256, referred]).slice(0, 16), campaign, files };
}

function copyName({ path }: SourceFile, index: number): string {
  return index === 0
    ? "campaign.yaml"
    : `${index}-${basename(path)
        .replace(/[^\w.-]/g, "_")
        .slice(-100)}`;
}

function readRevisionIndex(runDir: string, id: string): StoredRevision {
  const path = pathIn(runDir, "campaigns", id, INDEX);
  const index = readStored<StoredRevision>(path, validate);
  if (!index) throw new DamagedError(`${path} is missing.`);
  return index;
}

function readCopy(path: string, sha256: string): Buffer {
  const bytes = readIfPresent(path);
  if (bytes && sha256Of(bytes) === sha256) return bytes;
  throw new DamagedError(
    `${path} ${bytes ? "was altered" : "is missing"}. To change a campaign, edit your own file and give it to \`run\` again.`,
  );
}

function readCopies(runDir: string, id: string): SourceFile[] {
  const index = readRevisionIndex(runDir, id);
  readCopy(pathIn(runDir, "campaigns", id, RESOLVED), index.resolved_sha256);
  return index.files.map(({ path, copy, sha256 }) => ({
    path,
    bytes: readCopy(pathIn(runDir, "campaigns", id, copy), sha256),
  }));
}

export async function storeRevision(runDir: string, { id, campaign, files }: Revision): Promise<void> {
  if (unlessDamaged(() => readCopies(runDir, id))) return;
  const folder = pathIn(runDir, "campaigns", id);
  await makeFolder(folder);
  for (const [n, file] of files.entries()) await writeAtomically(join(folder, copyName(file, n)), file.bytes);
  const resolved = `${JSON.stringify(campaign, null, 1)}\n`;
  await writeAtomically(join(folder, RESOLVED), resolved);
  const index: StoredRevision = {
    format: FORMAT,
    software: VERSION,
    resolved_sha256: sha256Of(resolved),
    files: files.map((file, n) => ({ path: file.path, copy: copyName(file, n), sha256: sha256Of(file.bytes) })),
  };
  // Last, so that a revision which has it is whole.
  await writeAtomically(join(folder, INDEX), `${JSON.stringify(index, null, 2)}\n`);
}

/** Read from the files as written, so that a later release fills in the keys it has added. */
export function readRevision(runDir: string, id: string): Revision {
  const files = readCopies(runDir, id);
  return { id, campaign: loadCampaignFiles(files), files };
}

/** The revision with its logs as they last stood. */
export function readLatestRevision(runDir: string, id: string): Revision {
  const files = readCopies(runDir, id).map((file, n) => ({
    path: file.path,
    bytes: readIfPresent(pathIn(runDir, "campaigns", id, LATEST, copyName(file, n))) ?? file.bytes,
  }));
  return { id, campaign: loadCampaignFiles(files), files };
}

export async function storeLatestCopy(runDir: string, id: string, file: SourceFile, index: number): Promise<void> {
  await makeFolder(pathIn(runDir, "campaigns", id, LATEST));
  await writeAtomically(pathIn(runDir, "campaigns", id, LATEST, copyName(file, index)), file.bytes);
}

/** Remembers the few revisions that many records name. */
export function revisionReader(runDir: string): (id: string) => Revision {
  return memoised((id: string) => readRevision(runDir, id));
}
