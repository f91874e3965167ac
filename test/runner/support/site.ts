import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { revisionOf, storeRevision } from "../../../runner/folder/revisions.js";
import { loadCampaign } from "../../../runner/load.js";
import { openLog } from "../../../runner/log.js";
import { sessionsOf } from "../../../runner/schedule.js";
import { inputsOf } from "../../../runner/stages/inputs.js";
import runTask from "../../../runner/threads/tasks.js";
import { InputError } from "../../../schemas/errors.js";
import { scratchDir } from "../../support/scratch.js";
import { recordingTerminal, writeSmall } from "./campaigns.js";
import { fakeInstruments, TestClock } from "./fakes.js";

/** The pool's work on this thread, where TestClock can see when it is done. */
const pool = {
  threads: 1,
  async run(name, task) {
    const reply = await runTask({ name, task });
    if ("error" in reply) throw new (reply.badInput ? InputError : Error)(reply.error);
    return reply.value;
  },
  waveform: (campaign, station) => pool.run("waveform", { campaign, station }),
};

/** What the stages need, with no queue, a clock that stands at `atS`, and fake instruments. */
export async function testSite(overrides, { atS = -600, dir = scratchDir(), realtime = true } = {}) {
  const loaded = loadCampaign(writeSmall(dir, overrides));
  const revision = revisionOf(loaded);
  const runDir = join(dir, "run");
  mkdirSync(runDir, { recursive: true });
  await storeRevision(runDir, revision);
  const clock = new TestClock(atS);
  const fakes = fakeInstruments(clock);
  const { lines, terminal } = recordingTerminal();
  const { campaign } = loaded;
  const site = {
    runDir,
    baseDir: dir,
    revision,
    log: openLog(terminal),
    clock,
    drivers: fakes.drivers,
    realtime,
    inputs: inputsOf(campaign),
    pool,
  };
  return { ...fakes, dir, runDir, site, clock, lines, campaign, sessions: [...sessionsOf(campaign)] };
}
