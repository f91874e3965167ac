import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { filesUnder } from "../../bench/support/folders.js";
import { intentOf } from "../../runner/coordinator/intent.js";
import { findStage } from "../../runner/folder/records.js";
import { readRunResults } from "../../runner/folder/results.js";
import { readRevision, revisionOf } from "../../runner/folder/revisions.js";
import { readStatus } from "../../runner/status.js";
import { writeReport } from "../../runner/write-report.js";
import { scratchDir } from "../support/scratch.js";
import { FIRST, readJson, SECOND, valuesNs } from "./support/campaigns.js";

// Written by version 0.1.0. Users have such folders: when this fails, change the code and never the fixture.
const FIXTURE = fileURLToPath(new URL("fixtures/format-1", import.meta.url));

it("opens a folder of format 1 whole, and reports the values that it reported then", async () => {
  const results = await readRunResults(FIXTURE);
  expect(results.sessions.map(({ state, tracks }) => [state, Object.keys(tracks)])).toEqual([
    ["done", ["EAST01", "WEST01"]],
    ["done", ["EAST01", "WEST01"]],
    ["skipped", []],
    ["failed", []],
  ]);
  expect(results.campaign.stations[0].weatherLog).toHaveLength(2);
  expect(readStatus(FIXTURE, { nowMs: 0 }).counts).toMatchObject({ done: 2, skipped: 1, failed: 1 });

  const stages = filesUnder(join(FIXTURE, "sessions")).flatMap(
    (name) => /([\w-]+).(\w+)\.(\w+)\.json$/.exec(name)?.slice(1).join(" ") ?? [],
  );
  expect(stages).toHaveLength(14);
  for (const stage of stages) expect(findStage(FIXTURE, ...stage.split(" ")), stage).toBeDefined();

  const dir = scratchDir();
  await writeReport([results], { outDir: join(dir, "report") });
  for (const id of [FIRST, SECOND]) expect(valuesNs(dir)[id]).toBeCloseTo(valuesNs(FIXTURE)[id], 3);
});

it("still takes its campaign for the one that was sent, after an edit", () => {
  const { campaign, files } = readRevision(FIXTURE, readJson(FIXTURE, "run.json").campaign);
  const commented = files.with(0, { ...files[0], bytes: Buffer.concat([files[0].bytes, Buffer.from("# later\n")]) });
  expect(intentOf(FIXTURE, revisionOf({ campaign, files: commented }), {}, 0).edited).toEqual([]);
});
