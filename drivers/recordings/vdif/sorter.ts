// Puts VDIF frames in order of time, and joins those of several threads.

const WINDOW_BYTES = 1 << 22;
const LEAST_WINDOW = 4;
const MOST_WINDOW = 1024;

/** The payloads of one instant. */
export interface FrameSet {
  /** In frames, from the recording's first. */
  index: number;
  /** One for each thread that is read. */
  payloads: Buffer[];
  /** The bytes held of each; 0 while it is awaited. */
  lengths: number[];
  /** Two different frames claimed one place, and neither can be believed. */
  contested: boolean;
  /** Counts the sets as they were begun. */
  arrival: number;
}

export type Admission = "accepted" | "repeated" | "contested" | "late";

/** Holds a fixed number of sets back, so that frames which come out of order find their place. */
export class FrameSorter {
  private readonly pending = new Map<number, FrameSet>();
  private readonly spare: FrameSet[] = [];
  private readonly window: number;
  private next = 0;
  private arrivals = 0;
  private lastArrival = -1;

  constructor(
    private readonly threadCount: number,
    private readonly payloadBytes: number,
  ) {
    const fitting = Math.floor(WINDOW_BYTES / (threadCount * payloadBytes));
    this.window = Math.min(Math.max(fitting, LEAST_WINDOW), MOST_WINDOW);
  }

  get full(): boolean {
    return this.pending.size > this.window;
  }

  get empty(): boolean {
    return this.pending.size === 0;
  }

  add(index: number, slot: number, payload: Buffer): Admission {
    if (index < this.next) return "late";
    const set = this.pending.get(index) ?? this.begin(index);
    if (set.lengths[slot] === 0) {
      set.lengths[slot] = payload.copy(set.payloads[slot]);
      return "accepted";
    }
    if (payload.equals(set.payloads[slot].subarray(0, payload.length))) return "repeated";
    set.contested = true;
    return "contested";
  }

  /** The earliest set, which holds until the next `add`. It is a `stray` if no frame near it bears its time out. */
  take(): { set: FrameSet; stray: boolean } {
    const index = this.pending.has(this.next) ? this.next : Math.min(...this.pending.keys());
    const set = this.pending.get(index) as FrameSet;
    this.pending.delete(index);
    this.spare.push(set);
    const inTurn = set.arrival > this.lastArrival && index - this.next <= this.window;
    const stray = index !== this.next && !inTurn && !this.pending.has(index + 1);
    if (!stray) {
      this.next = index + 1;
      this.lastArrival = set.arrival;
    }
    return { set, stray };
  }

  private begin(index: number): FrameSet {
    const payloads =
      this.spare.pop()?.payloads ?? Array.from({ length: this.threadCount }, () => Buffer.alloc(this.payloadBytes));
    const set = { index, payloads, lengths: payloads.map(() => 0), contested: false, arrival: this.arrivals++ };
    this.pending.set(index, set);
    return set;
  }
}
