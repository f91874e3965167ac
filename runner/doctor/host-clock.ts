import { runCommand } from "../../drivers/command/run.js";
import type { Check } from "../../drivers/instruments.js";
import { formatQuantity } from "../../schemas/units.js";

// The host clock never enters a reading. It only decides which 1 PPS an instrument is armed for.

const GOOD_S = 0.1;
/** A generator is armed half a second before its pulse, so beyond this it takes the wrong one. */
const USABLE_S = 0.5;
const TIMEOUT_S = 10;
/** chronyd's `local` mode, in which it follows nothing but itself. */
const LOCAL_REFERENCE = /^(7F7F0101|127\.127\.1\.1)\b/;

type Verdict = Omit<Check, "name">;

const REMEDY = "Synchronise it to UTC by NTP or PTP.";

/** Nothing, if the program is absent or its service is not running. */
async function outputOf(...words: string[]): Promise<string> {
  const options = { values: {}, cwd: process.cwd(), timeoutS: TIMEOUT_S, env: { LC_ALL: "C" } };
  return runCommand(words, options).then(
    ({ stdout }) => stdout,
    () => "",
  );
}

async function askChrony(): Promise<Verdict | undefined> {
  // -n keeps it from looking up its servers' names.
  const report = await outputOf("chronyc", "-n", "tracking");
  const field = (name: string): string => new RegExp(`^${name} *: (.*)`, "m").exec(report)?.[1] ?? "";
  const seconds = (name: string): number => Math.abs(Number.parseFloat(field(name)));
  // The bound that chronyc's manual gives under `tracking`.
  const boundS = seconds("System time") + seconds("Root dispersion") + seconds("Root delay") / 2;
  if (Number.isNaN(boundS)) return undefined;
  if (field("Leap status").startsWith("Not") || LOCAL_REFERENCE.test(field("Reference ID"))) {
    return { status: "failed", detail: `chrony follows no outside source. ${REMEDY}` };
  }
  const bound = formatQuantity(boundS, "s", 2);
  if (boundS <= GOOD_S) return { status: "ok", detail: `Within ${bound} of UTC, by chrony.` };
  const detail = `Up to ${bound} from UTC, by chrony. At ${USABLE_S} s an instrument takes the wrong pulse. ${REMEDY}`;
  return { status: boundS < USABLE_S ? "warning" : "failed", detail };
}

async function askSystemd(): Promise<Verdict | undefined> {
  const answer = (await outputOf("timedatectl", "show", "--property=NTPSynchronized", "--value")).trim();
  if (answer === "yes") return { status: "ok", detail: "Synchronised, by timedatectl, which gives no offset." };
  return answer === "no" ? { status: "failed", detail: `Not synchronised, by timedatectl. ${REMEDY}` } : undefined;
}

/** Asks the host's own time service, and nothing on the network. */
export async function checkHostClock(needed: boolean): Promise<Check> {
  const unknown = `Neither chronyc nor timedatectl answers. See for yourself that it is within ${GOOD_S} s of UTC.`;
  const { status, detail }: Verdict = (await askChrony()) ??
    (await askSystemd()) ?? { status: "warning", detail: unknown };
  if (needed || status === "ok") return { name: "clock", status, detail };
  return { name: "clock", status: "warning", detail: `${detail} With no instrument, only --realtime depends on it.` };
}
