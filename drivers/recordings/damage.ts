import { formatQuantity } from "../../schemas/units.js";

const MOST_LISTED = 20;

/** The warnings about one recording. The list stays short however much is damaged. */
export class DamageLog {
  readonly warnings: string[] = [];
  private faults = 0;
  private summaryIndex = 0;

  /** `lengthChecked`: see RecordingOptions. */
  constructor(private readonly lengthChecked: boolean = false) {}

  /** The file stops in mid-frame, as a recorder's usually does. It costs nothing but length. */
  cutShort(message: string): void {
    if (!this.lengthChecked) this.warn(message);
  }

  /** Something that is said once, and must not be crowded out. */
  warn(message: string): void {
    this.warnings.push(message);
  }

  /** A fault of which a recording may have any number. */
  fault(message: string): void {
    this.faults++;
    if (this.faults <= MOST_LISTED) {
      this.warnings.push(message);
      return;
    }
    if (this.faults === MOST_LISTED + 1) this.summaryIndex = this.warnings.length;
    this.warnings[this.summaryIndex] = `Further faults, not listed: ${this.faults - MOST_LISTED}.`;
  }

  gap(fromSample: number, untilSample: number, sampleRateHz: number): void {
    const count = untilSample - fromSample;
    const length = durationOf(count / sampleRateHz);
    this.fault(
      `A gap of ${length} (${count} sample${count === 1 ? "" : "s"}) begins ${placeOf(fromSample, sampleRateHz)}.`,
    );
  }

  /** Nothing after this point can be placed in time. */
  end(sample: number, sampleRateHz: number, cause: string): void {
    this.warn(`The usable part ends ${placeOf(sample, sampleRateHz)}: ${cause}.`);
  }
}

/** In seconds from one second up: "100 s" is clearer than "1.666666667 min". */
export function durationOf(valueS: number): string {
  return valueS < 1 ? formatQuantity(valueS, "s", 6) : `${Number(valueS.toFixed(6))} s`;
}

function placeOf(sample: number, sampleRateHz: number): string {
  return `${Number((sample / sampleRateHz).toFixed(9))} s after the first sample`;
}
