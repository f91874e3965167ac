import { Emulator, type Handler } from "./emulator.js";
import { type Argument, blockOf, numberIn, oneOf, ScpiError, switchOf, textOf } from "./scpi.js";

const DEFAULTS = {
  output: false,
  running: false,
  mode: "CONT",
  clock: "INT",
  reference: "INT",
  rateHz: 1.2e9,
  amplitudeVpp: 0.6,
  offsetV: 0,
  trigger: "EXT",
  slope: "POS",
  triggerLevelV: 1.4,
};

const ELEMENT = { name: "", count: 1, wait: false, jumps: false, target: 1 };

/** A Tektronix AWG5014C. A step may wait for the trigger before it plays, and may name the next step. */
export class Awg5014 extends Emulator<typeof DEFAULTS> {
  identity = "TEKTRONIX,AWG5014C,B010001,SCPI:99.0 FW:4.6.0.7";
  protected readonly noError = '0,"No error"';
  private elements: (typeof ELEMENT)[] = [];
  private readonly waveforms = new Map<string, Float32Array>();

  constructor() {
    super(DEFAULTS);
  }

  protected forget(): void {
    this.waveforms.clear();
    this.elements = [];
  }

  protected armed() {
    const { output, running, mode, trigger, slope, rateHz } = this.settings;
    if (!output || !running || mode !== "SEQ" || trigger !== "EXT" || slope !== "POS") return undefined;
    const steps = this.elements.map(({ name, count, wait, jumps, target }) => ({
      points: this.waveform(name),
      count,
      wait: wait ? ("before" as const) : undefined,
      next: jumps ? target - 1 : undefined,
    }));
    return { rateHz, steps };
  }

  private waveform(name: string): Float32Array {
    const points = this.waveforms.get(name);
    if (!points) throw new ScpiError(-224, "Illegal parameter value");
    return points;
  }

  private nameOf(argument: Argument): string {
    if (!/^".+"$/.test(String(argument))) throw new ScpiError(-104, "Data type error");
    return textOf(argument);
  }

  private fill(points: Float32Array, bytes: Buffer): void {
    if (bytes.length !== 2 * points.length) throw new ScpiError(-223, "Too much data");
    for (let n = 0; n < points.length; n++) {
      const word = bytes[2 * n] | (bytes[2 * n + 1] << 8);
      // The two top bits drive the markers.
      points[n] = ((word & 0x3fff) - 8191) / 8191;
    }
  }

  private run(): void {
    const playable = this.elements.every(({ name }) => (this.waveforms.get(name)?.length ?? 0) >= 250);
    if (this.elements.length === 0 || !playable) throw new ScpiError(-221, "Settings conflict");
    this.settings.running = true;
  }

  private field<Key extends keyof typeof ELEMENT>(
    notation: string,
    key: Key,
    read: (argument: Argument) => (typeof ELEMENT)[Key],
  ): Record<string, Handler> {
    const shown = (value: unknown) => this.shown(value);
    const element = (number: number) => {
      if (!this.elements[number - 1]) throw new ScpiError(-114, "Header suffix out of range");
      return this.elements[number - 1];
    };
    return {
      [`SEQuence:ELEMent#:${notation}`](argument) {
        element(this[0])[key] = read(argument);
      },
      [`SEQuence:ELEMent#:${notation}?`]() {
        return key === "name" ? `"${element(this[0]).name}"` : shown(element(this[0])[key]);
      },
    };
  }

  protected commands(): Record<string, Handler> {
    const source = (argument: Argument) => oneOf(argument, "INTernal", "EXTernal");
    return {
      ...this.setting("OUTPut#[:STATe]", "output", switchOf),
      ...this.setting("AWGControl:RMODe", "mode", (mode) => oneOf(mode, "CONTinuous", "TRIGgered", "SEQuence")),
      ...this.setting("AWGControl:CLOCk:SOURce", "clock", source),
      ...this.setting("[SOURce#:]ROSCillator:SOURce", "reference", source),
      ...this.setting("[SOURce#:]FREQuency", "rateHz", (hz) => numberIn(hz, 10e6, 1.2e9)),
      ...this.setting("[SOURce#:]VOLTage[:AMPLitude]", "amplitudeVpp", (volts) => numberIn(volts, 0.02, 4.5)),
      ...this.setting("[SOURce#:]VOLTage:OFFSet", "offsetV", (volts) => numberIn(volts, -2.25, 2.25)),
      ...this.setting("TRIGger:SOURce", "trigger", source),
      ...this.setting("TRIGger:SLOPe", "slope", (slope) => oneOf(slope, "POSitive", "NEGative")),
      ...this.setting("TRIGger:LEVel", "triggerLevelV", (volts) => numberIn(volts, -5, 5)),
      ...this.field("WAVeform#", "name", (name) => this.waveform(this.nameOf(name)) && textOf(name)),
      ...this.field("LOOP:COUNt", "count", (count) => numberIn(count, 1, 65536)),
      ...this.field("TWAit", "wait", switchOf),
      ...this.field("GOTO:STATe", "jumps", switchOf),
      ...this.field("GOTO:INDex", "target", (target) => numberIn(target, 1, this.elements.length)),
      "SEQuence:LENGth": (length) => {
        this.elements = Array.from({ length: numberIn(length, 0, 8000) }, (_, n) => this.elements[n] ?? { ...ELEMENT });
      },
      "SEQuence:LENGth?": () => this.elements.length,
      "WLISt:WAVeform:NEW": (name, size, type) => {
        oneOf(type, "INTeger");
        if (this.waveforms.has(this.nameOf(name))) throw new ScpiError(-221, "Settings conflict");
        this.waveforms.set(textOf(name), new Float32Array(numberIn(size, 1, 16_200_000)));
      },
      "WLISt:WAVeform:DATA": (name, block) => this.fill(this.waveform(this.nameOf(name)), blockOf(block)),
      "WLISt:WAVeform:DELete": (all) => {
        oneOf(all, "ALL");
        this.settings.running = false;
        this.waveforms.clear();
        for (const element of this.elements) element.name = "";
      },
      "AWGControl:RUN": () => this.run(),
      "AWGControl:STOP": () => {
        this.settings.running = false;
      },
      "AWGControl:RSTate?": () => (this.settings.running ? 1 : 0),
    };
  }
}
