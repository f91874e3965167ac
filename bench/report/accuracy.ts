import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { trueClockDifferenceS } from "../../drivers/simulator/clock.js";
import { orbitOf } from "../../drivers/simulator/orbit.js";
import { analyse, isGood } from "../../reports/analysis.js";
import { peakToPeak, rms } from "../../reports/averages.js";
import type { RunResults } from "../../reports/input.js";
import { readRunResults } from "../../runner/folder/results.js";
import { loadCampaign } from "../../runner/load.js";
import { runCampaign } from "../../runner/run.js";
import { DAY_S, isoOf } from "../../schemas/time.js";
import type { BenchOptions, Figure } from "../figure.js";
import { ATLANTIC, ORBIT, START } from "./atlantic.js";

const EPHEMERIS_STEP_S = 900;

function writeLink(folder: string, name: string, duration: string, changes: object): string {
  const { NOR01, AME01 } = ATLANTIC.stations;
  const link = {
    ...ATLANTIC,
    stations: { NOR01, AME01 },
    pairs: [{ stations: ["NOR01", "AME01"] }],
    schedule: { start: START, duration, track: "10 s" },
    operation: { keep: "none" },
  };
  const path = join(folder, `${name}.yaml`);
  writeFileSync(path, stringify({ ...link, ...changes }));
  return path;
}

async function resultsOf(campaignPath: string): Promise<RunResults> {
  const outDir = `${campaignPath}.run`;
  await runCampaign({ campaignPath, outDir });
  return readRunResults(outDir);
}

function errorsOf(run: RunResults): { errorS: number; uncertaintyS: number }[] {
  const [{ results, context }] = analyse([run]).links;
  const good = results.filter(isGood);
  if (good.length < results.length) throw new Error(`Only ${good.length} of ${results.length} sessions are good.`);
  return good.map(({ record, estimate: { valueS, uncertaintyS } }) => {
    const unixS = record.trackStartUnixS + context.settings.epochS;
    return { errorS: valueS - trueClockDifferenceS(run.campaign, ...record.stations, unixS), uncertaintyS };
  });
}

async function dailyErrorFigures(folder: string): Promise<Figure[]> {
  const simulation = { orbit: ORBIT, cn0: "90 dBHz", echo: false };
  const { campaign: nominal } = loadCampaign(writeLink(folder, "nominal", "1 d", { simulation }));
  const orbit = orbitOf(nominal);
  const rows = ["utc,x_m,y_m,z_m"];
  for (let elapsedS = -3600; elapsedS <= DAY_S + 3600; elapsedS += EPHEMERIS_STEP_S) {
    rows.push([isoOf(nominal.schedule.startUnixS + elapsedS), ...orbit(elapsedS)].join(","));
  }
  writeFileSync(join(folder, "orbit.csv"), rows.join("\n"));
  const satellite = { ...ATLANTIC.satellite, ephemeris: "orbit.csv" };
  const run = await resultsOf(writeLink(folder, "ephemeris", "1 d", { simulation, satellite }));
  const swingPs = (results: RunResults): number => 1e12 * peakToPeak(errorsOf(results).map(({ errorS }) => errorS));
  const note = "peak to peak, noise included; 12 tracks of 10 s at 90 dBHz";
  return [
    { name: "transatlantic daily error, with the ephemeris", value: swingPs(run), unit: "ps", atMost: 2, note },
    { name: "the same readings without it", value: swingPs({ ...run, campaign: nominal }), unit: "ps" },
  ];
}

/** Whole runs through the simulator's samples and the receiver, against the simulated clocks. */
export async function accuracyFigures({ quick, workDir }: BenchOptions): Promise<Figure[]> {
  const folder = mkdtempSync(join(workDir, "report-accuracy-"));
  try {
    const errors = errorsOf(await resultsOf(writeLink(folder, "fixed", quick ? "2 d" : "8 d", {})));
    const normalised: Figure = {
      name: "rms of normalised errors, fixed satellite",
      value: rms(errors.map(({ errorS, uncertaintyS }) => errorS / uncertaintyS)),
      unit: "",
      atLeast: 0.7,
      atMost: 1.3,
      note: `${errors.length} tracks of 10 s at 53.1 dBHz`,
    };
    return [normalised, ...(await dailyErrorFigures(folder))];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
