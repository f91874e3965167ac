import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { logOf } from "../../../bench/support/folders.js";
import { SMALL } from "../../../bench/support/small-campaign.js";
import { runCampaign } from "../../../runner/run.js";
import { merge, writeCampaign } from "../../support/campaign.js";

export const START_S = Date.UTC(2026, 0, 5) / 1000;
export const FIRST = "20260105T000100Z-EAST01-WEST01";
export const SECOND = "20260105T020100Z-EAST01-WEST01";

const { signal, sampler, receiver, simulation } = SMALL;
const CHEAP = {
  signal,
  receiver,
  simulation,
  stations: { EAST01: { sampler }, WEST01: { sampler } },
  schedule: { track: "4 s" },
};

export const NORD01 = {
  lab: "NORD",
  position: { latitude: 40, longitude: 141 },
  prn: 3,
  generator: { driver: "simulator" },
  sampler,
};
export const NO_INSTRUMENTS = { generator: undefined, sampler: undefined };
/** For drivers that a test supplies itself. */
export const OWN = { driver: "module", module: "unused.mjs" };

/** Two sessions of two stations, which cost little to simulate and measure. */
export function writeSmall(dir, overrides = {}, name = "campaign.yaml") {
  return writeCampaign(dir, merge(CHEAP, overrides), name);
}

export function recordingTerminal() {
  const lines = [];
  const progress = [];
  return {
    lines,
    progress,
    terminal: { line: (text) => lines.push(text), progress: (state) => state && progress.push(state.text) },
  };
}

/** Runs in this process, into DIR/run unless told otherwise. */
export async function runSmall(dir, overrides = {}, options = {}) {
  const { lines, progress, terminal } = recordingTerminal();
  const campaignPath = writeSmall(dir, overrides);
  const outcome = await runCampaign({ campaignPath, outDir: join(dir, "run"), threads: 1, terminal, ...options });
  return { ...outcome, said: lines.join("\n"), progress };
}

export const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), "utf8"));
export const storedPath = (runDir, id, name) => join(runDir, "sessions", id.slice(0, 8), id, `${name}.json`);
export const stored = (runDir, id, name = "session") => readJson(storedPath(runDir, id, name));

/** How often each stage has been done in this folder, over all its runs. */
export function stageCounts(runDir) {
  const counts = { transmit: 0, capture: 0, measure: 0 };
  for (const { event, stage, status } of logOf(runDir)) if (event === "stage" && status === "done") counts[stage]++;
  return counts;
}

/** The clock differences of the CSV, by session. */
export function valuesNs(runDir, link = "EAST01-WEST01") {
  const [header, ...rows] = readFileSync(join(runDir, "report", "clock-difference", `${link}.csv`), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return Object.fromEntries(
    rows.filter((row) => row[2]).map((row) => [row[header.indexOf("session")], Number(row[2])]),
  );
}

/** The limit only catches a hang. */
export async function until(condition) {
  for (const startMs = performance.now(); ; await sleep(20)) {
    const value = await condition();
    if (value) return value;
    if (performance.now() - startMs > 120_000) throw new Error(`Never came true: ${condition}`);
  }
}
