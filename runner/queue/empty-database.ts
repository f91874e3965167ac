import { mkdir, readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { PGlite } from "@electric-sql/pglite";
import { LATEST_SCHEMA_VERSION, type PgQueryResult, runMigrations } from "bullmq";
import { writeAtomically } from "../folder/atomic.js";
import { VERSION } from "../package.js";

// The database lives in memory, where the write-ahead log and spare buffers only take room.
const SETTINGS = [
  "shared_buffers=8MB",
  "wal_level=minimal",
  "max_wal_senders=0",
  "min_wal_size=2MB",
  "max_wal_size=4MB",
];
const OPTIONS = {
  startParams: [...PGlite.defaultStartParams, ...SETTINGS.flatMap((setting) => ["-c", setting])],
  initDbStartParams: ["--wal-segsize=1"],
};

/** A query as node-postgres takes it: without parameters, the text may hold several statements. */
export async function query<Row>(
  database: PGlite,
  text: string,
  params?: readonly unknown[],
): Promise<PgQueryResult<Row>> {
  const result = params?.length ? await database.query(text, [...params]) : (await database.exec(text)).at(-1);
  const rows = (result?.rows ?? []) as Row[];
  return { rows, rowCount: result?.affectedRows || rows.length };
}

export function cachePath(): string {
  const folder =
    process.env.TWINBAND_CACHE_DIR || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "twinband");
  return join(folder, `queue-${VERSION}-${LATEST_SCHEMA_VERSION}.tar.gz`);
}

async function createDatabase(): Promise<PGlite> {
  const database = await PGlite.create(OPTIONS);
  await runMigrations({ query: (text, params) => query(database, text, params) });
  await database.exec("CHECKPOINT");
  try {
    const archive = await database.dumpDataDir("gzip");
    await mkdir(dirname(cachePath()), { recursive: true, mode: 0o700 });
    await writeAtomically(cachePath(), new Uint8Array(await archive.arrayBuffer()));
  } catch {
    // With nowhere to keep it, the next start is only slower.
  }
  return database;
}

/**
 * An in-memory PostgreSQL with BullMQ's tables. Creating one takes seconds, so the first is cached in the user's
 * cache folder. A cached copy that does not open is replaced.
 */
export async function openEmptyDatabase(): Promise<PGlite> {
  let database: PGlite;
  try {
    const archive = gunzipSync(await readFile(cachePath()));
    database = await PGlite.create({ ...OPTIONS, loadDataDir: new Blob([archive]) });
  } catch {
    database = await createDatabase();
  }
  await database.exec("SET search_path TO bullmq");
  return database;
}
