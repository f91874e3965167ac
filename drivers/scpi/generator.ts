import type { Waveform } from "../../dsp/waveform.js";
import type { ScpiGeneratorSettings } from "../../schemas/campaign/generator.js";
import { messageOf } from "../../schemas/errors.js";
import { profileOf } from "../../schemas/profile.js";
import type { Profile } from "../../schemas/profile-types.js";
import type { Check, DriverContext, Findings, Generator, Transmission } from "../instruments.js";
import { checkInstrument } from "./checks.js";
import { Connection } from "./connection.js";
import type { Dialogue } from "./dialogue.js";
import { channelValues, jobOf, load, lock, reasonToLoad, requireLock, turnOff } from "./procedures.js";

const NEVER = new AbortController().signal;
const DELAY_CAUTION = "which may have changed its delay from the 1 PPS";

class ScpiGenerator implements Generator {
  private readonly connection: Connection;
  private turn: Promise<unknown> = Promise.resolve();
  private readonly interruptible = new Set<AbortController>();
  private started = false;
  private findings: Findings = { warnings: [] };

  constructor(
    private readonly settings: ScpiGeneratorSettings,
    private readonly profile: Profile,
    private readonly log: (message: string) => void,
  ) {
    this.connection = new Connection(settings, profile, log);
  }

  /** One operation at a time: two would mix their messages. */
  private inTurn<Result>(operation: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(operation);
    this.turn = result.catch(() => {});
    return result;
  }

  /** Ends early on `abort`, or when the generator is stopped or closed. */
  private async untilStopped(abort: AbortSignal, operation: (abort: AbortSignal) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    const forward = (): void => controller.abort(abort.reason);
    if (abort.aborted) forward();
    abort.addEventListener("abort", forward);
    this.interruptible.add(controller);
    try {
      await this.inTurn(() => operation(controller.signal));
    } catch (error) {
      controller.signal.throwIfAborted();
      throw new Error(`${this.settings.resource}: ${messageOf(error)}`, { cause: error });
    } finally {
      abort.removeEventListener("abort", forward);
      this.interruptible.delete(controller);
    }
  }

  private interrupt(): void {
    for (const controller of this.interruptible) controller.abort(new Error("The generator was stopped."));
  }

  private warn(message: string): void {
    this.log(message);
    this.findings.warnings.push(message);
  }

  takeFindings(): Findings {
    const { findings } = this;
    this.findings = { warnings: [] };
    return findings;
  }

  private async logErrors(dialogue: Dialogue): Promise<void> {
    const errors = await dialogue.errors();
    if (errors.length > 0) this.log(`The instrument's error queue held ${errors.join("; ")}.`);
  }

  prepare({ waveform }: Transmission, abort: AbortSignal): Promise<void> {
    return this.untilStopped(abort, (signal) => {
      const job = jobOf(waveform, this.profile, this.settings);
      return this.connection.twice(async (dialogue) => {
        await turnOff(dialogue, this.profile, job.values);
        await this.logErrors(dialogue);
        const reason = await reasonToLoad(dialogue, job);
        if (reason) {
          this.log(`Loading the waveform, since ${reason}.`);
          await load(dialogue, job);
          this.warn(`The generator was loaded anew, ${DELAY_CAUTION}.`);
        } else if (await dialogue.doubt(this.profile.commands.locked, job.values)) {
          requireLock(await lock(dialogue, job));
          this.warn(`The generator was locked to its reference anew, ${DELAY_CAUTION}.`);
        }
      }, signal);
    });
  }

  start({ waveform }: Transmission, abort: AbortSignal): Promise<void> {
    return this.untilStopped(abort, async (signal) => {
      const { values } = jobOf(waveform, this.profile, this.settings);
      const { locked, verify, start } = this.profile.commands;
      await this.connection.twice(async (dialogue) => {
        await this.logErrors(dialogue);
        const doubt = await dialogue.doubt(verify, values);
        if (doubt) throw new Error(`The instrument was restarted or changed after it was prepared: ${doubt}.`);
        requireLock(await dialogue.doubt(locked, values));
      }, signal);
      this.started = true;
      await this.connection.once((dialogue) => dialogue.perform(start, values), signal);
    });
  }

  /** What happened on air. The output is already off, so a failure to ask is only a warning. */
  private async review(dialogue: Dialogue): Promise<void> {
    const errors = await dialogue.errors();
    if (errors.length > 0) this.warn(`The generator raised errors on air: ${errors.join("; ")}.`);
    const doubt = await dialogue.doubt(this.profile.commands.locked, channelValues(this.settings));
    if (doubt) this.findings.fault = `the generator lost its external reference on air: ${doubt}`;
  }

  stop(): Promise<void> {
    this.interrupt();
    return this.inTurn(async () => {
      try {
        await this.connection.twice((dialogue) => turnOff(dialogue, this.profile, channelValues(this.settings)), NEVER);
      } catch (error) {
        throw new Error(`${this.settings.resource}: The output may still be on. ${messageOf(error)}`, { cause: error });
      }
      if (this.started) {
        await this.connection
          .once((dialogue) => this.review(dialogue), NEVER)
          .catch((error) => this.warn(`The generator could not be asked how the slot went. ${messageOf(error)}`));
      }
      this.started = false;
      // Between sessions the instrument is free for other programs, and no connection goes stale.
      await this.connection.close();
    });
  }

  check(waveform: Waveform): Promise<Check[]> {
    return this.inTurn(async () => {
      const { connection, profile, settings } = this;
      const checks: Check[] = [];
      try {
        await connection.once(async (dialogue) => {
          checks.push({ name: "identity", status: "ok", detail: `${connection.identity} at ${settings.resource}` });
          await checkInstrument(dialogue, jobOf(waveform, profile, settings), (check) => checks.push(check));
        }, NEVER);
      } catch (error) {
        const name = checks.length === 0 ? "identity" : "instrument";
        checks.push({ name, status: "failed", detail: `${settings.resource}: ${messageOf(error)}` });
      }
      return checks;
    });
  }

  close(): Promise<void> {
    this.interrupt();
    return this.inTurn(() => this.connection.close());
  }
}

export function openScpiGenerator({ log }: DriverContext, settings: ScpiGeneratorSettings): Generator {
  return new ScpiGenerator(settings, profileOf(settings), log);
}
