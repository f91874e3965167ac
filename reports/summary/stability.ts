import { bandShape, dualPnSigmaS, groupDelaySigmaS, ratioOfDb } from "../../dsp/theory.js";
import type { Campaign } from "../../schemas/campaign/types.js";
import { type GoodResult, phaseRecordOf } from "../analysis.js";
import { rms } from "../averages.js";
import { readingsOf } from "../estimate/one-way.js";
import { CENTRE_LEVERAGE } from "../estimate/uncertainty.js";
import { type StabilityOptions, stabilityJson, stabilityOf } from "../stability/stability.js";
import type { Statistic } from "../stability/types.js";
import type { StabilityPoint, StabilitySummary } from "./types.js";

/** Tracks are pooled up to about this many readings, which give TDEV at 1 s to under 1 %. */
const MAX_POOLED_READINGS = 30_000;
const WHITE_PM = 2;

function curvesOf(records: ArrayLike<number>[], options: StabilityOptions): Record<Statistic, StabilityPoint[]> {
  return stabilityJson(stabilityOf(records, options)) as Record<Statistic, StabilityPoint[]>;
}

/** The thermal noise of one 1-s reading at the C/N0 that we measured (Amagai and Gotoh, eq. 25, or 11 for one band). */
function readingBoundS({ signal }: Campaign, good: GoodResult[]): number {
  const [lowHz, highHz] = signal.carriersHz;
  const unit = { cn0Hz: 1, integrationS: 1 };
  const unitSigmaS =
    highHz === undefined
      ? groupDelaySigmaS({ ...unit, rmsBandwidthHz: bandShape(signal).rmsBandwidthHz })
      : dualPnSigmaS({ ...unit, separationHz: highHz - lowHz });
  const levelsDbhz = good.flatMap(({ heard }) => heard.flatMap((own) => own?.cn0Dbhz ?? []));
  return rms(levelsDbhz.map((dbhz) => unitSigmaS / Math.sqrt(ratioOfDb(dbhz))));
}

/** (TW1 - TW2) / 2 for each second, if we measured at both stations. */
function twoWayReadings({ ends: [first, second] }: GoodResult): Float64Array | undefined {
  if (!first?.fit || !second?.fit) return undefined;
  const backS = readingsOf(second.fit);
  return readingsOf(first.fit).map((readingS, k) => (readingS - backS[k]) / 2);
}

export function withinTracks(campaign: Campaign, good: GoodResult[]): StabilitySummary | null {
  const stride = Math.ceil((good.length * campaign.schedule.trackS) / MAX_POOLED_READINGS);
  const sample = good.filter((_, i) => i % stride === 0);
  const twoWay = sample.map(twoWayReadings).filter((record) => record !== undefined);
  // A partner's daily file has no 1-s readings, which leaves our own direction.
  const records =
    twoWay.length > 0 ? twoWay : sample.flatMap(({ ends }) => ends.flatMap((end) => end?.fit?.residualsS ?? []));
  const curves = curvesOf(records, { tau0S: 1, assumedAlpha: WHITE_PM });
  if (curves.tdev.length === 0) return null;
  return {
    basis: `${twoWay.length > 0 ? "two-way 1-s readings" : "one-way residuals"} of ${records.length} tracks`,
    tau0_s: 1,
    bound_s: readingBoundS(campaign, sample) / (twoWay.length > 0 ? Math.SQRT2 : 1),
    ...curves,
  };
}

/** The stretches are pooled, so that no term spans two. */
export function acrossSessions(campaign: Campaign, stretches: GoodResult[][]): StabilitySummary | null {
  const { everyS, trackS } = campaign.schedule;
  const good = stretches.flat();
  const curves = curvesOf(
    stretches.map((stretch) => phaseRecordOf(stretch, everyS)),
    { tau0S: everyS },
  );
  if (curves.tdev.length === 0) return null;
  return {
    basis: `${good.length} good sessions${stretches.length > 1 ? `, in ${stretches.length} stretches of one calibration each` : ""}`,
    tau0_s: everyS,
    bound_s: readingBoundS(campaign, good) * Math.sqrt(CENTRE_LEVERAGE / trackS / 2),
    ...curves,
  };
}
