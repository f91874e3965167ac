import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { summariseTrack } from "../../reports/track.js";
import { hashOf } from "../../runner/folder/hash.js";
import { pathIn, sessionDir, sessionPath } from "../../runner/folder/layout.js";
import { storeManifest } from "../../runner/folder/manifest.js";
import { textOf } from "../../runner/folder/records.js";
import { revisionOf, storeRevision } from "../../runner/folder/revisions.js";
import { loadCampaign } from "../../runner/load.js";
import { VERSION } from "../../runner/package.js";
import { sessionsOf } from "../../runner/schedule.js";
import type { Campaign, Session } from "../../schemas/campaign/types.js";
import { FORMAT, type StoredSession } from "../../schemas/stored.js";
import { ATLANTIC, ORBIT, START } from "./atlantic.js";
import { idealMeasurement } from "./ideal-receiver.js";

/** A real year has losses and outliers, which take the report's slower paths. */
const MISSED_EVERY = 97;
const OUTLIER_EVERY = 10;

function campaignText(days: number): string {
  return stringify({
    ...ATLANTIC,
    pairs: ["NOR01 SUD01", "NOR01 AME01", "SUD01 AME01"].map((ids, slot) => ({ stations: ids.split(" "), slot })),
    schedule: { start: START, duration: `${days} d`, every: "1 h", track: "120 s" },
    simulation: {
      orbit: ORBIT,
      clocks: { NOR01: { offset: "3.2 ns", frequency: 2e-16, white_frequency_noise: 1e-13 } },
    },
  });
}

function outcomeOf(
  campaign: Campaign,
  session: Session,
  index: number,
): Pick<StoredSession, "state" | "reason" | "tracks"> {
  if (index % MISSED_EVERY === 1) return { state: "missed", reason: "the host was down", tracks: {} };
  const tracks = session.stations.map((station) => {
    const measurement = idealMeasurement(campaign, session, station);
    if (index % OUTLIER_EVERY === 0) measurement.wanted.points[index % session.trackS].delay_s += 1e-9;
    return [station, summariseTrack({ session, station, measurement, firstSampleOffsetS: 0 })];
  });
  return { state: "done", tracks: Object.fromEntries(tracks) };
}

/** The folder of a finished run of three pairs with hourly sessions, made once and kept in `workDir`. */
export async function hourlyRun(workDir: string, days: number): Promise<string> {
  const campaignPath = join(workDir, `report-${days}d.yaml`);
  writeFileSync(campaignPath, campaignText(days));
  const revision = revisionOf(loadCampaign(campaignPath));
  const runDir = join(workDir, `report-${days}d-${VERSION}-${revision.id}`);
  if (existsSync(pathIn(runDir, "manifest"))) return runDir;
  await storeRevision(runDir, revision);
  const common = { software: VERSION, campaign: revision.id, retry: false, warnings: [], stages: {} };
  for (const [index, session] of [...sessionsOf(revision.campaign)].entries()) {
    const outcome = outcomeOf(revision.campaign, session, index);
    mkdirSync(sessionDir(runDir, session.id), { recursive: true });
    writeFileSync(
      sessionPath(runDir, session.id),
      textOf({ format: FORMAT, ...common, session: session.id, inputs: hashOf(session), ...outcome }),
    );
  }
  await storeManifest(runDir, { role: "run", campaign: revision.id, realtime: false, remote: [] });
  return runDir;
}
