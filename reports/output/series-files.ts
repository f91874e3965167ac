import { type Analysis, isGood, type Link, phaseRecordOf } from "../analysis.js";
import type { Closure } from "../estimate/closure.js";
import { fitSettingsOf } from "../estimate/one-way.js";
import { phaseFileText } from "../stability/phase-file.js";
import { clockDifferenceCsv, closureCsv } from "./csv.js";
import type { OutputFile } from "./folder.js";

function phaseFiles({ campaign: { schedule }, simulated }: Analysis, link: Link): OutputFile[] {
  const good = link.results.filter(isGood);
  if (good.length === 0) return [];
  const phaseS = phaseRecordOf(good, schedule.everyS);
  const options = {
    tau0S: schedule.everyS,
    title: `${link.context.pair.stations.join(" - ")}${simulated ? ", SIMULATED" : ""}`,
    startUnixS: good[0].record.trackStartUnixS + link.context.settings.epochS,
  };
  return [
    { path: `phase/${link.name}.txt`, content: phaseFileText(phaseS, { ...options, reader: "allantools" }) },
    { path: `phase/${link.name}.stable32.dat`, content: phaseFileText(phaseS, { ...options, reader: "stable32" }) },
  ];
}

/** The CSV and phase files of every link and closure. */
export function* seriesFiles(analysis: Analysis, closures: Closure[]): Generator<OutputFile> {
  const { epochS } = fitSettingsOf(analysis.campaign);
  for (const link of analysis.links) {
    yield { path: `clock-difference/${link.name}.csv`, content: clockDifferenceCsv(link.results, epochS) };
    yield* phaseFiles(analysis, link);
  }
  for (const closure of closures) {
    yield { path: `closure/${closure.stations.join("-")}.csv`, content: closureCsv(closure, epochS) };
  }
}
