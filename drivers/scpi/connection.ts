import { setTimeout as sleep } from "node:timers/promises";
import type { ScpiGeneratorSettings } from "../../schemas/campaign/generator.js";
import type { Profile } from "../../schemas/profile-types.js";
import { parseResource } from "../../schemas/visa.js";
import { openUsbtmcLink } from "../usbtmc/link.js";
import { Dialogue } from "./dialogue.js";
import { type Link, LinkError } from "./link.js";
import { openSocketLink } from "./tcp.js";

const RECONNECT_MS = 200;

type Work<Result> = (dialogue: Dialogue) => Promise<Result>;

/** The way to one instrument: opened when needed, and dropped after any failure. */
export class Connection {
  private link: Link | undefined;
  /** The answer to *IDN? on the present link. */
  identity = "";

  constructor(
    private readonly settings: ScpiGeneratorSettings,
    private readonly profile: Profile,
    private readonly log: (message: string) => void,
  ) {}

  private async connect(abort: AbortSignal): Promise<Dialogue> {
    const { askError, models, name } = this.profile;
    if (this.link) return new Dialogue(this.link, askError, abort);
    const { timeoutS } = this.settings;
    const resource = parseResource(this.settings.resource);
    this.link = await (resource.kind === "usb"
      ? openUsbtmcLink(resource, timeoutS)
      : openSocketLink(resource, timeoutS, abort));
    const dialogue = new Dialogue(this.link, askError, abort);
    this.identity = await dialogue.ask("*IDN?");
    // A mistyped address must not reset, or switch off, some other instrument of the laboratory.
    if (models.some((model) => this.identity.toUpperCase().includes(model.toUpperCase()))) return dialogue;
    throw new Error(
      `The instrument is "${this.identity.slice(0, 200)}", but ${name} is for ${models.join(", ")}. ` +
        "Check the resource and the profile.",
    );
  }

  async once<Result>(work: Work<Result>, abort: AbortSignal): Promise<Result> {
    try {
      abort.throwIfAborted();
      return await work(await this.connect(abort));
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** For work that can be repeated. After a failed link it waits for the instrument, and tries once more. */
  async twice<Result>(work: Work<Result>, abort: AbortSignal): Promise<Result> {
    try {
      return await this.once(work, abort);
    } catch (first) {
      if (!(first instanceof LinkError) || abort.aborted) throw first;
      this.log(`Connecting again. ${first.message}`);
      try {
        await this.reconnect(abort);
        return await this.once(work, abort);
      } catch (second) {
        if (!(second instanceof LinkError) || second.message === first.message) throw second;
        throw new LinkError(`${first.message} On a second try: ${second.message}`);
      }
    }
  }

  private async reconnect(abort: AbortSignal): Promise<void> {
    for (const deadlineMs = performance.now() + this.settings.timeoutS * 1000; ; await sleep(RECONNECT_MS)) {
      try {
        return await this.once(async () => {}, abort);
      } catch (error) {
        if (!(error instanceof LinkError) || performance.now() >= deadlineMs) throw error;
      }
    }
  }

  async close(): Promise<void> {
    const { link } = this;
    this.link = undefined;
    await link?.close();
  }
}
