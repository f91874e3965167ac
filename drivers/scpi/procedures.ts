import type { Waveform } from "../../dsp/waveform.js";
import type { ScpiGeneratorSettings } from "../../schemas/campaign/generator.js";
import { fillPlaceholders } from "../../schemas/placeholders.js";
import type { Profile } from "../../schemas/profile-types.js";
import type { Dialogue, Values } from "./dialogue.js";
import { type Programme, pointsOf, programmeOf, wordsOf } from "./programme.js";

/** Everything needed to put one waveform on one instrument. */
export interface Job {
  profile: Profile;
  waveform: Waveform;
  programme: Programme;
  /** The laboratory's own commands. */
  setup: string[];
  values: Values;
}

export const REFERENCE_REMEDY = "Connect the laboratory's 10 MHz to the reference input.";

export function channelValues({ channel }: ScpiGeneratorSettings): Values {
  return { text: { channel: String(channel) } };
}

export function jobOf(waveform: Waveform, profile: Profile, settings: ScpiGeneratorSettings): Job {
  const { channel, amplitudeV, setup = [] } = settings;
  const programme = programmeOf(waveform, profile, [channel, amplitudeV, setup]);
  const text = {
    ...channelValues(settings).text,
    rate_hz: String(waveform.rateHz),
    amplitude_v: String(amplitudeV),
    amplitude_vpp: String(2 * amplitudeV),
    sequence: programme.id,
    steps: String(programme.steps.length),
  };
  return { profile, waveform, programme, setup, values: { text } };
}

function stepValues({ programme, values }: Job): Values[] {
  return programme.steps.map(({ segment, count }, at) => ({
    text: { ...values.text, step: String(at + 1), name: segment.name, count: String(count) },
  }));
}

function tableOf(job: Job): Uint8Array {
  const { first = "", next = "" } = job.profile.sequencer.table ?? {};
  const rows = stepValues(job).map(({ text }, at) => fillPlaceholders(at === 0 ? first : next, text));
  return Buffer.from(rows.join(""));
}

/** Sends every command whatever the error queue holds, and only then asks whether the output is off. */
export async function turnOff(dialogue: Dialogue, { commands }: Profile, values: Values): Promise<void> {
  for (const command of commands.off) if (typeof command === "string") await dialogue.send(command, values);
  const doubt = await dialogue.doubt(commands.off, values, { patient: true });
  if (doubt) throw new Error(`${doubt}.`);
}

/** Says why the instrument is not locked. A locked one is left alone, since locking anew can move its clock's phase. */
export async function lock(dialogue: Dialogue, { profile, values }: Job): Promise<string | undefined> {
  const { commands } = profile;
  if (!(await dialogue.doubt(commands.locked, values))) return undefined;
  await dialogue.perform(commands.lock, values);
  return dialogue.doubt(commands.locked, values, { patient: true });
}

export function requireLock(doubt: string | undefined): void {
  if (doubt) throw new Error(`No transmission without the external reference: ${doubt}. ${REFERENCE_REMEDY}`);
}

export async function freePoints(dialogue: Dialogue, { profile, values }: Job): Promise<number | undefined> {
  if (!profile.memory.askFree) return undefined;
  const answer = await dialogue.ask(profile.memory.askFree, values);
  if (Number.parseFloat(answer) >= 0) return Number.parseFloat(answer);
  throw new Error(`Asked for its free memory, the instrument gives "${answer.slice(0, 200)}", which is not a count.`);
}

async function discrepancy(dialogue: Dialogue, job: Job, patient: boolean): Promise<string | undefined> {
  const { verify, verifyStep } = job.profile.commands;
  let doubt = await dialogue.doubt(verify, job.values, { patient });
  for (const values of stepValues(job)) doubt ??= await dialogue.doubt(verifyStep, values, { patient });
  return doubt;
}

/** Why the job must be loaded, if it must. The instrument is asked: nothing is remembered of an earlier upload. */
export async function reasonToLoad(dialogue: Dialogue, job: Job): Promise<string | undefined> {
  const { verify, verifyStep } = job.profile.commands;
  const named = [...verify, ...verifyStep].some(({ expect }) =>
    expect.every((text) => /\{(name|sequence)\}/.test(text)),
  );
  return named ? discrepancy(dialogue, job, false) : "the profile cannot ask which waveform is there";
}

export async function load(dialogue: Dialogue, job: Job): Promise<void> {
  const { profile, programme, waveform, values } = job;
  const { commands } = profile;
  await dialogue.perform(commands.reset, values);
  requireLock(await lock(dialogue, job));
  await dialogue.perform(job.setup, values);
  const room = (await freePoints(dialogue, job)) ?? profile.memory.points;
  if (pointsOf(programme) > room) {
    throw new Error(`The waveforms need ${pointsOf(programme)} points, and the instrument has room for ${room}.`);
  }
  for (const segment of programme.segments) {
    const text = { ...values.text, name: segment.name, points: String(segment.points) };
    await dialogue.perform(commands.upload, { text, block: () => wordsOf(segment, waveform.samples, profile.points) });
  }
  await dialogue.perform(commands.sequence, { ...values, block: () => tableOf(job) });
  for (const step of stepValues(job)) await dialogue.perform(commands.step, step);
  await dialogue.perform(commands.finish, values);
  await turnOff(dialogue, profile, values);
  const doubt = await discrepancy(dialogue, job, true);
  if (doubt) throw new Error(`The instrument did not take its settings: ${doubt}.`);
}
