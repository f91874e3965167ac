import type { CampaignDocument } from "../definitions/campaign.schema.js";

export interface ReportSettings {
  /** From the track's start to the epoch of the fit's value. Absent: NTL / 2. */
  epochS?: number;
  /** Readings further from the fit than this many robust standard deviations are dropped. */
  outlierSigma: number;
  /** Absent: more than half of the track. */
  minReadings?: number;
  comments: string[];
  /** REV DATE of the TF.1153 header. Absent: the schedule's start. */
  revisionUnixS?: number;
  referenceFrame: string;
}

export function resolveReport(written: CampaignDocument["report"]): ReportSettings {
  return {
    epochS: written.epoch,
    outlierSigma: written.outlier_sigma,
    minReadings: written.min_readings,
    comments: written.comments,
    revisionUnixS: written.revision_date,
    referenceFrame: written.reference_frame,
  };
}
