import { afterEach } from "vitest";
import { hasRedisServer, startRedisServer } from "../../../bench/support/redis-server.js";

/** For `skipIf`. */
export const noRedis = !hasRedisServer() && !process.env.TWINBAND_REQUIRE_TOOLS;

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

/** A server that ends with the test. */
export async function ownRedis(settings?) {
  servers.push(await startRedisServer(settings));
  return servers.at(-1);
}
