import { randomBytes } from "node:crypto";
import { readFileSync, readlinkSync, statSync } from "node:fs";
import { mkdir, rename, rm, rmdir, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { codeOf, InputError } from "../../schemas/errors.js";
import { temporaryPath, writeAtomically } from "./atomic.js";
import { pathIn } from "./layout.js";
import { namesIn, readIfPresent } from "./stored-file.js";

// The lock is a folder with one file, named for its owner. Renaming a folder succeeds only where none with a file
// stands, and a dead owner's file is removed by its own name, so two that start together cannot both win.

const HEARTBEAT_MS = 5000;
/** An owner whose process cannot be seen from here is dead after this long without a heartbeat. */
const SILENCE_MS = 60_000;

export interface LockOwner {
  host: string;
  pid: number;
  /** Sets apart containers that share a host name. */
  pid_namespace?: string;
  /** Sets apart processes that had the same number. */
  birth?: string;
  /** Sessions in the queue. */
  running: string[];
}

export interface Lock {
  /** Tells `status` what is in the queue. */
  setRunning(sessionIds: string[]): void;
  release(): Promise<void>;
}

function fromProc(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const pidNamespace = (): string | undefined => fromProc(() => readlinkSync("/proc/self/ns/pid"));

/** The boot and the start time (proc(5), field 22) of a live process on Linux. */
function birthOf(pid: number): string | undefined {
  return fromProc(() => {
    const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
    const [state, ...fields] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return state === "Z" ? "ended" : `${readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()}/${fields[18]}`;
  });
}

const isOutOfSight = (owner: LockOwner): boolean => owner.host !== hostname() || owner.pid_namespace !== pidNamespace();

function isAlive(owner: LockOwner, path: string): boolean {
  if (isOutOfSight(owner)) {
    return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < SILENCE_MS;
  }
  const birth = birthOf(owner.pid);
  if (birth) return birth === owner.birth;
  try {
    return process.kill(owner.pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

function liveOwnerAt(path: string): LockOwner | undefined {
  let owner: LockOwner | undefined;
  try {
    owner = JSON.parse(readIfPresent(path)?.toString() ?? "");
  } catch (error) {
    // A power cut can leave the file empty.
    if (!(error instanceof SyntaxError)) throw error;
  }
  return owner && owner.pid > 0 && isAlive(owner, path) ? owner : undefined;
}

/** The live process that holds the folder, if any. */
export function lockOwner(runDir: string): LockOwner | undefined {
  return namesIn(pathIn(runDir, "lock"))
    .map((name) => liveOwnerAt(pathIn(runDir, "lock", name)))
    .find((owner) => owner);
}

/** An owner out of sight may have just died. That mends itself, so a service manager must not take it for bad input. */
function refusal(runDir: string, owner: LockOwner): Error {
  const message = `${runDir} is in use by process ${owner.pid} on ${owner.host}. Stop that first, or watch it with \`twinband status\`.`;
  if (!isOutOfSight(owner)) return new InputError(message);
  return new Error(`${message} If it has died, its lock clears within ${SILENCE_MS / 1000} s.`);
}

async function acquire(runDir: string, name: string, self: LockOwner): Promise<void> {
  const lockDir = pathIn(runDir, "lock");
  const candidate = temporaryPath(lockDir);
  try {
    await mkdir(candidate);
    await writeFile(join(candidate, name), JSON.stringify(self));
    for (let attempt = 1; ; attempt++) {
      const names = namesIn(lockDir);
      const owner = lockOwner(runDir);
      if (owner) throw refusal(runDir, owner);
      for (const dead of names) await rm(join(lockDir, dead), { force: true });
      await rmdir(lockDir).catch(() => {});
      try {
        return await rename(candidate, lockDir);
      } catch (error) {
        if (attempt === 3) throw error;
      }
    }
  } finally {
    await rm(candidate, { recursive: true, force: true });
  }
}

/** Takes the folder for this process. `onLost` is called if the lock is later removed, as after a long suspension. */
export async function takeLock(runDir: string, onLost: (error: Error) => void): Promise<Lock> {
  const self: LockOwner = {
    host: hostname(),
    pid: process.pid,
    pid_namespace: pidNamespace(),
    birth: birthOf(process.pid),
    running: [],
  };
  const name = `${randomBytes(8).toString("hex")}.json`;
  const path = pathIn(runDir, "lock", name);
  await acquire(runDir, name, self);

  let written = self.running;
  let last: Promise<void> = Promise.resolve();
  function beat(): void {
    last = last
      .then(async () => {
        await utimes(path, new Date(), new Date());
        if (written === self.running) return;
        written = self.running;
        await writeAtomically(path, JSON.stringify(self), { durable: false });
      })
      .catch((error) => {
        if (codeOf(error) === "ENOENT") onLost(new Error(`The lock on ${runDir} was removed or taken over.`));
      });
  }
  const timer = setInterval(beat, HEARTBEAT_MS).unref();
  return {
    setRunning(sessionIds) {
      if (sessionIds.join() === self.running.join()) return;
      self.running = sessionIds;
      beat();
    },
    async release() {
      clearInterval(timer);
      await last;
      await rm(path, { force: true });
      await rmdir(pathIn(runDir, "lock")).catch(() => {});
    },
  };
}
