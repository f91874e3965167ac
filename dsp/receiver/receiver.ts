import { recordedCore, samplesIn, type Window } from "./baseband.js";
import { MIN_COVERAGE_S } from "./estimate.js";
import { fitTogether } from "./fit.js";
import { DEEP, QUICK, Search, type SearchRequest } from "./search.js";
import { Tones } from "./tones.js";
import type { Tracker } from "./tracker.js";

interface Attempt extends SearchRequest {
  end: "start" | "end";
}

/** A lost code is sought this near its last carrier offset, and a weak other one this near the wanted one's. */
const RELOCK_REACH_HZ = 1e3;
const NEIGHBOUR_REACH_HZ = 5e3;
/** The costly searches are made after these many seconds without a reading, and then at intervals. */
const WANTED_RETRIES = { at: [0, 1, 2, 4, 8], every: 16 };
const OTHER_RETRIES = { at: [0, 2], every: 32 };
const TONE_SURVEY_S = 8;
/** A rise of the noise by this factor suggests a new tone or code. */
const NOISE_RISE = 1.4;
const MAX_MOVES = 4;

/** Fits the tones and all codes to each window, and decides when to search for those that are missing. */
export class Receiver {
  private readonly tones = new Tones();
  private readonly trackers: Tracker[];
  private surveyed = { second: -Infinity, noisePower: Infinity };
  private subtracted = false;

  constructor(
    private readonly wanted: Tracker,
    others: Tracker[],
  ) {
    this.trackers = [wanted, ...others];
  }

  receive(window: Window): void {
    if (samplesIn(recordedCore(window)) < MIN_COVERAGE_S * window.plan.rateHz) return;
    this.subtracted = false;
    this.tones.begin(window);
    for (const tracker of this.trackers) tracker.begin(window);
    this.settle(window);

    const noisePower = this.wanted.trusted?.noisePower;
    const disturbed = noisePower ? noisePower > NOISE_RISE * this.surveyed.noisePower : this.wanted.missed === 0;
    const survey = disturbed || !noisePower || window.second >= this.surveyed.second + TONE_SURVEY_S;
    if (survey) this.surveyTones(window);
    // A strong code hides weak tones.
    if (this.acquire(window, disturbed)) this.surveyTones(window);
    if (survey) this.surveyed = { second: window.second, noisePower: this.wanted.trusted?.noisePower ?? Infinity };

    this.tones.end(window);
    for (const tracker of this.trackers) tracker.end(window);
  }

  /** Fits everything and estimates, again for as long as a replica moves. */
  private settle(window: Window): void {
    for (let moves = 0; ; moves++) {
      const codes = this.trackers.toSorted((a, b) => b.peakPower - a.peakPower).flatMap(({ fit }) => fit ?? []);
      // A code that is alone needs no subtracting, unless something is to be sought beneath it.
      this.subtracted ||= codes.length > 1 || this.tones.fits.length > 0;
      if (this.subtracted) fitTogether([...this.tones.fits, ...codes.flatMap(({ fits }) => fits)]);
      else codes[0]?.look();
      const moved = this.trackers.filter((tracker) => tracker.assess(window, moves < MAX_MOVES));
      if (moved.length === 0) return;
    }
  }

  private leaveResidual(): void {
    if (!this.subtracted)
      for (const fit of this.trackers.flatMap((tracker) => tracker.fit?.fits ?? [])) fit.refine(true);
    this.subtracted = true;
  }

  private surveyTones(window: Window): void {
    this.leaveResidual();
    if (this.tones.survey(window)) this.settle(window);
  }

  /** The searches to make for a missing code, cheapest first. Gaps keep the same search at the same index. */
  private attempts(tracker: Tracker, disturbed: boolean): (Attempt | false)[] {
    const { missed, offsetHz } = tracker;
    const isWanted = tracker === this.wanted;
    const retries = isWanted ? WANTED_RETRIES : OTHER_RETRIES;
    const wantedIsBack = this.wanted.missed > 0 && this.wanted.trusted !== undefined;
    const due = retries.at.includes(missed) || missed % retries.every === 0 || wantedIsBack;
    const wide = { aroundHz: offsetHz ?? this.wanted.offsetHz ?? 0, reachHz: Infinity, end: "start" } as const;
    const neverLocked = offsetHz === undefined;
    const relock = !neverLocked && { ...wide, depth: DEEP, reachHz: RELOCK_REACH_HZ };
    if (isWanted) {
      return [
        relock,
        { ...wide, depth: QUICK },
        neverLocked && { ...wide, depth: QUICK, end: "end" },
        due && (neverLocked || missed > 2) && { ...wide, depth: DEEP },
        neverLocked && missed === 0 && { ...wide, depth: DEEP, end: "end" },
      ];
    }
    const { offsetHz: aroundHz } = this.wanted;
    return [
      (due || missed < OTHER_RETRIES.every) && relock,
      (due || disturbed) && { ...wide, depth: QUICK },
      due && aroundHz !== undefined && { ...wide, depth: DEEP, aroundHz, reachHz: NEIGHBOUR_REACH_HZ },
    ];
  }

  /** Says whether any code was found. Each find is subtracted, and the rest are then sought afresh beneath it. */
  private acquire(window: Window, disturbed: boolean): boolean {
    const sought = this.trackers.filter((tracker) => tracker.needsSearch);
    if (!sought.some((tracker) => this.attempts(tracker, disturbed).some(Boolean))) return false;
    this.leaveResidual();
    for (const tracker of sought) tracker.release();
    const missing = new Set(sought);
    for (
      let found = this.findOne(window, missing, disturbed);
      found;
      found = this.findOne(window, missing, disturbed)
    ) {
      missing.delete(found);
      this.settle(window);
    }
    for (const tracker of missing) tracker.begin(window);
    if ([...missing].some((tracker) => tracker.fit)) this.settle(window);
    return missing.size < sought.length;
  }

  private findOne(window: Window, missing: Set<Tracker>, disturbed: boolean): Tracker | undefined {
    const searches = { start: new Search(window, "start"), end: new Search(window, "end") };
    const queue = [...missing].flatMap((tracker) =>
      this.attempts(tracker, disturbed).flatMap((attempt, cost) => (attempt ? [{ tracker, attempt, cost }] : [])),
    );
    for (const { tracker, attempt } of queue.sort((a, b) => a.cost - b.cost)) {
      const search = searches[attempt.end];
      const found = search.find(tracker.code.lines, attempt);
      if (found && tracker.tryLock(window, found, search.span)) return tracker;
    }
    return undefined;
  }
}
