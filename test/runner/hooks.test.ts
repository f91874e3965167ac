import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Settler } from "../../runner/coordinator/settler.js";
import { storeManifest } from "../../runner/folder/manifest.js";
import { scopeOf } from "../../runner/scope.js";
import { FIRST, SECOND } from "./support/campaigns.js";
import { testSite } from "./support/site.js";

const on_failure = [process.execPath, "-e", 'fs.appendFileSync("told.txt", process.argv[1] + "\\n")', "{session}"];
const NOTHING = { records: [], setbacks: [] };

/** Its sessions fail, since no stage has left a result. */
async function failingRun() {
  const { site, campaign, sessions, dir, runDir } = await testSite({ operation: { on_failure } }, { realtime: false });
  await storeManifest(runDir, { role: "run", campaign: site.revision.id, realtime: false, remote: [] });
  const stopping = new AbortController();
  const settler = new Settler(site, scopeOf(campaign), stopping.signal);
  const path = join(dir, "told.txt");
  const told = () => (existsSync(path) ? readFileSync(path, "utf8").trim().split("\n") : []);
  return { site, campaign, settler, stopping, sessions, runDir, told };
}

it("runs an on_failure that a stop left waiting at the next start, and once", async () => {
  const { site, campaign, settler, stopping, sessions, told } = await failingRun();
  stopping.abort();
  for (const session of sessions) await settler.settle(session, NOTHING, []);
  await settler.hooks.idle();
  expect(told()).toEqual([]);
  for (let start = 0; start < 2; start++) {
    const { hooks } = new Settler(site, scopeOf(campaign), new AbortController().signal);
    hooks.catchUp();
    await hooks.idle();
    expect(told()).toEqual([FIRST, SECOND]);
  }
});

it("raises one alarm for a failure that the disk will not take", async () => {
  const { settler, sessions, runDir, told } = await failingRun();
  // Links to nowhere can be neither read nor written through.
  for (const name of ["hooks", "sessions"]) symlinkSync(join(runDir, "nowhere", name), join(runDir, name));
  for (let attempt = 0; attempt < 2; attempt++) {
    await expect(settler.settle(sessions[0], NOTHING, [])).rejects.toThrow("mkdir");
    await settler.hooks.idle();
  }
  expect(told()).toEqual([FIRST]);
});
