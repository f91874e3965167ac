import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Check, DriverContext } from "../../drivers/instruments.js";
import { openGenerator, openSampler } from "../../drivers/open.js";
import { buildCode } from "../../dsp/codes.js";
import { buildWaveform } from "../../dsp/waveform.js";
import { hasInstrument, stationOf } from "../../schemas/campaign/lookup.js";
import type { Campaign, Station } from "../../schemas/campaign/types.js";
import { messageOf } from "../../schemas/errors.js";
import { isoOf } from "../../schemas/time.js";
import { sharedEquipment } from "../cautions.js";
import { lockOwner } from "../folder/lock.js";
import type { LoadedCampaign } from "../load.js";
import { checkQueue } from "../queue/check.js";
import { sessionsOf } from "../schedule.js";
import { checkCapture } from "./capture.js";
import { checkDisk } from "./disk.js";
import { checkHostClock } from "./host-clock.js";

export interface Finding extends Check {
  /** "host", or a station's id with "generator" or "sampler". */
  subject: string;
}

export interface Examination {
  /** Absent: all of them. */
  stationId?: string;
  runDir: string;
  redisUrl?: string;
  capture: boolean;
  abort: AbortSignal;
  log: (message: string) => void;
}

/** One broken part must not hide the state of the others. */
async function attempt(name: string, work: () => Promise<Check[]>): Promise<Check[]> {
  try {
    return await work();
  } catch (error) {
    return [{ name, status: "failed", detail: messageOf(error) }];
  }
}

function checkSchedule(campaign: Campaign, stations: Station[]): Check {
  const name = "schedule";
  const nowUnixS = Math.ceil(Date.now() / 1000);
  for (const session of sessionsOf(campaign, { fromUnixS: nowUnixS })) {
    const ours = stations.some(({ id }) => session.stations.includes(id));
    if (!ours || session.skipReason || session.slotStartUnixS < nowUnixS) continue;
    return { name, status: "ok", detail: `The next slot begins at ${isoOf(session.slotStartUnixS)}.` };
  }
  const detail = `No slot lies after ${isoOf(nowUnixS)}, this host's time. Move schedule.start, or extend its duration.`;
  return { name, status: "failed", detail };
}

async function checkHost(campaign: Campaign, stations: Station[], { redisUrl, runDir }: Examination): Promise<Check[]> {
  const realTime = stations.some(hasInstrument);
  const paired = stations.some(({ id }) => campaign.pairs.some((pair) => pair.stations.includes(id)));
  return [
    ...(await checkQueue(redisUrl)),
    ...(await attempt("disk", async () => [checkDisk(campaign, stations, runDir)])),
    await checkHostClock(realTime),
    ...(realTime && paired ? [checkSchedule(campaign, stations)] : []),
  ];
}

async function checkGenerator(context: DriverContext): Promise<Check[]> {
  const { signal } = context.campaign;
  const waveform = buildWaveform(signal, buildCode(context.station.code, signal.chipRateHz));
  const generator = await openGenerator(context);
  return generator.check(waveform).finally(() => generator.close());
}

async function checkSampler(context: DriverContext, { capture, abort }: Examination): Promise<Check[]> {
  const settings = context.station.sampler;
  const sampler = await openSampler(context);
  try {
    const checks = await sampler.check();
    if (!capture || !settings || settings.driver === "files" || checks.some(({ status }) => status === "failed")) {
      return checks;
    }
    if (settings.driver !== "simulator") context.log("Taking a short capture.");
    return [...checks, ...(await attempt("capture", () => checkCapture(sampler, settings, context, abort)))];
  } finally {
    await sampler.close();
  }
}

async function checkStation(loaded: LoadedCampaign, station: Station, options: Examination): Promise<Finding[]> {
  const workDir = await mkdtemp(join(tmpdir(), "twinband-doctor-"));
  const findings: Finding[] = [];
  try {
    for (const [role, check] of [
      ["generator", checkGenerator],
      ["sampler", checkSampler],
    ] as const) {
      if (!station[role]) continue;
      const subject = `${station.id} ${role}`;
      const log = (message: string): void => options.log(`${subject}: ${message}`);
      const context = { campaign: loaded.campaign, station, baseDir: loaded.baseDir, workDir, log };
      options.abort.throwIfAborted();
      findings.push(
        ...(await attempt("driver", () => check(context, options))).map((found) => ({ subject, ...found })),
      );
    }
    return findings;
  } finally {
    await rm(workDir, { recursive: true, force: true });
  }
}

/** Checks the host and the instruments. Nothing goes on air, and the run's folder is not made. */
export async function examine(loaded: LoadedCampaign, options: Examination): Promise<Finding[]> {
  const { campaign } = loaded;
  const stations = options.stationId === undefined ? campaign.stations : [stationOf(campaign, options.stationId)];
  const findings = (await checkHost(campaign, stations, options)).map(
    (check): Finding => ({ subject: "host", ...check }),
  );
  if (lockOwner(options.runDir)) {
    const detail = `A run is at work in ${options.runDir}, so its instruments were left alone. See \`twinband status\`.`;
    return [...findings, { subject: "host", name: "run", status: "warning", detail }];
  }
  const clashes = sharedEquipment(stations);
  findings.push(...clashes.map((detail): Finding => ({ subject: "host", name: "stations", status: "failed", detail })));
  for (const station of stations) findings.push(...(await checkStation(loaded, station, options)));
  options.abort.throwIfAborted();
  return findings;
}
