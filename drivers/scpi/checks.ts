import { formatQuantity } from "../../schemas/units.js";
import type { Check } from "../instruments.js";
import type { Dialogue } from "./dialogue.js";
import { freePoints, type Job, lock, REFERENCE_REMEDY, reasonToLoad } from "./procedures.js";
import { pointsOf } from "./programme.js";

async function checkReference(dialogue: Dialogue, job: Job, onAir: boolean): Promise<Check> {
  const name = "reference";
  const doubt = await (onAir ? dialogue.doubt(job.profile.commands.locked, job.values) : lock(dialogue, job));
  if (doubt) return { name, status: "failed", detail: `${doubt}. ${REFERENCE_REMEDY}` };
  if (job.profile.sensesReference) return { name, status: "ok", detail: "Locked to the external reference." };
  const detail = "Set to the external reference, but this instrument cannot be asked whether one is there. Look at it.";
  return { name, status: "warning", detail };
}

async function checkMemory(dialogue: Dialogue, job: Job): Promise<Check> {
  const name = "memory";
  const needed = pointsOf(job.programme);
  const needs = `${needed} points in ${job.programme.steps.length} steps`;
  if (!(await reasonToLoad(dialogue, job))) return { name, status: "ok", detail: `Already holds the ${needs}.` };
  const room = Math.max(job.profile.memory.points, (await freePoints(dialogue, job)) ?? 0);
  if (needed > room) {
    return { name, status: "failed", detail: `Needs ${needs}, and has ${room} points. Use a shorter code period.` };
  }
  return { name, status: "ok", detail: `Needs ${needs}, of ${room} points. A run erases what is there now.` };
}

function checkLoop({ profile }: Job): Check {
  const { rearmS } = profile.sequencer;
  if (rearmS === undefined) return { name: "trigger", status: "ok", detail: "Triggered once a session." };
  const gap = formatQuantity(rearmS, "s");
  const detail = `Triggered anew each second, after a gap of ${gap}. Trigger jitter enters every reading.`;
  return { name: "trigger", status: "ok", detail };
}

/** Changes nothing but the choice of reference, and that only while the output is off. */
export async function checkInstrument(dialogue: Dialogue, job: Job, report: (check: Check) => void): Promise<void> {
  const errors = await dialogue.errors();
  if (errors.length > 0) report({ name: "error queue", status: "warning", detail: `It held ${errors.join("; ")}.` });
  const onAir = await dialogue.doubt(job.profile.commands.off, job.values);
  if (onAir) report({ name: "output", status: "warning", detail: `It is on, and was left so: ${onAir}.` });
  else report({ name: "output", status: "ok", detail: "Off." });
  report(await checkReference(dialogue, job, onAir !== undefined));
  report(await checkMemory(dialogue, job));
  report(checkLoop(job));
}
