import { attemptsFor } from "./attempts.js";
import { recordedCore, samplesIn, type Window } from "./baseband.js";
import type { CodeFit } from "./code-fit.js";
import { MIN_COVERAGE_S } from "./estimate.js";
import { fitTogether } from "./fit.js";
import { withoutIntermodulation } from "./intermodulation.js";
import { Search } from "./search.js";
import { Tones } from "./tones.js";
import type { Tracker } from "./tracker.js";

const TONE_SURVEY_S = 32;
/** A rise of the noise by this factor suggests a new tone or code. */
const NOISE_RISE = 1.4;
const MAX_MOVES = 4;

/** Fits the tones and all codes to each window, and decides when to search for those that are missing. */
export class Receiver {
  private readonly tones = new Tones();
  private readonly trackers: Tracker[];
  private surveyed = { second: -Infinity, noisePower: Infinity };

  /** The window holds the residual of all fits. */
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

  /** A code that is alone needs no subtracting, unless something is to be sought beneath it. */
  private loneCode(): CodeFit | undefined {
    const codes = this.trackers.flatMap(({ fit }) => fit ?? []);
    const alone = codes.length === 1 && !codes[0].hasLeaks && this.tones.fits.length === 0;
    return alone && !this.subtracted ? codes[0] : undefined;
  }

  /** Fits everything and estimates, again for as long as a replica moves. */
  private settle(window: Window): void {
    for (let moves = 0; ; moves++) {
      const fitted = this.trackers.filter(({ fit }) => fit).sort((a, b) => b.peakPower - a.peakPower);
      const lone = this.loneCode()?.look();
      if (!lone) fitTogether([...this.tones.fits, ...fitted.flatMap(({ fit }) => fit?.fits ?? [])]);
      this.subtracted = !lone;
      const corrected = withoutIntermodulation(
        window,
        fitted.flatMap((tracker) => tracker.series() ?? []),
        this.wanted.code.lines,
        this.tones,
      );
      const moved = fitted.filter((tracker, at) => tracker.assess(window, corrected[at], moves < MAX_MOVES));
      if (moved.length === 0) return;
    }
  }

  private leaveResidual(): void {
    if (this.subtracted) return;
    for (const fit of this.trackers.flatMap((tracker) => tracker.fit?.fits ?? [])) fit.refine();
    this.subtracted = true;
  }

  private surveyTones(window: Window): void {
    this.leaveResidual();
    if (this.tones.survey(window)) this.settle(window);
  }

  /** Says whether any code was found. Each find is subtracted, and the rest are then sought afresh beneath it. */
  private acquire(window: Window, disturbed: boolean): boolean {
    const sought = this.trackers.filter((tracker) => tracker.needsSearch);
    if (!sought.some((tracker) => attemptsFor(tracker, this.trackers, disturbed).some(Boolean))) return false;
    this.leaveResidual();
    for (const tracker of sought) tracker.release();
    const missing = new Set(sought);
    while (missing.size > 0) {
      const found = this.findOne(window, missing, disturbed);
      if (!found) break;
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
      attemptsFor(tracker, this.trackers, disturbed).flatMap((attempt, cost) =>
        attempt ? [{ tracker, attempt, cost }] : [],
      ),
    );
    for (const { tracker, attempt } of queue.sort((a, b) => a.cost - b.cost)) {
      const search = searches[attempt.end];
      const found = search.find(tracker.code.lines, attempt);
      if (found && tracker.tryLock(window, found, search.span)) return tracker;
    }
    return undefined;
  }
}
