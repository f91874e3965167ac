import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import type { SampleStream } from "../../../dsp/samples.js";
import { writeK5 } from "../k5.js";
import { scratchDir } from "../scratch.js";

const PROGRAM = fileURLToPath(new URL("k5-sampling.mjs", import.meta.url));

type Receive = (station: string, startUnixS: number, durationS: number) => Promise<SampleStream> | SampleStream;

/** A `command` sampler's settings. Its program is a real process, and gets its K5 frames from this one. */
export async function k5Sampler(receive: Receive) {
  const folder = scratchDir();
  const server = createServer(async (request, response) => {
    const [, station, start, duration] = (request.url ?? "").split("/");
    const path = join(folder, `${station}-${start}`);
    await writeK5(path, await receive(station, Number(start), Number(duration)), Number(start));
    createReadStream(path).pipe(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const capture = [process.execPath, PROGRAM, url, "{station}", "{start_unix}", "{duration}", "{output}"];
  return { driver: "command", capture, rate: "4 Msps", bits: 8, timeout: "200 s" };
}
