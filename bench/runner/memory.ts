import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { runCampaign } from "../../runner/run.js";
import type { Figure } from "../figure.js";
import { writeSmallCampaign } from "../support/small-campaign.js";

const PAIRS = 15;
const LEVEL = 1.2;

interface Reading {
  rssMb: number;
  heapMb: number;
}

function medianOf(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * One process runs `sessions` sessions of six stations on the embedded queue. Its memory is read around a tenth of
 * the way and at the end, before the report. One station has a sampler, so that a third of the sessions have DSP.
 */
export async function levelMemory(workDir: string, sessions: number): Promise<Figure[]> {
  setFlagsFromString("--expose-gc");
  const collectGarbage: () => void = runInNewContext("gc");
  const folder = mkdtempSync(join(workDir, "memory-"));
  const schedule = { every: "1 h", duration: `${Math.ceil(sessions / PAIRS) + 1} h`, track: "1 s" };
  const campaignPath = writeSmallCampaign(folder, { stations: 6, samplers: 1, schedule, operation: { keep: "none" } });
  const marks = [sessions / 10, sessions];
  const readings: Reading[][] = [[], []];
  let lastRead = 0;
  function progress(state?: { gist: string }): void {
    const ended = Number.parseInt(state?.gist ?? "", 10);
    const mark = marks.findIndex((count) => ended <= count && ended > count - sessions / 50);
    if (mark < 0 || ended < lastRead + sessions / 1000) return;
    lastRead = ended;
    collectGarbage();
    const { rss, heapUsed } = process.memoryUsage();
    readings[mark].push({ rssMb: rss / 1e6, heapMb: heapUsed / 1e6 });
  }
  const terminal = { line: () => {}, progress };
  const { counts } = await runCampaign({ campaignPath, outDir: join(folder, "run"), threads: 1, terminal });
  if (counts.done < sessions) throw new Error(`Only ${counts.done} sessions were done. See ${folder}.`);
  rmSync(folder, { recursive: true });

  const ratioOf = (what: string, key: keyof Reading): Figure => {
    const [early, late] = readings.map((some) => medianOf(some.map((reading) => reading[key])));
    const note = `${early.toFixed(1)} MB, then ${late.toFixed(1)} MB`;
    return {
      name: `${what} at ${marks[1]} sessions over that at ${marks[0]}`,
      value: late / early,
      unit: "",
      atMost: LEVEL,
      note,
    };
  };
  return [ratioOf("resident memory", "rssMb"), ratioOf("live heap of the main thread", "heapMb")];
}
