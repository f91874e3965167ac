import { isIP } from "node:net";
import type { RedisOptions } from "ioredis";
import { InputError } from "../../schemas/errors.js";

const DEFAULT_PORT = 6379;

function optionsOf(text: string): RedisOptions | undefined {
  const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
  if (!hostname || !["redis:", "rediss:"].includes(protocol) || !/^(\/\d*)?$/.test(pathname) || search || hash)
    return undefined;
  const host = hostname.replace(/^\[|\]$/g, "");
  return {
    host,
    port: Number(port || DEFAULT_PORT),
    db: Number(pathname.slice(1)),
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || undefined,
    tls: protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
  };
}

/** The URL may hold a password, so no message quotes it. */
export function parseRedisUrl(text: string): RedisOptions {
  try {
    const options = optionsOf(text);
    if (options) return options;
  } catch {
    // Node's error would carry the text.
  }
  throw new InputError(
    "The Redis URL must look like redis://[[user]:password@]host[:port][/database], or rediss:// for TLS. " +
      "In a password, write characters such as @, /, # and % as %40, %2F, %23 and %25.",
  );
}
