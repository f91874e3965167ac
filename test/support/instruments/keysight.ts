import { Emulator, type Handler } from "./emulator.js";
import { type Argument, blockOf, numberIn, oneOf, ScpiError, splitArguments, switchOf, textOf } from "./scpi.js";
import type { SequenceStep } from "./sequencer.js";

const DEFAULTS = {
  output: false,
  shape: "SIN",
  selected: "INT:\\BUILTIN\\EXP_RISE.ARB",
  filter: "STEP",
  rateHz: 40e3,
  loadOhm: 50,
  highV: 0.05,
  lowV: -0.05,
  byteOrder: "NORM",
  trigger: "IMM",
  slope: "POS",
  triggerLevelV: 3.3,
};

/** Memory is given out in blocks of 128 points. */
const allotted = (points: number) => 128 * Math.ceil(points / 128);

/** A Keysight 33621A. Its sequence has no go-to: after the last step comes the first. */
export class Keysight33600 extends Emulator<typeof DEFAULTS> {
  identity = "Agilent Technologies,33621A,MY59000001,A.02.03-3.15-03-64-02";
  memoryPoints = 4_194_304;
  protected readonly noError = '+0,"No error"';
  private referenceSource = "INT";
  private readonly waveforms = new Map<string, Float32Array>();
  private readonly sequences = new Map<string, SequenceStep[]>();

  constructor() {
    super(DEFAULTS);
  }

  protected override shown(value: unknown): unknown {
    if (typeof value === "number") return `${value < 0 ? "" : "+"}${value.toExponential(15).toUpperCase()}`;
    return value === this.settings.selected ? `"${value}"` : super.shown(value);
  }

  protected forget(): void {
    this.waveforms.clear();
    this.sequences.clear();
    this.settings.selected = DEFAULTS.selected;
  }

  protected armed() {
    const { output, shape, selected, trigger, slope, rateHz, filter } = this.settings;
    const steps = this.sequences.get(selected);
    const ready = output && shape === "ARB" && trigger === "EXT" && slope === "POS";
    // Either of the other filters would take the carriers away.
    return ready && steps && filter === "OFF" ? { rateHz, steps } : undefined;
  }

  private freePoints(): number {
    return [...this.waveforms.values()].reduce((free, { length }) => free - allotted(length), this.memoryPoints);
  }

  private newName(argument: Argument): string {
    const name = textOf(argument).toUpperCase();
    if (!/^[A-Z]\w{0,11}$/.test(name)) throw new ScpiError(-224, "Illegal parameter value");
    if (this.waveforms.has(name) || this.sequences.has(name)) {
      throw new ScpiError(786, "Specified arb waveform already exists");
    }
    return name;
  }

  private store(name: string, bytes: Buffer): void {
    if (bytes.length % 2 !== 0) throw new ScpiError(800, "Block length must be even");
    if (bytes.length < 64) throw new ScpiError(-222, "Data out of range");
    if (allotted(bytes.length / 2) > this.freePoints()) throw new ScpiError(781, "Not enough memory");
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const points = new Float32Array(bytes.length / 2);
    const swapped = this.settings.byteOrder === "SWAP";
    for (let n = 0; n < points.length; n++) points[n] = view.getInt16(2 * n, swapped) / 32767;
    this.waveforms.set(name, points);
  }

  private define([name, ...fields]: Argument[]): void {
    if (fields.length === 0 || fields.length % 5 !== 0) throw new ScpiError(-109, "Missing parameter");
    if (fields.length / 5 > 512) throw new ScpiError(-223, "Too much data");
    const steps: SequenceStep[] = [];
    for (let at = 0; at < fields.length; at += 5) {
      const points = this.waveforms.get(textOf(fields[at]).toUpperCase());
      if (!points) throw new ScpiError(785, "Specified arb waveform does not exist");
      const control = oneOf(fields[at + 2], "ONCE", "ONCEWAITTRIG", "REPEAT");
      oneOf(fields[at + 3], "MAINTAIN", "LOWATSTART", "HIGHATSTART", "HIGHATSTARTGOLOW");
      numberIn(fields[at + 4], 4, points.length - 3);
      const count = control === "REPEAT" ? numberIn(fields[at + 1], 1, 1e6) : 1;
      steps.push({ points, count, wait: control === "ONCEWAITTRIG" ? "after" : undefined });
    }
    this.sequences.set(this.newName(name), steps);
  }

  private select(argument: Argument): string {
    const name = textOf(argument).toUpperCase();
    if (this.sequences.has(name) || this.waveforms.has(name)) return name;
    throw new ScpiError(785, "Specified arb waveform does not exist");
  }

  protected commands(): Record<string, Handler> {
    const arb = "[SOURce#:]FUNCtion:ARBitrary";
    return {
      ...this.setting("OUTPut#[:STATe]", "output", switchOf),
      ...this.setting("OUTPut#:LOAD", "loadOhm", (ohms) => numberIn(ohms, 1, 1e4)),
      ...this.setting("FORMat:BORDer", "byteOrder", (order) => oneOf(order, "NORMal", "SWAPped")),
      ...this.setting("[SOURce#:]FUNCtion", "shape", (shape) => oneOf(shape, "SINusoid", "ARBitrary")),
      ...this.setting(arb, "selected", (name) => this.select(name)),
      ...this.setting(`${arb}:FILTer`, "filter", (filter) => oneOf(filter, "NORMal", "STEP", "OFF")),
      ...this.setting(`${arb}:SRATe`, "rateHz", (hz) =>
        numberIn(hz, 1e-6, this.settings.filter === "OFF" ? 250e6 : 1e9),
      ),
      ...this.setting("[SOURce#:]VOLTage:HIGH", "highV", (volts) => numberIn(volts, -5, 5)),
      ...this.setting("[SOURce#:]VOLTage:LOW", "lowV", (volts) => numberIn(volts, -5, 5)),
      ...this.setting("TRIGger#:SOURce", "trigger", (source) => oneOf(source, "IMMediate", "EXTernal", "BUS")),
      ...this.setting("TRIGger#:SLOPe", "slope", (slope) => oneOf(slope, "POSitive", "NEGative")),
      ...this.setting("TRIGger#:LEVel", "triggerLevelV", (volts) => numberIn(volts, 0.9, 3.8)),
      "ROSCillator:SOURce": (source) => {
        this.referenceSource = oneOf(source, "INTernal", "EXTernal");
      },
      "ROSCillator:SOURce:CURRent?": () => (this.referencePresent ? this.referenceSource : "INT"),
      "[SOURce#:]DATA:VOLatile:CLEar": () => this.forget(),
      "[SOURce#:]DATA:VOLatile:FREE?": () => `+${this.freePoints()}`,
      "[SOURce#:]DATA:VOLatile:CATalog?": () =>
        [DEFAULTS.selected, ...this.waveforms.keys(), ...this.sequences.keys()].map((name) => `"${name}"`).join(","),
      "[SOURce#:]DATA:ARBitrary:DAC": (name, block) => this.store(this.newName(name), blockOf(block)),
      "[SOURce#:]DATA:SEQuence": (block) => this.define(splitArguments(blockOf(block))),
    };
  }
}
