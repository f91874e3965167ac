import { type Argument, headerPattern, ScpiError, splitArguments } from "./scpi.js";
import type { Airing, SequenceStep } from "./sequencer.js";

/** Declares as many parameters as the command takes. `this` holds the header's numeric suffixes. */
export type Handler = (this: number[], ...args: Argument[]) => unknown;

/** An instrument's SCPI parser, error queue and record of its output. Only channel 1 is fitted. */
export abstract class Emulator<Settings extends { output: boolean } = { output: boolean }> {
  abstract readonly identity: string;
  /** The clock that the 1 PPS follows. */
  nowUnixS = (): number => Date.now() / 1000;
  referencePresent = true;
  settings: Settings;
  /** Every message, with a block shown by its size. */
  readonly received: string[] = [];
  /** Every error raised, whether or not it was read from the queue. */
  readonly errors: string[] = [];
  readonly outputChanges: { unixS: number; on: boolean }[] = [];
  /** Sees each message first. It may throw a ScpiError, or return false to have the message lost. */
  intercept: (message: string) => unknown = () => {};

  private queue: string[] = [];
  private handlers: [RegExp, Handler, string][] | undefined;
  private readonly history: Airing[] = [];

  protected abstract readonly noError: string;
  protected abstract commands(): Record<string, Handler>;
  protected abstract forget(): void;
  /** Present while the output is on and the sequence takes the external trigger. */
  protected abstract armed(): { rateHz: number; steps: SequenceStep[] } | undefined;

  constructor(private readonly defaults: Settings) {
    this.settings = { ...defaults };
  }

  get outputOn(): boolean {
    return this.settings.output;
  }

  private reset(): void {
    this.settings = { ...this.defaults };
  }

  protected shown(value: unknown): unknown {
    return typeof value === "string" ? value : Number(value);
  }

  /** A command and its query. */
  protected setting<Key extends keyof Settings>(
    notation: string,
    key: Key,
    read: (argument: Argument) => Settings[Key],
  ): Record<string, Handler> {
    return {
      [notation]: (argument) => {
        this.settings[key] = read(argument);
      },
      [`${notation}?`]: () => this.shown(this.settings[key]),
    };
  }

  get uploads(): number {
    return this.received.filter((message) => /<\d+ bytes>/.test(message)).length;
  }

  /** One that is still going on ends at `untilUnixS`. */
  airings(untilUnixS = this.nowUnixS()): Airing[] {
    return this.history.map((airing) => ({ ...airing, untilUnixS: Math.min(airing.untilUnixS, untilUnixS) }));
  }

  powerCycle(): void {
    this.queue = [];
    this.reset();
    this.forget();
    this.noteOutput();
  }

  raise({ code, message }: ScpiError): void {
    this.queue.push(`${code},"${message}"`);
    this.errors.push(`${code},"${message}" at ${this.received.at(-1)}`);
  }

  /** Carries out one message. A query that fails has no answer. */
  execute(message: Buffer | string): string | undefined {
    const bytes = Buffer.from(message);
    const body = bytes.at(-1) === 10 ? bytes.subarray(0, -1) : bytes;
    const [header] = body.toString("latin1", 0, 100).split(" ");
    try {
      const args = splitArguments(body.subarray(header.length + 1));
      const shown = args.map((arg) => (typeof arg === "string" ? arg : `<${arg.length} bytes>`));
      const text = `${header} ${shown.join(",")}`.trim();
      this.received.push(text);
      if (this.intercept(text) === false) return undefined;
      const answer = this.dispatch(header, args);
      return header.endsWith("?") ? `${answer}\n` : undefined;
    } catch (error) {
      if (!(error instanceof ScpiError)) throw error;
      this.raise(error);
      return undefined;
    } finally {
      this.noteOutput();
    }
  }

  private dispatch(header: string, args: Argument[]): unknown {
    this.handlers ??= Object.entries<Handler>({
      "*IDN?": () => this.identity,
      "*OPC?": () => 1,
      "*RST": () => this.reset(),
      "*CLS": () => this.queue.splice(0),
      "SYSTem:ERRor[:NEXT]?": () => this.queue.shift() ?? this.noError,
      ...this.commands(),
    }).map(([notation, handler]) => [headerPattern(notation), handler, notation]);
    for (const [pattern, handler, notation] of this.handlers) {
      const match = pattern.exec(header);
      if (!match) continue;
      const suffixes = match.slice(1).map((suffix) => Number(suffix || 1));
      const channels = notation.includes("ELEMent#") ? suffixes.slice(1) : suffixes;
      if (channels.some((channel) => channel !== 1)) throw new ScpiError(-114, "Header suffix out of range");
      if (args.length < handler.length) throw new ScpiError(-109, "Missing parameter");
      if (args.length > handler.length) throw new ScpiError(-108, "Parameter not allowed");
      return handler.apply(suffixes, args);
    }
    throw new ScpiError(-113, "Undefined header");
  }

  private noteOutput(): void {
    const unixS = this.nowUnixS();
    if (this.outputOn !== (this.outputChanges.at(-1)?.on ?? false))
      this.outputChanges.push({ unixS, on: this.outputOn });
    const armed = this.armed();
    const open = this.history.find(({ untilUnixS }) => untilUnixS === Number.POSITIVE_INFINITY);
    if (armed && !open) this.history.push({ fromUnixS: unixS, untilUnixS: Number.POSITIVE_INFINITY, ...armed });
    if (open && !armed) open.untilUnixS = unixS;
  }
}
