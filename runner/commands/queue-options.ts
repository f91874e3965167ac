import { type Command, InvalidArgumentError } from "commander";

const REDIS_VARIABLE = "TWINBAND_REDIS_URL";
const MOST_THREADS = 1024;

function parseThreads(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MOST_THREADS) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_THREADS}.`);
}

export function addThreadsOption(command: Command): Command {
  return command.option("--threads <count>", "threads for DSP (default: one for each core)", parseThreads);
}

export function addRedisOption(command: Command): Command {
  return command.option("--redis <url>", `the Redis server, as redis:// or rediss:// (default: $${REDIS_VARIABLE})`);
}

/** The URL may hold a password, so drivers' commands and hooks do not inherit it. */
export function takeRedisUrl(flag: string | undefined): string | undefined {
  const url = flag ?? (process.env[REDIS_VARIABLE] || undefined);
  delete process.env[REDIS_VARIABLE];
  return url;
}
